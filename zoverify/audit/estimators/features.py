"""Compares random vectors with ours in law."""

from collections.abc import Mapping

import numpy as np

from zoverify.audit.calling import ROUNDING
from zoverify.core.arrays import Array, norm, unit
from zoverify.harness.results import Finding
from zoverify.stats.two_sample import judge_same_law


def features(v: Array, gradient: Array, noun: str) -> dict[str, Array]:
    """Return numbers that describe each vector.

    For a multiple of ⟨∇f, u⟩u, the last one is that of ‖u‖⁻². It varies little, so it shows a small
    error of scale.
    """
    along, size, direction = v @ unit(gradient), norm(v), unit(v)
    return {
        f"{noun}'s part along the gradient": along,
        f"{noun}'s length": size,
        f"{noun}'s first entry": v[:, 0],
        f"{noun}'s last entry": v[:, -1],
        "the direction's largest entry": np.abs(direction).max(axis=1),
        "the direction's angle with the diagonal": np.abs(direction.sum(axis=1)),
        f"{noun}'s length for its angle": along / np.where(size > 0, size, 1.0) ** 2,
    }


def same_law(theirs: Mapping[str, Array], ours: Mapping[str, Array], level: float) -> Finding:
    """Test that each feature has one law in both tables, and report the one that differs most."""
    sample, reference = (np.column_stack(list(table.values())) for table in (theirs, ours))
    judged = judge_same_law(sample, reference, level, ROUNDING)
    i = int(judged.estimate.argmax())
    return Finding(
        judged.verdict,
        "sampled",
        "==",
        about=f"the law of {list(theirs)[i]}",
        measured=float(judged.estimate[i]),
        lower=float(judged.lower[i]),
        upper=float(judged.upper[i]),
        bound=0.0,
        samples=judged.samples,
        level=level,
        message=judged.reason,
    )
