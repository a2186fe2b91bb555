"""Experiments on the statements of Ghadimi and Lan."""
