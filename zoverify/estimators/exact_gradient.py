"""The gradient itself in the place of an estimator, for first-order baselines."""

from dataclasses import dataclass

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.queries import Asking, Gradients


@dataclass(frozen=True)
class ExactGradient:
    """Asks the oracle for a gradient, or for a subgradient at a kink."""

    metric: Metric = IDENTITY

    def step(self, x: Array, size: float, _rng: Generator) -> Asking[Array]:
        """Return size·B⁻¹g(x)."""
        (g,) = yield Gradients((x,))
        return size * self.metric.lift(g)
