"""Convex quadratics, on which the linear methods have exact laws."""

import math

import numpy as np
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array, first_differences, second_differences
from zoverify.core.inputs import InputError
from zoverify.core.limits import require_dimension
from zoverify.problems.problem import Field, Problem, Smoothing, Spectrum


def _quadratic(
    name: str,
    value: Field,
    gradient: Field,
    x0: Array,
    x_star: Array,
    spectrum: Spectrum,
    L1: float,
) -> Problem:
    trace, tau = float(spectrum.eigenvalues.sum()), float(spectrum.eigenvalues.min())
    return Problem(
        name,
        value,
        gradient,
        x0,
        x_star,
        f_star=float(value(x_star)),
        convex=True,
        strong_convexity=tau,
        smoothness=L1,
        hessian_lipschitz=0.0,
        laplacian=lambda x: np.full(x.shape[:-1], trace),
        level_radius=(lambda gap: math.sqrt(2 * gap / tau)) if tau > 0 else None,
        smoothing=Smoothing(lambda x, mu: value(x) + mu**2 / 2 * trace, lambda x, _: gradient(x)),
        spectrum=spectrum,
    )


def quadratic(eigenvalues: ArrayLike) -> Problem:
    """Return ½ Σ λᵢxᵢ², started at distance 1 along the diagonal."""
    lam = np.array(eigenvalues, dtype=float)
    if lam.ndim != 1 or not lam.any() or not np.all(np.isfinite(lam) & (lam >= 0)):
        raise InputError("eigenvalues must be a vector of non-negative numbers, not all zero")
    n, half = len(lam), lam / 2
    return _quadratic(
        "quadratic",
        lambda x: (x * x) @ half,
        lambda x: lam * x,
        np.full(n, n**-0.5),
        np.zeros(n),
        Spectrum(lam, lambda offset: offset),
        float(lam.max()),
    )


def sphere(n: int) -> Problem:
    """Return ‖x‖²/2, on which many bounds are tight."""
    require_dimension(n)
    return quadratic(np.ones(n))


def nesterov_quadratic(n: int) -> Problem:
    """Return (70) of Nesterov's paper, the worst case of gradient methods, with its L₁ = 4.

    Examples
    --------
    >>> problem = nesterov_quadratic(3)
    >>> float(problem(problem.x0)), problem.f_star
    (0.0, -0.375)
    """
    require_dimension(n)

    def value(x: Array) -> Array:
        products: Array = np.vecdot(x, first_differences(x))
        return products - x[..., 0]

    def gradient(x: Array) -> Array:
        g = second_differences(x)
        g[..., 0] -= 1
        return g

    def coordinates(offset: Array) -> Array:
        from scipy.fft import dst

        return dst(offset, type=1, norm="ortho")

    fractions = np.arange(1.0, n + 1) / (n + 1)
    spectrum = Spectrum(4 * np.sin(np.pi / 2 * fractions) ** 2, coordinates)
    return _quadratic(
        "nesterov-quadratic", value, gradient, np.zeros(n), 1 - fractions, spectrum, 4.0
    )
