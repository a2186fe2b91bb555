"""Direction laws and gradient estimators."""

from typing import Protocol

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.metric import Metric
from zoverify.core.queries import Asking


class Estimator(Protocol):
    """Turns answers of the oracle into a step along an estimate g of the gradient."""

    @property
    def metric(self) -> Metric:
        """The metric B of its steps."""

    def step(self, x: Array, size: float, rng: Generator, /) -> Asking[Array]:
        """Return size·B⁻¹g(x) for each run."""
