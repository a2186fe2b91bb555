"""Ghadimi and Lan, Stochastic first- and zeroth-order methods."""

from bounds.catalogue import Paper
from bounds.ghadimi2013 import martingales, rsg, rsgf, smoothing, two_phase_rsg, two_phase_rsgf

PAPER = Paper(
    "S. Ghadimi and G. Lan, Stochastic first- and zeroth-order methods for nonconvex "
    "stochastic programming, 2013",
    (rsg, martingales, two_phase_rsg, smoothing, rsgf, two_phase_rsgf),
)
