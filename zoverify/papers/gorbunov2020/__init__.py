"""Gorbunov, Dvurechensky and Gasnikov, An accelerated method for derivative-free optimization."""
