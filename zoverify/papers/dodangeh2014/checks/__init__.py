"""The experiments on Dodangeh and Vicente's paper."""
