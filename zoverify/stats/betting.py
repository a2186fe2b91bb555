"""A lower limit on E X for X ≥ 0 that assumes nothing else.

If E X ≤ m, the wealth Π(1 + λ(Xᵢ/m − 1)) of a bet 0 < λ < 1 has a mean of at most 1, so it reaches
K/α with probability at most α/K. The limit is the largest m at which one of K bets does.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from zoverify.core.arrays import Array

_BETS = np.array([0.99, 0.8, *2.0 ** -np.arange(1, 15)])[:, None]
_GROUPS = 24
_NEWTON_STEPS = 6
# After a step of this relative size, the next would be about its square.
_SETTLED = 1e-2
# Past this logarithm of mean ÷ m, the limit is as good as 0.
_FARTHEST = 60.0


@lru_cache(maxsize=64)
def _groups(count: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return where each group of sorted samples starts, and its size."""
    half = ((count / 2) ** (np.arange(_GROUPS + 1) / _GROUPS)).astype(int)
    even = np.arange(_GROUPS) * count // _GROUPS
    starts = np.unique(np.concatenate([half, count - half, even]))
    return starts, np.diff(starts, append=count)


def _spread(samples: Array, mean: float) -> tuple[Array, Array]:
    """Return a few values and their weights, with a mean of 1 and no more wealth than the samples.

    The logarithm is concave, so moving each group of neighbours to its two ends can only lose.
    Groups are smallest in the tails, where values lie far apart.
    """
    count, ordered = len(samples), samples / mean
    if count <= 4 * _GROUPS:
        return ordered, np.ones(count)
    ordered.sort()
    starts, sizes = _groups(count)
    low, high = ordered[starts], ordered[starts + sizes - 1]
    ordered -= np.repeat(low, sizes)
    rise = np.add.reduceat(ordered, starts)
    upper = np.minimum(rise / np.where(high > low, high - low, 1.0), sizes)
    return np.concatenate([low, high]), np.concatenate([sizes - upper, upper])


def lower_limit(samples: Array, level: float) -> float:
    """Return a number that exceeds the mean of non-negative samples' law with at most `level`.

    Examples
    --------
    >>> round(lower_limit(np.ones(1000), 1e-6), 3), lower_limit(np.zeros(1000), 1e-6)
    (0.983, 0.0)
    """
    if (mean := float(samples.mean())) <= 0:
        return 0.0
    values, weights = _spread(samples, mean)
    needed = math.log(len(_BETS) / level)
    # The log of the wealth is convex in t = log(mean/m), so Newton's steps land on its safe side.
    t = np.full(_BETS.shape, math.log1p(needed / len(samples)))
    for _ in range(_NEWTON_STEPS):
        stakes = _BETS * np.exp(t) * values
        wealth = np.log1p(stakes - _BETS) @ weights
        slope = (stakes / (1 - _BETS + stakes)) @ weights
        before, t = t, np.minimum(t + ((needed - wealth) / slope)[:, None], _FARTHEST)
        if np.abs(t - before)[t <= 2 * t.min()].max() < _SETTLED * t.min():
            break
    return mean * math.exp(-t.min()) if t.min() < _FARTHEST else 0.0
