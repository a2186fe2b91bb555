"""The tables of section 6 of Dodangeh and Vicente's paper."""
