"""Steps that follow a power of the iteration number, up to a cap."""

import math
from dataclasses import dataclass

from zoverify.core.inputs import InputError, require_positive
from zoverify.methods.steps import Steps


@dataclass(frozen=True)
class CappedSteps(Steps):
    """The steps hₖ = min{cap, first·(k + 1)^(growth − decay)}."""

    growth: float = 0.0
    cap: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("growth", self.growth, or_zero=True)
        if not self.cap > 0:
            raise InputError(f"the cap on the steps must be positive, not {self.cap!r}")

    def __call__(self, k: int) -> float:
        """Return the step of iteration k, counting from 0."""
        return min(self.cap, self.first * math.pow(k + 1, self.growth - self.decay))
