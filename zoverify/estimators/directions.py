"""Laws of random directions. Each fills a shape ``(..., n)`` with independent draws."""

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, Shape, unit
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.random import normal


def gaussian(rng: Generator, shape: Shape, metric: Metric = IDENTITY) -> Array:
    """Draw normal vectors with covariance B⁻¹."""
    return metric.colour(normal(rng, shape))


def sphere(rng: Generator, shape: Shape) -> Array:
    """Draw uniformly from the unit sphere."""
    return unit(normal(rng, shape))


def rademacher(rng: Generator, shape: Shape) -> Array:
    """Draw independent signs."""
    return np.where(rng.random(shape) < 0.5, -1.0, 1.0)


def coordinate(rng: Generator, shape: Shape) -> Array:
    """Draw uniformly from the coordinate vectors."""
    chosen = rng.integers(shape[-1], size=(*shape[:-1], 1))
    return np.asarray(np.arange(shape[-1]) == chosen, dtype=np.float64)
