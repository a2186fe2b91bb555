"""Nesterov's random gradient-free oracles (31), which under stochastic noise are (50)."""

from dataclasses import dataclass
from typing import Literal, get_args

from numpy.random import Generator

from zoverify.core.arrays import Array, scale_rows
from zoverify.core.inputs import require_choice, require_positive
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.queries import Asking, Slopes, Values
from zoverify.estimators import directions

Difference = Literal["forward", "central"]


def difference_quotient(x: Array, u: Array, mu: float, difference: Difference) -> Asking[Array]:
    """Estimate the derivative along u; with μ = 0, ask for it."""
    if mu == 0:
        (slope,) = yield Slopes((x,), u)
        return slope
    offset = mu * u
    if difference == "forward":
        here, ahead = yield Values((x, x + offset))
        return (ahead - here) / mu
    behind, ahead = yield Values((x - offset, x + offset))
    return (ahead - behind) / (2 * mu)


@dataclass(frozen=True)
class GaussianEstimator:
    """The oracle g_μ, its central form ĝ_μ, or for μ = 0 the directional oracle g₀."""

    mu: float = 0.0
    difference: Difference = "forward"
    metric: Metric = IDENTITY

    def __post_init__(self) -> None:
        require_positive("mu", self.mu, or_zero=True)
        require_choice("difference", self.difference, get_args(Difference))

    def step(self, x: Array, size: float, rng: Generator) -> Asking[Array]:
        """Return size·B⁻¹g(x), in a new array. Methods need no product with B."""
        u = directions.gaussian(rng, x.shape, self.metric)
        slope = yield from difference_quotient(x, u, self.mu, self.difference)
        # Whoever answered has finished with u, which is not among the points of any query.
        return scale_rows(size * slope, u)

    def gradient(self, x: Array, rng: Generator) -> Asking[Array]:
        """Return g(x)."""
        return self.metric.lower((yield from self.step(x, 1.0, rng)))
