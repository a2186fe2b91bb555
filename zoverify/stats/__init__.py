"""Samples in, verdict out. Nothing here knows of optimisation."""
