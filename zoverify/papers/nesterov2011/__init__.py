"""Nesterov, Random gradient-free minimization of convex functions."""
