"""The tables of section 4 of Ghadimi and Lan."""
