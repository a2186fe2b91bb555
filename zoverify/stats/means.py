"""Tests of a mean against a bound or an exact value."""

import math
from collections.abc import Callable

import numpy as np

from zoverify.core.arrays import Array
from zoverify.stats import betting, normal, rounding
from zoverify.stats.normal import Tails
from zoverify.stats.sequential import Budget, Look, sample_until_decided
from zoverify.stats.verdict import Judgement, Relation, Verdict

Support = tuple[float, float]
_HEAVY = (
    "the samples are heavy-tailed, so their mean cannot be trusted; "
    "an exact law or a bound on them would decide"
)


def _more_samples(count: int, width: float, wanted: float) -> str:
    needed = count * max(2.0, (width / wanted) ** 2) if wanted > 0 else math.inf
    return f"{count} samples cannot tell the two sides apart; about {needed:.1g} would"


def _exceeds(samples: Array, bound: float, least: float, level: float) -> bool:
    """Tell whether the finite-sample test, which needs a least value, puts the mean above."""
    return math.isfinite(least) and betting.refutes(
        np.maximum(samples - least, 0.0), bound - least, level
    )


def _can_refute(samples: Array, tails: Tails, slack: float, last: bool) -> bool:
    """Tell whether the normal approximation may refute.

    A constant sample says nothing of the size of a rare event that it has missed, so it must wait
    until the whole budget has failed to draw one.
    """
    return tails is Tails.LIGHT and (last or bool(np.ptp(samples) > slack))


def _at_most(
    samples: Array,
    bound: float,
    slack: float,
    support: Support,
    level: float,
    margin: float,
    last: bool,
) -> Look:
    """Look at the claim E X ≤ bound."""
    (least, most), limit = support, bound + slack
    mean, width = float(samples.mean()), normal.half_width(samples, level)
    lower, upper = max(mean - width, least), min(mean + width, most)
    if _exceeds(samples, limit, least, level):
        return Look(lower, upper, Verdict.VIOLATED)
    if most <= limit or _exceeds(-samples, -limit, -most, level):
        return Look(lower, min(upper, limit), Verdict.HOLDS)
    tails = normal.tails(samples)
    if tails is Tails.HEAVY:
        return Look(lower, upper, Verdict.INCONCLUSIVE, reason=_HEAVY)
    if min(upper + normal.unseen(samples, level), most) <= limit:
        return Look(lower, upper, Verdict.HOLDS, approximate=True)
    approximable = _can_refute(samples, tails, slack, last) and not math.isfinite(least)
    if approximable and lower - normal.unseen(-samples, level) > limit:
        return Look(lower, upper, Verdict.VIOLATED, approximate=True)
    allowed = margin * abs(bound)
    if lower <= limit and upper <= limit + allowed and (last or width <= allowed / 4):
        reason = f"at equality, within {margin:.0%}"
        return Look(lower, upper, Verdict.HOLDS, approximate=True, reason=reason)
    reason = _more_samples(len(samples), width, max(abs(mean - bound), allowed) / 2)
    return Look(lower, upper, Verdict.INCONCLUSIVE, reason=reason)


def _equal(
    samples: Array,
    value: float,
    slack: float,
    support: Support,
    level: float,
    margin: float,
    last: bool,
) -> Look:
    """Look at the claim E X = value. The margin is relative to the root mean square of X."""
    # Each direction has a finite-sample test and an approximate one.
    (least, most), level = support, level / 4
    mean, width = float(samples.mean()), normal.half_width(samples, level)
    lower, upper = mean - width, mean + width
    if _exceeds(samples, value + slack, least, level) or _exceeds(
        -samples, slack - value, -most, level
    ):
        return Look(lower, upper, Verdict.VIOLATED)
    tails, distance = normal.tails(samples), abs(mean - value)
    unseen = normal.unseen(samples if mean < value else -samples, level)
    if distance > width + unseen + slack and _can_refute(samples, tails, slack, last):
        return Look(lower, upper, Verdict.VIOLATED, approximate=True)
    if tails is Tails.HEAVY:
        return Look(lower, upper, Verdict.INCONCLUSIVE, reason=_HEAVY)
    allowed = margin * normal.root_mean_square(samples)
    if distance <= width + slack and distance + width <= allowed + slack:
        reason = f"agrees within {margin:.0%} of the samples' root mean square"
        return Look(lower, upper, Verdict.HOLDS, approximate=True, reason=reason)
    return Look(
        lower, upper, Verdict.INCONCLUSIVE, reason=_more_samples(len(samples), width, allowed / 2)
    )


def judge_mean(
    draw: Callable[[], Array],
    relation: Relation,
    bound: Array,
    budget: Budget,
    support: Support = (-math.inf, math.inf),
    error: Array | float = 0.0,
) -> Judgement:
    """Test the mean of each column of independent samples against its entry of `bound`.

    Finite-sample tests decide wherever `support` allows one. Otherwise the normal approximation
    does, unless the tails are heavy. Sampling cannot tell a strict relation from a weak one.

    Parameters
    ----------
    draw
        Returns a new batch, of shape ``(size, len(bound))``.
    relation, bound
        The claim about the means.
    budget
        The level and the sample sizes.
    support
        The least and the greatest value that a sample can take.
    error
        Absolute rounding error of a sample.
    """
    least, most = support
    slack = rounding.tolerance(bound, bound, error)

    def rule(samples: Array, column: int, level: float, last: bool) -> Look:
        b, allowance = float(bound[column]), float(slack[column])
        outside = max(least - samples.min(), samples.max() - most)
        if outside > allowance + rounding.RELATIVE * np.abs(samples).max():
            raise ValueError(f"a sample lies {outside:.3g} outside its declared range {support}")
        if relation == "==":
            return _equal(samples, b, allowance, support, level, budget.margin, last)
        if relation in ("<=", "<"):
            return _at_most(samples, b, allowance, support, level, budget.margin, last)
        look = _at_most(-samples, -b, allowance, (-most, -least), level, budget.margin, last)
        return look._replace(lower=-look.upper, upper=-look.lower)

    return sample_until_decided(draw, len(bound), rule, budget)
