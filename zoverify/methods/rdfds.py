"""Randomized derivative-free directional search: Algorithm 2.2 of Gorbunov et al."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_choice
from zoverify.core.queries import Asking, given
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.prox import EuclideanProx, MirrorState, Prox, require_steps, state_at

Output = Literal["average", "last"]


@dataclass(frozen=True)
class Rdfds:
    """Mirror descent along n times the estimator, with a constant step.

    Theorem 2.9 takes α = 1/(48nρL), and after N iterations outputs the ``average`` of x₀ … x_(N−1).
    The paper's figures plot the ``last`` iterate. A column of steps gives each run its own.
    """

    estimator: MiniBatchEstimator
    alpha: float | Array
    prox: Prox = field(default_factory=EuclideanProx)
    output: Output = "average"

    def __post_init__(self) -> None:
        require_steps(self.alpha)
        require_choice("output", self.output, get_args(Output))

    def start(self, x0: Array, _rng: Generator) -> Asking[MirrorState]:
        """Start at x₀."""
        return given(state_at(self.prox, x0))

    def step(self, state: MirrorState, k: int, rng: Generator) -> Asking[MirrorState]:
        """Do one iteration."""
        mean, x, dual, centre = state
        quotient, e = yield from self.estimator.draw(x, rng)
        dual = dual - self.alpha * x.shape[-1] * quotient * e
        following = self.prox.point(dual, centre)
        output = following if self.output == "last" else mean + (x - mean) / (k + 1)
        return MirrorState(output, following, dual, centre)
