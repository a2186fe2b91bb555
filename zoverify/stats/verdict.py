"""Verdicts, and what a test hands back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from zoverify.core.arrays import Array, Mask

Relation = Literal["<=", "<", ">=", ">", "=="]


class Verdict(StrEnum):
    """The outcome of a check, from best to worst."""

    PROVED = "proved"
    HOLDS = "holds"
    INCONCLUSIVE = "inconclusive"
    ERROR = "error"
    VIOLATED = "violated"

    @property
    def severity(self) -> int:
        """Its place in that order."""
        return _SEVERITIES[self]


_SEVERITIES = {verdict: place for place, verdict in enumerate(Verdict)}


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Return the verdict of a conjunction. One confirmed violation settles it."""
    return max(verdicts, key=lambda verdict: verdict.severity)


@dataclass(frozen=True, eq=False)
class Judgement:
    """The verdict on several comparisons at once, with one entry for each in every array.

    Parameters
    ----------
    estimate, lower, upper
        The measured values, and the limits that rounding or chance leaves for them.
    held, broken
        Which comparisons are decided, each way.
    samples
        How many were drawn; 0 if the values are deterministic.
    counts
        How many of them each comparison has, if they have their own.
    approximate
        Whether the verdict rests on a normal approximation.
    reason
        Why it is inconclusive, or the margin within which it holds.
    reasons
        The same for each comparison, if they have their own.
    spread
        The standard errors of the estimates.
    spare
        Which comparisons are undecided, show no sign of being broken, and may be left out.
    """

    estimate: Array
    lower: Array
    upper: Array
    held: Mask
    broken: Mask
    samples: int = 0
    approximate: bool = False
    reason: str = ""
    reasons: Sequence[str] = ()
    spread: Array | float = 0.0
    spare: Mask | bool = False
    counts: Sequence[int] = ()

    @property
    def verdict(self) -> Verdict:
        """Violated if any comparison is, and holds if all do."""
        if self.broken.any():
            return Verdict.VIOLATED
        return Verdict.HOLDS if self.held.all() else Verdict.INCONCLUSIVE


def require_finite(what: str, values: Array) -> None:
    """Fail the check on NaN or infinity, which compare as anything one likes."""
    if values.size == 0:
        raise ValueError(f"{what} is empty")
    if not np.isfinite(values).all():
        raise FloatingPointError(f"{what} is not finite")
