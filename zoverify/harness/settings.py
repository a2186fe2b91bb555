"""What a run is asked to do: its profile, seed, error budget and scaling."""

from dataclasses import dataclass

from zoverify.core.inputs import InputError, require_choice, require_count, require_positive
from zoverify.stats.sequential import Budget


@dataclass(frozen=True)
class Profile:
    """How hard to look.

    Parameters
    ----------
    extended
        Whether the axes' `more` values are tried.
    deals
        How many times the values of the uncrossed axes are dealt over the crossed ones.
    batches, rounds, margin
        See `Budget`.
    probes
        How many cases search looks at for each experiment.
    """

    extended: bool
    deals: int
    batches: int
    rounds: int
    margin: float
    probes: int

    def budget(self, level: float) -> Budget:
        """Return the budget of one sampled test."""
        return Budget(level, self.batches, self.rounds, self.margin)


PROFILES = {
    "quick": Profile(extended=False, deals=1, batches=1, rounds=10, margin=0.05, probes=12),
    "standard": Profile(extended=True, deals=1, batches=1, rounds=12, margin=0.04, probes=100),
    "full": Profile(extended=True, deals=4, batches=2, rounds=13, margin=0.02, probes=1000),
}


@dataclass(frozen=True)
class Settings:
    """Everything that a verdict depends on, apart from the code."""

    profile: str = "quick"
    seed: int = 0
    alpha: float = 1e-6
    scale_bound: float = 1.0

    def __post_init__(self) -> None:
        require_choice("profile", self.profile, PROFILES)
        require_count("seed", self.seed, 0)
        require_positive("scale-bound", self.scale_bound)
        if not 1e-100 <= self.alpha < 1:
            raise InputError(f"alpha must be at least 1e-100 and below 1, not {self.alpha!r}")

    @property
    def effort(self) -> Profile:
        """The profile itself."""
        return PROFILES[self.profile]
