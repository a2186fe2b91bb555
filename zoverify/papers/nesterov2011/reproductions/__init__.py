"""The tables of section 8 of Nesterov's paper."""
