"""Finite-sample p-values for the claim that a table holds independent standard normal numbers.

`slack` is a relative error of the numbers, as from rounding, that is never held against them.
"""

import numpy as np
from scipy.special import bdtr, bdtrc, chdtr, chdtrc, ndtr

from zoverify.core.arrays import Array


def _two_sided(score: Array, slack: float, count: int) -> Array:
    p: Array = 2 * ndtr(-np.maximum(np.abs(score) - slack * count**0.5, 0.0))
    return p


def means(z: Array, slack: float) -> Array:
    """Test that each column has mean 0."""
    return _two_sided(z.sum(axis=0) / len(z) ** 0.5, slack, len(z))


def variances(z: Array, slack: float) -> Array:
    """Test that each column has mean square 1. Its sum of squares is χ²."""
    squares, room = (z * z).sum(axis=0), (1 + slack) ** 2
    p: Array = 2 * np.minimum(chdtr(len(z), squares * room), chdtrc(len(z), squares / room))
    return p


def pairs(z: Array, slack: float) -> Array:
    """Test each pair of columns, in the order of `numpy.triu_indices`, for a correlation.

    Given one column, the other's part along it is standard normal.
    """
    gram = z.T @ z
    first, second = np.triu_indices(z.shape[1], 1)
    return _two_sided(gram[first, second] / np.sqrt(gram[first, first] + 1e-300), slack, len(z))


def _uniform(u: Array, slack: float) -> Array:
    """Use the Dvoretzky–Kiefer–Wolfowitz inequality, with Massart's constant."""
    gaps = np.sort(u) - (np.arange(len(u)) + 0.5) / len(u)
    distance = max(float(np.abs(gaps).max()) + 0.5 / len(u) - slack, 0.0)
    return np.array([2 * np.exp(-2 * len(u) * distance**2)])


def shape(z: Array, slack: float) -> Array:
    """Test that the numbers, pooled, have the normal distribution function."""
    return _uniform(ndtr(z.ravel()), slack)


def tails(z: Array, slack: float) -> Array:
    """Test how many of the numbers lie beyond 2.6 and 3.1, which `shape` hardly sees."""
    limits = np.array([2.6, 3.1])
    beyond = (np.abs(z).reshape(-1, 1) > limits).sum(axis=0)
    least, most = (2 * ndtr(-limits * (1 + side * slack)) for side in (1, -1))
    p: Array = 2 * np.minimum(bdtr(beyond, z.size, least), bdtrc(beyond - 1, z.size, most))
    return p


def lengths(z: Array, slack: float) -> Array:
    """Test that the rows' squared lengths are χ²."""
    n = z.shape[1]
    return _uniform(chdtr(n, (z * z).sum(axis=1)), slack * n**0.5)
