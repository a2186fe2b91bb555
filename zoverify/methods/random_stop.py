"""Ghadimi and Lan's RSG and RSGF: stochastic descent that returns a random iterate.

The paper draws R first and stops there. Here the output is a weighted reservoir sample of the
trajectory, which has the same law after N iterations, and the right one for N = k after any k.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.queries import Asking, given
from zoverify.methods.descent import Descent
from zoverify.methods.driver import Point


class Trajectory(NamedTuple):
    """The output made of x₁ … xₖ, the next iterate xₖ₊₁, and the total weight of x₁ … xₖ."""

    x: Array
    iterate: Array
    weight: float


@dataclass(frozen=True)
class RandomStop:
    """Returns x_R, with P(R = k) ∝ γₖ − curvature·γₖ².

    The curvature is L/2 in (2.3) and 2L(n + 4) in (3.15). With constant steps it has no effect.
    """

    descent: Descent
    curvature: float = 0.0

    def __post_init__(self) -> None:
        require_positive("curvature", self.curvature, or_zero=True)
        require_positive("step", self.descent.steps(0))
        self.weight(0)

    def weight(self, k: int) -> float:
        """Return the weight of the iterate that iteration k starts from, counting from 0."""
        step = self.descent.steps(k)
        if step * self.curvature >= 1:
            raise InputError(f"random stopping needs steps below {1 / self.curvature}, not {step}")
        return step * (1 - self.curvature * step)

    def start(self, x0: Array, _rng: Generator) -> Asking[Trajectory]:
        """Start at x₁ = x₀."""
        return given(Trajectory(x0, x0, 0.0))

    def step(self, state: Trajectory, k: int, rng: Generator) -> Asking[Trajectory]:
        """Offer the iterate as the output, and step. Outputs along extra axes draw on their own."""
        weight = self.weight(k)
        total = state.weight + weight
        taken = rng.random((*state.x.shape[:-1], 1)) < weight / total
        moved = yield from self.descent.step(Point(state.iterate), k, rng)
        return Trajectory(np.where(taken, state.iterate, state.x), moved.x, total)
