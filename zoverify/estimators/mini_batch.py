"""The mini-batch estimator (2.4) of Gorbunov, Dvurechensky and Gasnikov."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_count, require_positive
from zoverify.core.queries import Asking, Values
from zoverify.estimators import directions


@dataclass(frozen=True)
class MiniBatchEstimator:
    """G = meanᵢ [f(x + te, ξᵢ) − f(x, ξᵢ)]/t · e, with t = `mu` and `batch` values of ξ.

    One e, uniform on the unit sphere, serves the whole batch. The mean of G is about ∇f/n.
    """

    mu: float
    batch: int = 1

    def __post_init__(self) -> None:
        require_positive("mu", self.mu)
        require_count("batch", self.batch)

    def along(self, x: Array, e: Array) -> Asking[Array]:
        """Return the mean difference quotient along e."""
        pair = (x, x + self.mu * e)
        if self.batch == 1:
            here, ahead = yield Values(pair)
            return (ahead - here) / self.mu
        here, ahead = yield Values(tuple(np.broadcast_to(p, (self.batch, *x.shape)) for p in pair))
        total: Array = (ahead - here).sum(axis=0)
        return total / (self.batch * self.mu)

    def draw(self, x: Array, rng: Generator) -> Asking[tuple[Array, Array]]:
        """Return G as its two factors: the quotient, shape ``(runs, 1)``, and e."""
        e = directions.sphere(rng, x.shape)
        return (yield from self.along(x, e))[..., None], e
