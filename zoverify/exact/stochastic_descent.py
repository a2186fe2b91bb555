"""Exact laws of RSG, RSGF and their outputs on a quadratic with an isotropic random tilt."""

from dataclasses import replace

import numpy as np

from zoverify.core.arrays import Array
from zoverify.exact.quadratic import EstimatorMoments, descent_moments, gaussian_moments


def tilted_moments(eigenvalues: Array, variance: float, mu: float | None) -> EstimatorMoments:
    """Return the law of (3.12), or for no μ of the gradient, of F(x, ξ) = f(x) + ⟨ξ, x − c⟩.

    The tilt has E ξᵢ² = σ²/n. It adds to each squared coordinate of the gradient, so it enters
    the second moments as they do.
    """
    oracle = (
        EstimatorMoments(eigenvalues, 1.0, 0.0) if mu is None else gaussian_moments(eigenvalues, mu)
    )
    return replace(
        oracle, floor=oracle.floor + variance * (oracle.own / len(eigenvalues) + oracle.shared)
    )


def iterate_moments(oracle: EstimatorMoments, start: Array, steps: Array) -> Array:
    """Return E xᵢ² for x₁ … x_N, the points that the N steps start from, shape ``(N, n)``."""
    return np.array(list(descent_moments(oracle, start, steps[:-1])))


def iterate_means(oracle: EstimatorMoments, start: Array, steps: Array) -> Array:
    """Return E xᵢ for x₁ … x_N, shape ``(N, n)``."""
    return np.cumprod(np.vstack([start, 1 - np.outer(steps[:-1], oracle.eigenvalues)]), axis=0)


def mixture_moments(oracle: EstimatorMoments, start: Array, steps: Array, weights: Array) -> Array:
    """Return E aᵢ² for a = Σ wₖxₖ, through the covariance of the sum so far with the iterate."""
    square = cross = np.zeros_like(start)
    for m, h, w in zip(iterate_moments(oracle, start, steps), steps, weights, strict=True):
        square = square + 2 * w * cross + w * w * m
        cross = (1 - h * oracle.eigenvalues) * (cross + w * m)
    return square
