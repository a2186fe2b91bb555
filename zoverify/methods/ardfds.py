"""Accelerated randomized derivative-free directional search: Algorithm 2.1 of Gorbunov et al."""

from dataclasses import dataclass, field

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_positive
from zoverify.core.queries import Asking, given
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.prox import EuclideanProx, MirrorState, Prox, require_steps, state_at


@dataclass(frozen=True)
class Ardfds:
    """Couples a gradient step of 1/(2L) with mirror steps αₖ₊₁ = α₁(k + 2)/2.

    Theorem 2.2 takes α₁ = 1/(48n²ρL). A column of α₁ gives each run its own. The output is yₖ.
    """

    estimator: MiniBatchEstimator
    smoothness: float
    alpha1: float | Array
    prox: Prox = field(default_factory=EuclideanProx)

    def __post_init__(self) -> None:
        require_positive("smoothness", self.smoothness)
        require_steps(self.alpha1)

    def start(self, x0: Array, _rng: Generator) -> Asking[MirrorState]:
        """Start with y₀ = z₀ = x₀."""
        return given(state_at(self.prox, x0))

    def step(self, state: MirrorState, k: int, rng: Generator) -> Asking[MirrorState]:
        """Do one iteration."""
        y, z, dual, centre = state
        tau, alpha = 2 / (k + 2), self.alpha1 * (k + 2) / 2
        x = y + tau * (z - y)
        quotient, e = yield from self.estimator.draw(x, rng)
        y = x - quotient / (2 * self.smoothness) * e
        dual = dual - alpha * x.shape[-1] * quotient * e
        return MirrorState(y, self.prox.point(dual, centre), dual, centre)
