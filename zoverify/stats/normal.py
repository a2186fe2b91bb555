"""Confidence limits from the normal approximation, and whether the tails allow one."""

import math
from enum import IntEnum

import numpy as np
from scipy.special import softmax, stdtrit

from zoverify.core.arrays import Array

# A sum is trusted once it has as much weight as this many equal terms.
_EFFECTIVE = 30


class Tails(IntEnum):
    """How far a sample's tails let the approximation be trusted."""

    HEAVY = 0  # A few samples carry the mean: it may be far from the truth.
    MODERATE = 1  # The mean is sound, but the variance may not exist: never enough to refute.
    LIGHT = 2


def _shrink(values: Array) -> float:
    """Divide in place by the largest size, so that powers neither overflow nor vanish; return it.

    A look may have millions of samples, so the callers make one copy and work on that.
    """
    largest = float(max(values.max(), -values.min()))
    values /= largest or 1.0
    return largest


def _sizes(values: Array, centre: float) -> Array:
    """Return the distances from `centre`, as shares of the largest."""
    distances = values - centre
    _shrink(distances)
    return np.abs(distances, out=distances)


def _effective(terms: Array) -> float:
    """Return Kish's effective number of non-negative terms."""
    return float(terms.sum() ** 2 / (terms @ terms)) if terms.any() else math.inf


def root_mean_square(values: Array, centre: float = 0.0) -> float:
    """Return √mean((x − centre)²), at any scale."""
    scaled = values.ravel() - centre
    largest = _shrink(scaled)
    return largest * math.sqrt(float(scaled @ scaled) / len(scaled))


def pareto_shape(excesses: Array) -> float:
    """Fit a generalised Pareto law to sorted positive values; moments below 1/shape exist.

    This is the estimator of Zhang and Stephens (2009). SciPy's likelihood fit is a hundred times
    slower.
    """
    m = len(excesses)
    grid = 30 + math.isqrt(m)
    spread = 1 - np.sqrt(grid / (np.arange(grid) + 0.5))
    theta = 1 / excesses[-1] + spread / (3 * excesses[int(m / 4 + 0.5) - 1])
    theta = theta[theta != 0]
    shape = np.log1p(-theta[:, None] * excesses).mean(axis=1)
    weights = softmax(m * (np.log(-theta / shape) - shape - 1))
    return float(np.log1p(-(weights @ theta) * excesses).mean())


def tails(samples: Array) -> Tails:
    """Classify a sample by its effective size and, if need be, the shape of its tail."""
    if len(samples) < _EFFECTIVE or _effective(_sizes(samples, 0.0)) < _EFFECTIVE:
        return Tails.HEAVY
    middle = np.partition(samples, len(samples) // 2)[len(samples) // 2]
    deviations = _sizes(samples, float(middle))
    if _effective(deviations**2) >= _EFFECTIVE:
        return Tails.LIGHT
    m = int(min(len(samples) / 5, 3 * math.sqrt(len(samples))))
    top = np.sort(deviations)[-m - 1 :]
    excesses = top[top > top[0]] - top[0]
    if len(excesses) < 5:
        return Tails.HEAVY
    shape = pareto_shape(excesses)
    error = (1 + max(shape, 0)) / math.sqrt(len(excesses))
    if shape + 2 * error < 0.5:
        return Tails.LIGHT
    return Tails.MODERATE if shape + error < 0.7 else Tails.HEAVY


def standard_error(samples: Array) -> float:
    """Return the standard error of the mean."""
    return root_mean_square(samples, samples.mean()) / math.sqrt(max(len(samples) - 1, 1))


def half_width(samples: Array, level: float) -> float:
    """Return the distance from the mean to a limit that fails with about this probability.

    Student's quantile is widened by the Cornish–Fisher term for skewness, which at such small
    levels is most of the error of the approximation.
    """
    count, error, deviations = len(samples), standard_error(samples), samples - samples.mean()
    if not _shrink(deviations):
        return 0.0
    squares = deviations**2
    skewness = abs(float(squares @ deviations)) / count / math.pow(squares.mean(), 1.5)
    z = -float(stdtrit(count - 1, level))
    return (z + skewness * (2 * z * z + 1) / (6 * math.sqrt(count))) * error


def unseen(samples: Array, level: float) -> float:
    """Return how far values too rare to have been drawn could raise the mean.

    A sample that misses its tail looks both low and precise, which the normal approximation cannot
    know. This is the range term of the empirical Bernstein bound (Maurer and Pontil, 2009), for a
    variable that reaches twice as far above the mean as the sample does.
    """
    reach = 2 * max(float(samples.max() - samples.mean()), 0.0)
    return 7 / 3 * reach * math.log(2 / level) / (len(samples) - 1)
