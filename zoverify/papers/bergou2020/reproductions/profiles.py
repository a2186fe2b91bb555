"""Performance profiles, after Dolan and Moré."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from zoverify.core.arrays import Array, Mask
from zoverify.reproduction.record import Figure, series

Measure = Literal["best", "solved"]


@dataclass(frozen=True, eq=False)
class Profiles:
    """The costs of some solvers, each an array over the same problems, inf where it fails.

    `limits` has, for any solver that was cut short, the least and the most that its costs could be
    at the paper's budget, as two rows.
    """

    costs: Mapping[str, Array]
    limits: Mapping[str, Array] = field(default_factory=dict)

    def ratios(self, solver: str) -> Array:
        """Return a solver's costs over the best of all, inf where it fails."""
        best = np.min(list(self.costs.values()), axis=0)
        return self.costs[solver] / np.where(best < np.inf, best, 1.0)

    def best(self, solver: str) -> Mask:
        """Mark where a solver is the best, alone or not. The mean is its efficiency, ρ(1)."""
        return np.equal(self.ratios(solver), 1)

    def solved(self, solver: str) -> Mask:
        """Mark the problems that a solver solves. The mean is its robustness, ρ(∞)."""
        return self.costs[solver] < np.inf

    def marks(self, measure: Measure, solver: str) -> Mask:
        """Mark the problems that count for a solver."""
        return self.best(solver) if measure == "best" else self.solved(solver)

    def outlook(self, measure: Measure, solver: str, *, hopeful: bool) -> Mask:
        """Mark those that could count at the paper's budget or, unless `hopeful`, that must."""

        def limit(of: str, *, low: bool) -> Array:
            own: Array = self.limits[of][0 if low else 1] if of in self.limits else self.costs[of]
            return own

        if measure == "solved" and not hopeful:
            return self.solved(solver)
        extreme = {other: limit(other, low=hopeful == (other == solver)) for other in self.costs}
        return Profiles(extreme).marks(measure, solver)

    def figure(self, title: str) -> Figure:
        """Return ρ(τ) against log₂ τ."""
        logs = {solver: np.log2(self.ratios(solver)) for solver in self.costs}
        every = np.concatenate([[0.0], *logs.values()])
        end = every[every < np.inf].max() + 1
        lines = []
        for solver, own in logs.items():
            x = np.unique([0.0, end, *own[own < np.inf]])
            lines.append(series(solver, x, np.mean(own <= x[:, None], axis=1)))
        return Figure(title, "log₂ τ", "share of problems", lines, log_y=False, steps=True)
