"""The count of evaluations, and the best point among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isfinite

from zoverify.core.arrays import Array

Points = Sequence[Array] | Array


@dataclass(slots=True)
class Ledger:
    """What a run has spent and found.

    `best` is a point and its value, replaced together so that Ctrl-C cannot part them. One sample
    cannot rank the points of a stochastic objective, so there it is where the method last was.
    Where values are `noisy`, it is an estimate that only the schedule changes. `noise` is their
    latest standard deviation, which may be too small to count.
    """

    best: tuple[Array, float]
    stochastic: bool
    evaluations: int = 0
    draws: int = 0
    noise: float = 0.0
    noisy: bool = False

    def record(self, points: Points, values: list[float]) -> None:
        """Count the values of the first points, and turn those that are not finite into +inf."""
        self.evaluations += len(values)
        # A plain loop with its own count is the quickest for one value or two.
        least, i = -inf if self.noisy else self.best[1], 0
        for value in values:
            if not isfinite(value):
                values[i] = inf
            elif i == 0 if self.stochastic else value < least:
                self.best, least = (points[i], value), value
            i += 1  # noqa: SIM113
