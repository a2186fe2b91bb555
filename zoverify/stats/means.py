"""Tests of a mean against a bound or an exact value."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from zoverify.core.arrays import Array
from zoverify.stats import betting, normal, rounding
from zoverify.stats.decision import Limit, Look, Target, decide
from zoverify.stats.normal import Tails
from zoverify.stats.sequential import Budget, Stage, sample_until_decided, whole
from zoverify.stats.verdict import Judgement, Relation

Support = tuple[float, float]


def _natural_scale(samples: Array, bound: float, slack: float, support: Support) -> float:
    """Return the least of the sizes against which a difference from the bound could matter.

    The spread and the distances to the limits do not grow when both sides are shifted, and the
    bound's own size keeps a large variance from hiding a wrong sign.
    """
    spread = normal.root_mean_square(samples, samples.mean())
    noise = slack + rounding.RELATIVE * spread
    sizes = [size for size in (spread, abs(bound)) if size > noise]
    least = min([*sizes, bound - support[0], support[1] - bound])
    return max(least, 0.0) if math.isfinite(least) else 0.0


def look_at(samples: Array, target: Target, support: Support, level: float, stage: Stage) -> Look:
    """Judge one comparison by the samples so far."""
    level /= 1 + (target.relation == "==")
    mean, width = float(samples.mean()), normal.half_width(samples, level)
    # A constant sample says nothing of the size of a rare event that it has missed.
    ripe = stage.last or (stage.seasoned and bool(np.ptp(samples) > target.slack))
    tails = cache(lambda: normal.tails(samples))

    def lower_limit(sign: int, least: float) -> Limit:
        if math.isfinite(least):
            limit = least + betting.lower_limit(np.maximum(sign * samples - least, 0.0), level)
            return Limit(limit, limit)
        near = sign * mean - width
        limit = near - normal.unseen(-sign * samples, level)
        return Limit(limit, near, True, tails() > Tails.HEAVY, ripe and tails() is Tails.LIGHT)

    excess = {"==": abs(mean - target.bound), ">=": target.bound - mean, ">": target.bound - mean}
    # The approximation may withhold a tie that the finite-sample limits would grant.
    plausible = excess.get(target.relation, mean - target.bound) <= width + target.slack
    settled = stage.last or target.relation == "==" or width <= target.margin / 4
    lower, upper = lower_limit(1, support[0]), -lower_limit(-1, -support[1])
    return decide(lower, upper, target, len(samples), may_tie=plausible and settled)


def judge_mean(
    draw: Callable[[], Array],
    relation: Relation,
    bound: Array,
    budget: Budget,
    support: Support = (-math.inf, math.inf),
    error: Array | float = 0.0,
    scale: Callable[[Array, int], float] | None = None,
) -> Judgement:
    """Test the mean of each column of independent samples against its entry of `bound`.

    A least value gives a finite-sample lower limit on the mean, and a greatest value an upper one.
    The normal approximation gives only the limits that `support` does not. Sampling cannot tell a
    strict relation from a weak one.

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
    scale
        Given a column's samples and its index, the size of which the margin is a share.
    """
    least, most = support
    if not least <= most:
        raise ValueError(f"least must be a number no greater than most, not {least} and {most}")
    slack = rounding.tolerance(bound, bound, error)

    def rule(samples: Array, column: int, level: float, stage: Stage) -> Look:
        b, allowance = float(bound[column]), float(slack[column])
        outside = max(least - samples.min(), samples.max() - most)
        if outside > allowance + rounding.RELATIVE * np.abs(samples).max():
            raise ValueError(f"a sample lies {outside:.3g} outside its declared range {support}")
        size = scale(samples, column) if scale else _natural_scale(samples, b, allowance, support)
        target = Target(relation, b, allowance, budget.margin * size)
        return look_at(samples, target, support, level, stage)

    return sample_until_decided(whole(draw), len(bound), rule, budget)
