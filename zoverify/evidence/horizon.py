"""Chooses how long to run, so that a rate is judged where it says something."""

from collections.abc import Callable

import numpy as np

from zoverify.core.arrays import Array, Mask
from zoverify.evidence.runs import Indices, checkpoints

# A point is informative if its bound is at most this share of what standing still would score.
INFORMATIVE = 0.5
_POINTS = 12


def is_informative(bound: Array, still: Array) -> Mask:
    """Tell where a bound promises progress over a method that never moves."""
    return (bound <= INFORMATIVE * still) & (still > 0)


def horizon(bound: Callable[[Indices], Array], still: float, fall: float, longest: int) -> int:
    """Return the first k at which the bound is a share `fall` of `still`, or near its least.

    Where it never becomes informative, only a floor is left to test, and a short run shows that.
    The bound is NaN where it does not apply.
    """
    k = checkpoints(longest, 64)[1:]
    values = bound(k)
    applies = np.isfinite(values)
    if not applies.any():
        return longest
    least = values[applies].min()
    if not least <= INFORMATIVE * still or still == 0:
        return int(max(min(longest // 4, 100), k[applies][0]))
    enough = min(max(fall * still, 1.1 * least), INFORMATIVE * still)
    # A bound that drops at once may yet rise, or be broken by a method that drifts.
    return int(max(k[values <= enough][0], min(longest, 8)))


def stations(iterations: int) -> Indices:
    """Return the iterations at which a run is judged: spaced geometrically, then evenly."""
    late = np.linspace(0, iterations, 5).round().astype(np.int64)
    return np.union1d(checkpoints(iterations, _POINTS), late)
