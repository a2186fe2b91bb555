"""Comparisons of deterministic values, up to rounding."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array
from zoverify.stats.verdict import Judgement, Relation, require_finite

RELATIVE = 1e-9
# An allowance may blur a comparison by this share of the bound, and leave it meaningful.
ACCURACY = 1e-4


def tolerance(value: Array, bound: Array, error: Array | float) -> Array:
    """Return how far apart rounding alone could put the two."""
    require_allowance(error)
    return RELATIVE * np.maximum(np.abs(value), np.abs(bound)) + error


def require_allowance(error: ArrayLike) -> None:
    """Refuse a rounding allowance that would excuse anything, or less than nothing."""
    if not np.all(np.isfinite(error) & np.greater_equal(error, 0)):
        raise ValueError(f"error must be finite and non-negative, not {error!s}")


def unless_swamped(
    judged: Judgement, relation: Relation, bound: Array, error: Array, size: float = 0.0
) -> Judgement:
    """Withdraw the passes that only a large allowance for rounding made possible.

    An allowance is small beside its own bound, or else passes for the rounding of the largest
    number in the measurement, or of terms of some `size`. A bound of 0 has terms of size 1.
    """
    terms = max(np.abs(bound).max(), np.abs(judged.estimate).max(), size)
    terms = np.where(bound == 0, max(terms, 1.0), terms)
    small = (error <= ACCURACY * np.abs(bound)) | (error <= RELATIVE * terms)
    excess = bound - judged.lower if relation in (">=", ">") else judged.upper - bound
    clear = (relation != "==") & (excess + (error if judged.samples else 0.0) <= 0)
    swamped = judged.held & ~small & ~clear
    if judged.broken.any() or not swamped.any():
        return judged
    i = int(swamped.argmax())
    reason = (
        f"the rounding allowance {error[i]:.3g} is too large to compare with {bound[i]:.3g}; "
        "a more accurate measurement would decide"
    )
    return replace(judged, held=judged.held & ~swamped, reason=reason, reasons=())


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
