"""A test of E X ≤ b for X ≥ 0 that assumes nothing else and may stop at any time.

Under the claim, each product Π(1 + λ(Xᵢ/b − 1)) with 0 < λ < 1 is a non-negative supermartingale,
and so is their mean over λ. By Ville's inequality it ever reaches 1/α with probability at most α.
"""

import math

import numpy as np
from scipy.special import logsumexp

from zoverify.core.arrays import Array

_BETS = 2.0 ** -np.arange(1, 13)


def refutes(samples: Array, bound: float, level: float) -> bool:
    """Tell whether non-negative samples show, at this level, that their mean exceeds `bound`."""
    if samples.mean() <= bound:
        return False
    if bound <= 0:
        return True
    excess = samples / bound - 1
    log_wealth = logsumexp([np.log1p(bet * excess).sum() for bet in _BETS]) - math.log(len(_BETS))
    return bool(log_wealth >= -math.log(level))
