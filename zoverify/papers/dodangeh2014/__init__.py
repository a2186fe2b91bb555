"""Dodangeh and Vicente, Worst case complexity of direct search under convexity."""
