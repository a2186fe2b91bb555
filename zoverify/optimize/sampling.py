"""Values of a stochastic objective at the points that may become the answer."""

import math

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Values

# Samples that estimate the value at one point.
SAMPLES = 16


def copies(x: Array, count: int) -> Array:
    """Return one point as a mini-batch."""
    return np.broadcast_to(x, (count, 1, len(x)))


def _mean(values: Array) -> float:
    return float(np.sum(values / len(values))) if len(values) else math.inf


def mean_value(x: Array, count: int) -> Asking[float]:
    """Return the mean of those among `count` samples at x that are finite, or else +inf."""
    (values,) = yield Values((copies(x, count),))
    return _mean(values[np.isfinite(values)])


def better_of(
    old: tuple[Array, float], x: Array, evaluations: int
) -> Asking[tuple[tuple[Array, float], float]]:
    """Compare x with an old point under common ξ, and keep x unless it is clearly worse.

    Return the point kept with its value, and the most that f may have fallen from the old one.
    """
    count = min(SAMPLES, evaluations // 2)
    if count < 2:
        return old, 0.0
    before, after = yield Values((copies(old[0], count), copies(x, count)))
    finite = np.isfinite(before) & np.isfinite(after)
    if 2 * np.count_nonzero(finite) <= count:
        return old, -math.inf
    with np.errstate(all="ignore"):
        falls = before[finite] - after[finite]
        fall = float(falls.mean() + 2 * falls.std(ddof=1) / math.sqrt(len(falls)))
    kept, values = (x, after) if fall >= 0 else (old[0], before)
    return (kept, _mean(values[finite])), fall
