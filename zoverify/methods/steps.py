"""Step sizes that are fixed in advance."""

from dataclasses import dataclass

from zoverify.core.inputs import require_positive


@dataclass(frozen=True)
class Steps:
    """The steps hₖ = first/(k + 1)^decay: constant for decay 0, the usual rule for ½."""

    first: float
    decay: float = 0.0

    def __post_init__(self) -> None:
        require_positive("step", self.first, or_zero=True)
        require_positive("decay", self.decay, or_zero=True)

    def __call__(self, k: int) -> float:
        """Return the step of iteration k, counting from 0."""
        return float(self.first / (k + 1) ** self.decay)
