"""Figures 1 to 4 of Bergou, Gorbunov and Richtárik."""
