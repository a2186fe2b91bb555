"""The one rule that turns limits on a mean into a verdict."""

import math
from typing import NamedTuple

from zoverify.stats.verdict import Relation, Verdict

_HEAVY = (
    "the samples are heavy-tailed, so their mean cannot be trusted; "
    "an exact law or a bound on them would decide"
)


class Limit(NamedTuple):
    """A one-sided confidence limit on a mean, and what it may be used for.

    `value` allows for values too rare to have been drawn, and `near` only for those that were.
    """

    value: float
    near: float
    approximate: bool = False
    confirms: bool = True
    refutes: bool = True

    def __neg__(self) -> "Limit":
        return self._replace(value=-self.value, near=-self.near)


class Target(NamedTuple):
    """A claim about a mean. `slack` is for rounding, and `margin` is how close a tie must be."""

    relation: Relation
    bound: float
    slack: float
    margin: float


class Look(NamedTuple):
    """What the samples so far say of one comparison. The limits are those that decided it.

    One that is undecided may be not worth being `pursued`, and may or may not be `suspect`.
    """

    lower: float
    upper: float
    verdict: Verdict
    approximate: bool = False
    reason: str = ""
    pursued: bool = True
    suspect: bool = True


def _undecided(lower: Limit, upper: Limit, target: Target, count: int) -> str:
    if not (lower.confirms and upper.confirms):
        return _HEAVY
    between = f"{count} samples leave it between {lower.value:.6g} and {upper.value:.6g}"
    distance = abs((lower.near + upper.near) / 2 - target.bound)
    if not target.margin:
        return f"{between}, and no number of them confirms a bound at the end of their range"
    needed = count * max(2.0, ((upper.value - lower.value) / max(distance, target.margin)) ** 2)
    return f"{between}; about {needed:.1g} would decide"


def decide(lower: Limit, upper: Limit, target: Target, count: int, *, may_tie: bool) -> Look:
    """Judge a claim by limits from `count` samples.

    A tie is a claim that is not refuted, and whose limits allow it to be false by no more than
    the margin. It is the only way in which an identity can hold.
    """
    relation, bound, slack, margin = target
    if relation in (">=", ">"):
        mirrored = target._replace(relation="<=", bound=-bound)
        look = decide(-upper, -lower, mirrored, count, may_tie=may_tie)
        undecided = look.verdict is Verdict.INCONCLUSIVE
        reason = _undecided(lower, upper, target, count) if undecided else look.reason
        return look._replace(lower=-look.upper, upper=-look.lower, reason=reason)
    identity, ends = relation == "==", (lower.value, upper.value)
    if lower.refutes and lower.value > bound + slack:
        return Look(*ends, Verdict.VIOLATED, lower.approximate)
    if identity and upper.refutes and upper.value < bound - slack:
        return Look(*ends, Verdict.VIOLATED, upper.approximate)
    if not identity and upper.confirms and upper.value <= bound + slack:
        return Look(*ends, Verdict.HOLDS, upper.approximate)
    used = (lower, upper) if identity else (upper,)
    error = max(upper.near - bound, bound - lower.near if identity else -math.inf)
    if may_tie and all(limit.confirms for limit in used) and error <= margin + slack:
        reason = f"{'agrees' if identity else 'at equality,'} within {max(error, 0.0):.2g}"
        approximate = any(limit.approximate for limit in used)
        return Look(lower.near, upper.near, Verdict.HOLDS, approximate, reason)
    return Look(*ends, Verdict.INCONCLUSIVE, reason=_undecided(lower, upper, target, count))
