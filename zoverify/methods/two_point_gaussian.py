"""Algorithm 6.2 of Dodangeh and Vicente: a forward difference taken at a randomly moved point."""

from dataclasses import dataclass
from typing import Literal, get_args

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_choice, require_positive
from zoverify.core.queries import Asking, given
from zoverify.estimators import directions
from zoverify.estimators.gaussian import difference_quotient
from zoverify.methods.driver import Point
from zoverify.methods.steps import Steps

Law = Literal["sphere", "gaussian"]


@dataclass(frozen=True)
class TwoPointGaussian:
    """x ← x − hₖ·(f(y + λ₂u₂) − f(y))/λ₂·u₂, where y = x + λ₁u₁.

    Parameters
    ----------
    steps, offsets, mus
        The sequences hₖ, λ₁ and λ₂.
    law
        The law of u₁ and u₂. Despite the method's name, the paper draws them "uniformly", and its
        tables are those of the unit sphere.
    """

    steps: Steps
    offsets: Steps
    mus: Steps
    law: Law = "sphere"

    def __post_init__(self) -> None:
        require_positive("mu", self.mus.first)
        require_choice("law of directions", self.law, get_args(Law))

    def start(self, x0: Array, _rng: Generator) -> Asking[Point]:
        """Start at x₀."""
        return given(Point(x0))

    def step(self, state: Point, k: int, rng: Generator) -> Asking[Point]:
        """Do one iteration."""
        draw = directions.sphere if self.law == "sphere" else directions.gaussian
        u1, u2 = draw(rng, (2, *state.x.shape))
        y = state.x + self.offsets(k) * u1
        slope = yield from difference_quotient(y, u2, self.mus(k), "forward")
        return Point(state.x - (self.steps(k) * slope)[:, None] * u2)
