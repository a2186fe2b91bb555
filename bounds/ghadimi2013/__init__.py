"""Ghadimi and Lan, Stochastic first- and zeroth-order methods."""

from bounds.catalogue import Paper

PAPER = Paper(
    "S. Ghadimi and G. Lan, Stochastic first- and zeroth-order methods for nonconvex "
    "stochastic programming, 2013",
    (),
)
