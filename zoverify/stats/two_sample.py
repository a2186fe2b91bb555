"""Finite-sample tests that two samples have one law. Both allow atoms, and rounding of them."""

import math

import numpy as np

from zoverify.core.arrays import Array
from zoverify.stats.binomial import limits
from zoverify.stats.verdict import Judgement, require_finite


def _lead(first: Array, second: Array, slack: Array) -> float:
    """Return by how much the distribution function of `first` passes that of `second`, at most."""
    ranks = np.arange(1, len(first) + 1) / len(first)
    return float(np.max(ranks - np.searchsorted(second, first + slack, "right") / len(second)))


def distance(sample: Array, reference: Array, rounding: float = 0.0) -> float:
    """Return the Kolmogorov–Smirnov distance, without what rounding of the values could explain.

    A value may be off by `rounding` times the sum of its own size and the size that a tenth of
    the reference exceeds.
    """
    a, b = np.sort(sample), np.sort(reference)
    typical = float(np.quantile(np.abs(b), 0.9))
    return max(_lead(p, q, rounding * (np.abs(p) + typical)) for p, q in ((a, b), (b, a)))


def chance_distance(first: int, second: int, level: float) -> float:
    """Return the distance that samples of these sizes from one law pass with at most `level`.

    Each is close to that law by the Dvoretzky–Kiefer–Wolfowitz inequality, with Massart's constant.
    """
    return math.sqrt(math.log(4 / level) / 2) * (1 / math.sqrt(first) + 1 / math.sqrt(second))


def judge_same_law(
    sample: Array, reference: Array, level: float, rounding: float = 0.0
) -> Judgement:
    """Test that each column of independent samples has the law of that column of `reference`.

    The estimates are the distances. A column holds if it is not refuted, and its upper limit is
    then the most by which the two distribution functions can differ.
    """
    require_finite("a sample", sample)
    require_finite("a reference sample", reference)
    columns = zip(sample.T, reference.T, strict=True)
    found = np.array([distance(a, b, rounding) for a, b in columns])
    chance = chance_distance(len(sample), len(reference), level / len(found))
    lower, upper = np.maximum(found - chance, 0.0), np.minimum(found + chance, 1.0)
    reason = "" if lower.any() else f"the laws agree within {upper.max():.2f} in probability"
    return Judgement(found, lower, upper, lower == 0, lower > 0, len(sample), reason=reason)


def judge_exchangeable(first: Array, second: Array, level: float, error: float = 0.0) -> Judgement:
    """Test that in independent pairs the first is as often the greater as the smaller.

    This is the sign test. The estimate is the share of pairs in which the first is the greater,
    among those that differ by more than `error`.
    """
    require_finite("a difference", difference := first - second)
    above, untied = int((difference > error).sum()), int((np.abs(difference) > error).sum())
    lower, upper = limits(above, untied, level / 2)
    held = np.array([lower <= 0.5 <= upper])
    share = np.array([above / untied if untied else 0.5])
    return Judgement(share, np.array([lower]), np.array([upper]), held, ~held, len(first))
