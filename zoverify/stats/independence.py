"""Finds samples that depend on one another, which would void every other test."""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from zoverify.core.arrays import Array

# Independent samples are accused with at most this probability by each comparison.
_LEVEL = 1e-16


def _closer(anchor: Array, suspect: Array, stranger: Array) -> bool:
    """Tell by the sign test whether suspects lie closer to their anchors than strangers do."""
    lead = np.abs(stranger - anchor) - np.abs(suspect - anchor)
    wins = int((lead > 0).sum())
    return wins > 0 and bool(bdtrc(wins - 1, np.count_nonzero(lead), 0.5) < _LEVEL)


def dependence(batches: Sequence[Array]) -> str:
    """Say how batches of one size depend on each other or on themselves, if they clearly do.

    For independent samples, any two others are equally likely to be the closer to a third.
    """
    pairs, size = len(batches) // 2, len(batches[0]) // 2 * 2
    both = np.array(batches[: 2 * pairs]).reshape(pairs, 2, len(batches[0]))[..., :size]
    anchor, stranger = both[:, 0, ::2], both[:, 1, 1::2]
    if _closer(anchor, both[:, 1, ::2], stranger):
        return "successive batches repeat one another"
    if _closer(anchor, both[:, 0, 1::2], stranger):
        return "the samples within a batch resemble one another"
    return ""
