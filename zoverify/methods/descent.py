"""Projected descent along an estimate of the gradient.

With a Gaussian estimator this is Nesterov's RS (40), SS (51), RG (54) and nonconvex scheme (66),
which differ only in their steps, domain and noise. With a random coordinate it is his (48), and
with the exact gradient it is the gradient or subgradient method.
"""

from dataclasses import dataclass

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.domains import Domain
from zoverify.core.queries import Asking, given
from zoverify.estimators import Estimator
from zoverify.methods.driver import Point
from zoverify.methods.steps import Steps


@dataclass(frozen=True)
class Descent:
    """x ← π(x − hₖB⁻¹g(x))."""

    estimator: Estimator
    steps: Steps
    domain: Domain | None = None

    def start(self, x0: Array, _rng: Generator) -> Asking[Point]:
        """Start at x₀."""
        return given(Point(x0))

    def step(self, state: Point, k: int, rng: Generator) -> Asking[Point]:
        """Step against one draw of the estimator."""
        x = state.x - (yield from self.estimator.step(state.x, self.steps(k), rng))
        return Point(self.domain.project(x, self.estimator.metric) if self.domain else x)
