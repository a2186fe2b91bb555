"""Experiments on the statements of Bergou, Gorbunov and Richtárik."""
