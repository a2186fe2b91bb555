"""Comparisons of deterministic values, up to rounding."""

import numpy as np

from zoverify.core.arrays import Array
from zoverify.stats.verdict import Judgement, Relation, require_finite

RELATIVE = 1e-9


def tolerance(value: Array, bound: Array, error: Array | float) -> Array:
    """Return how far apart rounding alone could put the two."""
    return RELATIVE * np.maximum(np.abs(value), np.abs(bound)) + error


def judge_values(
    value: Array, relation: Relation, bound: Array, error: Array | float = 0.0
) -> Judgement:
    """Compare values with bounds, allowing 1e-9 of their size plus the absolute `error`.

    A strict relation holds only if the computed numbers obey it. It is broken by exact equality
    where `error` is 0, and undecided where rounding could explain the failure.
    """
    require_finite("the measured value", value)
    slack = tolerance(value, bound, error)
    excess = bound - value if relation in (">=", ">") else value - bound
    broken = (np.abs(excess) if relation == "==" else excess) > slack
    held, reason = ~broken, ""
    if relation in ("<", ">"):
        broken |= (excess == 0) & np.equal(error, 0)
        held = excess < 0
        if not (held | broken).all():
            reason = "the two sides of a strict inequality are equal up to rounding"
    return Judgement(value, value - error, value + error, held, broken, reason=reason)
