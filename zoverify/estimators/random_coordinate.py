"""One random coordinate of a subgradient, as in (48) of Nesterov's paper."""

from dataclasses import dataclass

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.queries import Asking, Gradients
from zoverify.estimators import directions


@dataclass(frozen=True)
class RandomCoordinate:
    """⟨g(x), eᵢ⟩eᵢ for a uniform i. Its mean is g/n."""

    @property
    def metric(self) -> Metric:
        """Coordinates presume the identity."""
        return IDENTITY

    def step(self, x: Array, size: float, rng: Generator) -> Asking[Array]:
        """Return size·⟨g(x), eᵢ⟩eᵢ."""
        (g,) = yield Gradients((x,))
        return size * g * directions.coordinate(rng, x.shape)
