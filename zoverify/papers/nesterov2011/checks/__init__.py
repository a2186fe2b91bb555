"""Experiments on the statements of Nesterov's paper."""
