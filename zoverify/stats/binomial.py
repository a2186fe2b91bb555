"""Exact tests of a probability."""

from collections.abc import Callable

from scipy.special import betainccinv, betaincinv

from zoverify.core.arrays import Array
from zoverify.stats.decision import Limit, Look, Target, decide
from zoverify.stats.rounding import RELATIVE
from zoverify.stats.sequential import Budget, Stage, sample_until_decided, whole
from zoverify.stats.verdict import Judgement, Relation


def limits(hits: int, trials: int, level: float) -> tuple[float, float]:
    """Return the Clopper–Pearson limits, each of which fails with probability at most `level`."""
    lower = float(betaincinv(hits, trials - hits + 1, level)) if hits else 0.0
    upper = float(betainccinv(hits + 1, trials - hits, level)) if hits < trials else 1.0
    return lower, upper


def judge_probability(
    draw: Callable[[], Array], relation: Relation, bound: Array, budget: Budget
) -> Judgement:
    """Test the probability of each column of independent events against its entry of `bound`.

    The margin is a share of the bound or of its complement, whichever is the smaller, so that a
    claim about an event and the same claim about its complement get one verdict.
    """

    def rule(events: Array, column: int, level: float, stage: Stage) -> Look:
        if not ((events == 0) | (events == 1)).all():
            raise ValueError("a probability needs samples that are true or false")
        b = float(bound[column])
        lower, upper = limits(int(events.sum()), len(events), level / 2)
        rarer = max(min(b, 1 - b), 0.0)
        target = Target(relation, b, RELATIVE * rarer, budget.margin * rarer)
        may_tie = stage.last or relation == "=="
        return decide(
            Limit(lower, lower), Limit(upper, upper), target, len(events), may_tie=may_tie
        )

    return sample_until_decided(whole(draw), len(bound), rule, budget)
