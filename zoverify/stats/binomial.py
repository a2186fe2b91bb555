"""Exact tests of a probability."""

from collections.abc import Callable

from scipy.special import betainccinv, betaincinv

from zoverify.core.arrays import Array
from zoverify.stats.rounding import RELATIVE
from zoverify.stats.sequential import Budget, Look, sample_until_decided
from zoverify.stats.verdict import Judgement, Relation, Verdict


def limits(hits: int, trials: int, level: float) -> tuple[float, float]:
    """Return the Clopper–Pearson limits, each of which fails with probability at most `level`."""
    lower = float(betaincinv(hits, trials - hits + 1, level)) if hits else 0.0
    upper = float(betainccinv(hits + 1, trials - hits, level)) if hits < trials else 1.0
    return lower, upper


def judge_probability(
    draw: Callable[[], Array], relation: Relation, bound: Array, budget: Budget
) -> Judgement:
    """Test the probability of each column of independent events against its entry of `bound`.

    An inequality at equality holds within the margin relative to the bound. An identity holds
    within the margin in absolute terms.
    """
    at_most, at_least = relation not in (">=", ">"), relation not in ("<=", "<")

    def rule(events: Array, column: int, level: float, last: bool) -> Look:
        if not ((events == 0) | (events == 1)).all():
            raise ValueError("a probability needs samples that are true or false")
        b = float(bound[column])
        lower, upper = limits(int(events.sum()), len(events), level / 2)
        above, below = upper - b if at_most else 0.0, b - lower if at_least else 0.0
        if (at_most and lower > b + RELATIVE) or (at_least and upper < b - RELATIVE):
            return Look(lower, upper, Verdict.VIOLATED)
        if max(above, below) <= 0:
            return Look(lower, upper, Verdict.HOLDS)
        allowed = budget.margin * (1.0 if relation == "==" else b)
        if max(above, below) <= allowed and (last or relation == "=="):
            return Look(
                lower, upper, Verdict.HOLDS, reason=f"at equality, within {budget.margin:.0%}"
            )
        reason = (
            f"{len(events)} trials leave it between {lower:.3g} and {upper:.3g}; more would decide"
        )
        return Look(lower, upper, Verdict.INCONCLUSIVE, reason=reason)

    return sample_until_decided(draw, len(bound), rule, budget)
