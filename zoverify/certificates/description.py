"""What a certificate is about, as plain data: a class, a quantity and a linear recursion."""

import math
from dataclasses import dataclass, field
from typing import Literal

from zoverify.core.inputs import InputError

Law = Literal["gradient", "gaussian", "sphere", "rademacher"]
QuantityName = Literal["gap", "distance2", "gradient2", "mean_gap", "best_gap", "mean_gradient2"]
# The most vectors, points or estimates of one iteration.
WIDEST = 12


class CertificateError(InputError):
    """There is no certificate: the method is not linear, the solver failed, or a check did."""


def require(condition: object, message: str) -> None:
    """Refuse with a message unless a condition holds."""
    if not condition:
        raise CertificateError(message)


@dataclass(frozen=True)
class Question:
    """A quantity whose largest value is wanted, on a class of functions in dimension n.

    The class is L-smooth or else L0-Lipschitz. The start has ‖x₀ − x*‖ ≤ R and f(x₀) − f* ≤ gap0,
    as far as they are given. A stochastic gradient has a variance of at most σ², and a value an
    error of at most Δ.
    """

    quantity: QuantityName
    n: int
    convex: bool
    L: float | None = None
    L0: float | None = None
    tau: float = 0.0
    R: float | None = None
    gap0: float | None = None
    sigma: float = 0.0
    delta: float = 0.0

    def __post_init__(self) -> None:
        require(self.n >= 1, "n must be at least 1")
        for name in ("L", "L0", "R", "gap0", "tau", "sigma", "delta"):
            value, zero = getattr(self, name), name in ("tau", "sigma", "delta")
            fine = value is None or 0 < value < math.inf or (zero and value == 0)
            require(
                fine, f"{name} must be a finite {'non-negative' if zero else 'positive'} number"
            )
        require((self.L is None) != (self.L0 is None), "a class has either L or L0")
        require(self.L or self.convex, "a Lipschitz class must be convex")
        require(
            not self.tau or (self.convex and self.tau <= (self.L or 0)),
            "tau needs a smooth convex class, and tau <= L",
        )
        require(self.R or self.gap0, "the start needs R or gap0")
        require(self.L or "gradient" not in self.quantity, "a gradient's size needs a smooth class")
        require(self.R or self.tau or self.quantity != "distance2", "distance2 needs R")

    @property
    def anchored(self) -> bool:
        """Whether positions are measured from x*. Otherwise only their differences matter."""
        return bool(self.tau or (self.R and (self.convex or self.quantity == "distance2")))


@dataclass(frozen=True)
class Estimate:
    """An estimate of the gradient at the point with a number, scaled to be unbiased as μ → 0.

    It is the mean over `directions` independent directions, each tried with `samples` values of ξ.
    """

    point: int
    law: Law
    mu: float = 0.0
    central: bool = False
    directions: int = 1
    samples: int = 1


@dataclass(frozen=True)
class Stage:
    """One iteration. It inherits an anchor and some differences, which are vectors without a place.

    A row of coefficients stands for a combination of those differences and this stage's estimates.
    Points are numbered: first the anchor, then the other kept points, each the anchor plus one of
    the first differences, and then the new ones.

    Parameters
    ----------
    points
        The new points, each the anchor plus a row.
    estimates
        Each is made at a point that does not depend on it.
    kept, others
        The points that the next stage inherits, of which the first is its anchor, and the rows of
        its further differences.
    output, chance
        The output becomes this point with this probability, and otherwise stays what it was.
    """

    points: list[list[float]] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)
    kept: list[int] = field(default_factory=lambda: [0])
    others: list[list[float]] = field(default_factory=list)
    output: int = 0
    chance: float = 1.0

    def require_well_formed(self, inherited: int, differences: int) -> None:
        """Refuse a stage that does not fit what it inherits, or that uses an estimate too soon."""
        count, width = inherited + len(self.points), differences + len(self.estimates)
        require(max(count, width) <= WIDEST, f"an iteration has over {WIDEST} points or vectors")
        rows = self.points + self.others
        require(
            all(len(r) == width and all(map(math.isfinite, r)) for r in rows),
            "a row of coefficients is malformed",
        )
        numbers = [*self.kept, self.output, *(e.point for e in self.estimates)]
        require(self.kept and all(0 <= i < count for i in numbers), "a point does not exist")
        require(0 <= self.chance <= 1, "a chance is not a probability")
        for j, e in enumerate(self.estimates):
            require(
                0 <= e.mu < math.inf and min(e.directions, e.samples) >= 1,
                "an estimate is malformed",
            )
            early = self.points[: max(e.point + 1 - inherited, 0)]
            require(
                not any(row[differences + j] for row in early),
                "an estimate is used before it is made",
            )


# The first stage stands for the start. It has only its anchor x₀, and iteration k is stage k.
Recursion = list[Stage]


def inheritance(recursion: Recursion) -> list[tuple[int, int]]:
    """Return how many points and how many differences each stage inherits."""
    require(recursion and recursion[0] == Stage(), "a recursion begins with its start")
    return [(1, 0), *((len(s.kept), len(s.kept) - 1 + len(s.others)) for s in recursion[:-1])]
