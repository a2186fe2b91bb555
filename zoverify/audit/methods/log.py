"""One run of audited code, as the points that it evaluated and the point that it returned."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zoverify.core.arrays import Array

# Points this close in every entry are the same. The cases have entries of about 1, to which a run
# in single precision adds errors of up to 1e-6 an iteration.
SAME = 3e-5


class DepartureError(Exception):
    """No run of the pseudocode evaluates these points. The message says where they part."""


def same(a: Array, b: Array) -> bool:
    """Tell whether two points differ by no more than rounding."""
    return bool(np.abs(a - b).max() <= SAME)


@dataclass(frozen=True)
class Log:
    """The start, the `points` evaluated in their order, their noiseless values, and the output.

    `drift` is how far the code moved the start that it was given.
    """

    x0: Array
    points: Array
    values: Array
    output: Array
    drift: float

    @cached_property
    def _entries(self) -> Array:
        """The points as columns, since NumPy reduces short rows slowly."""
        return np.ascontiguousarray(self.points.T)

    def distances(self, x: Array) -> Array:
        """Return how far each point is from x, in its farthest entry."""
        offsets = self._entries - x.reshape(-1, 1)
        farthest: Array = np.abs(offsets, out=offsets).max(axis=0)
        return farthest

    def find(self, x: Array) -> int | None:
        """Return the number of an evaluation at x, if there is one."""
        distances = self.distances(x)
        return i if distances.size and distances[i := int(distances.argmin())] <= SAME else None

    def between(self, x: Array) -> Array | None:
        """Return the midpoint of two evaluations that is nearest to x, if it is the same point."""
        sums = self.points.sum(axis=1) - x.sum()
        first, second = np.nonzero(np.abs(sums[:, None] + sums) <= 2 * SAME * len(x))
        middles = (self.points[first] + self.points[second]) / 2
        distances = np.abs(middles - x).max(axis=1)
        return middles[distances.argmin()] if (distances <= SAME).any() else None
