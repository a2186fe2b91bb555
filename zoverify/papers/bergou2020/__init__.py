"""Bergou, Gorbunov and Richtárik, Stochastic three points method."""
