"""Ghadimi and Lan, Stochastic first- and zeroth-order methods."""
