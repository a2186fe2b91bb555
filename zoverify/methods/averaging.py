"""Mirror descent SA in the Euclidean norm: stochastic descent that returns its mean iterate."""

from dataclasses import dataclass

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_positive
from zoverify.core.queries import Asking, given
from zoverify.methods.descent import Descent
from zoverify.methods.driver import Point
from zoverify.methods.random_stop import Trajectory


@dataclass(frozen=True)
class Averaging:
    """Returns Σ γₖxₖ / Σ γₖ over k = 1 … N: Ghadimi and Lan's MD-SA and MD-SA-GF."""

    descent: Descent

    def __post_init__(self) -> None:
        require_positive("step", self.descent.steps(0))

    def start(self, x0: Array, _rng: Generator) -> Asking[Trajectory]:
        """Start at x₁ = x₀."""
        return given(Trajectory(x0, x0, 0.0))

    def step(self, state: Trajectory, k: int, rng: Generator) -> Asking[Trajectory]:
        """Add the iterate to the mean, and step."""
        weight = self.descent.steps(k)
        total = state.weight + weight
        moved = yield from self.descent.step(Point(state.iterate), k, rng)
        return Trajectory(state.x + weight / total * (state.iterate - state.x), moved.x, total)
