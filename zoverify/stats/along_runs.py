"""Tests upper bounds on the means of a non-negative quantity at several iterations of a run.

Late in a run the quantity is a product of many random factors, and a few runs carry its mean. The
normal approximation is then refused, but the run's history helps: a mean can stay large while most
runs shrink only if some run has been large on the way. So the upper limit is the finite-sample one
for a variable that reaches twice the peak of all runs at all iterations. That is an approximation.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zoverify.core.arrays import Array, Mask
from zoverify.stats import betting, normal, rounding
from zoverify.stats.decision import Look, Target
from zoverify.stats.means import look_at
from zoverify.stats.sequential import Budget, Source, Stage, sample_until_decided
from zoverify.stats.verdict import Judgement, Verdict

_POSITIVE = (0.0, math.inf)
# A ratio within this many standard errors of the largest may be the largest.
_CONTENDING = 3


def judge_along_runs(
    source: Source,
    bound: Array,
    budget: Budget,
    error: Array,
    peak: Callable[[], Array],
    usual: int,
    telling: Mask,
) -> Judgement:
    """Test E X ≤ bound for each column. Past `usual` samples, only a suspect one is pursued.

    A mean is refined only if its ratio may be the largest, of all or of the `telling` ones.
    """
    slack = rounding.tolerance(bound, bound, error)

    def rule(samples: Array, column: int, level: float, stage: Stage) -> Look:
        b, count = float(bound[column]), len(samples)
        target = Target("<=", b, float(slack[column]), budget.margin * abs(b))
        spent = stage.last or count >= usual
        look = look_at(samples, target, _POSITIVE, level, stage._replace(last=spent))
        if look.verdict is not Verdict.INCONCLUSIVE:
            return look
        most, excess = 2 * float(peak()[column]), float(samples.mean()) - b - target.slack
        upper = most - betting.lower_limit(most - samples, level)
        if upper <= b + target.slack:
            return Look(look.lower, upper, Verdict.HOLDS, approximate=True)
        hopeless = (
            normal.tails(samples) is normal.Tails.HEAVY and most * -math.log(level) > b * usual
        )
        leans = excess > (2 * normal.standard_error(samples) if excess < b else 0.0)
        return look._replace(
            pursued=leans or not (spent or (hopeless and stage.seasoned)),
            suspect=excess > normal.half_width(samples, level) or excess > 3 * b,
        )

    def reported(means: Array, spreads: Array) -> Mask:
        with np.errstate(all="ignore"):
            ratio, most = means / bound, (means + _CONTENDING * spreads) / bound
        rival = np.where(telling, ratio[telling].max(initial=0.0), ratio.max())
        contending: Mask = ~(most < rival)
        return contending

    budget = replace(budget, patience=min(budget.patience, 2))
    return sample_until_decided(source, len(bound), rule, budget, reported)
