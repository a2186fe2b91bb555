"""Lipschitz functions with kinks, on the whole space."""

import math

import numpy as np
from scipy.special import hyp1f1, ndtr, poch

from zoverify.core.arrays import Array, dot, norm, unit
from zoverify.core.limits import require_dimension
from zoverify.problems import gaussian_means as means
from zoverify.problems.problem import Problem, Smoothing
from zoverify.problems.smooth import uneven_start


def abs_slope(t: Array, dt: Array) -> Array:
    """Return the derivative of |t| along dt."""
    return np.where(t == 0, np.abs(dt), np.sign(t) * dt)


def norm_slope(x: Array, u: Array) -> Array:
    """Return the derivative of ‖x‖ along u."""
    length = norm(x)
    return np.where(length == 0, norm(u), dot(x, u) / np.where(length == 0, 1.0, length))


def cone(n: int) -> Problem:
    """Return ‖x‖, with its one kink at the minimum."""
    start = unit(uneven_start(n))
    mean_length = math.sqrt(2) * float(poch(n / 2, 0.5))

    # ‖x + μu‖/μ has a noncentral chi law, whose mean is a confluent hypergeometric function.
    def smoothed(x: Array, mu: float) -> Array:
        # SciPy's ₁F₁(−½, b, z) overflows for b near −z; a contiguous relation avoids that case.
        b, z = n / 2, -dot(x, x) / (2 * mu**2)
        # ₁F₁(½, ½, z) is exp(z), for which SciPy takes a time proportional to |z|.
        first = np.exp(z) if n == 1 else hyp1f1(0.5, b, z)
        return mu * mean_length * np.asarray(first - z / b * hyp1f1(0.5, b + 1, z))

    def smoothed_gradient(x: Array, mu: float) -> Array:
        factor = np.asarray(hyp1f1(0.5, n / 2 + 1, -dot(x, x) / (2 * mu**2)))
        return mean_length / (n * mu) * factor[..., None] * x

    return Problem(
        "cone",
        norm,
        unit,
        start,
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=1.0,
        kinked_slope=norm_slope,
        kink_diameter=lambda x: np.where(norm(x) == 0, 2.0, 0.0),
        level_radius=lambda gap: gap,
        smoothing=Smoothing(smoothed, smoothed_gradient),
    )


def abs_sum(n: int) -> Problem:
    """Return ‖x‖₁."""
    return Problem(
        "abs-sum",
        lambda x: np.abs(x).sum(axis=-1),
        np.sign,
        uneven_start(n),
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=math.sqrt(n),
        kinked_slope=lambda x, u: abs_slope(x, u).sum(axis=-1),
        kink_diameter=lambda x: 2 * np.sqrt(np.sum(x == 0, axis=-1)),
        level_radius=lambda gap: gap,
        smoothing=Smoothing(lambda x, mu: means.mean_abs(x, mu).sum(axis=-1), means.mean_sign),
    )


def ramp(n: int) -> Problem:
    """Return max(x₁, 0), whose smoothed gradient does not vanish at the minimiser 0."""
    require_dimension(n)
    first = np.eye(1, n)[0]
    return Problem(
        "ramp",
        lambda x: np.maximum(x[..., 0], 0.0),
        lambda x: np.heaviside(x, 0.5) * first,
        first,
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=1.0,
        kinked_slope=lambda x, u: (u[..., 0] + abs_slope(x[..., 0], u[..., 0])) / 2,
        kink_diameter=lambda x: np.where(x[..., 0] == 0, 1.0, 0.0),
        smoothing=Smoothing(
            lambda x, mu: means.mean_ramp(x[..., 0], mu), lambda x, mu: ndtr(x / mu) * first
        ),
    )


def double_well(n: int) -> Problem:
    """Return Σ ||xᵢ| − 1|: nonconvex, with kinks at its minima and at its maxima."""
    start = uneven_start(n)

    # ||t| − 1| = |t − 1| + |t + 1| − |t| − 1
    def smoothed(x: Array, mu: float) -> Array:
        terms = means.mean_abs(x - 1, mu) + means.mean_abs(x + 1, mu) - means.mean_abs(x, mu)
        total: Array = np.sum(terms - 1, axis=-1)
        return total

    def smoothed_gradient(x: Array, mu: float) -> Array:
        return means.mean_sign(x - 1, mu) + means.mean_sign(x + 1, mu) - means.mean_sign(x, mu)

    return Problem(
        "double-well",
        lambda x: np.abs(np.abs(x) - 1).sum(axis=-1),
        lambda x: np.sign(np.abs(x) - 1) * np.sign(x),
        start,
        np.sign(start),
        0.0,
        lipschitz=math.sqrt(n),
        kinked_slope=lambda x, u: abs_slope(np.abs(x) - 1, abs_slope(x, u)).sum(axis=-1),
        smoothing=Smoothing(smoothed, smoothed_gradient),
    )


def nesterov_chain(n: int) -> Problem:
    """Return (71) of Nesterov's paper: |x₁ − 1| + Σ |1 + xᵢ₊₁ − 2xᵢ|, with its L₀ = 3√n."""
    require_dimension(n)
    row_norms = np.where(np.arange(n) == 0, 1.0, math.sqrt(5))

    def linear(u: Array) -> Array:
        out = u.copy()
        out[..., 1:] -= 2 * u[..., :-1]
        return out

    def transpose(s: Array) -> Array:
        out = s.copy()
        out[..., :-1] -= 2 * s[..., 1:]
        return out

    def residual(x: Array) -> Array:
        return linear(x - 1)

    return Problem(
        "nesterov-chain",
        lambda x: np.abs(residual(x)).sum(axis=-1),
        lambda x: transpose(np.sign(residual(x))),
        np.zeros(n),
        np.ones(n),
        0.0,
        convex=True,
        lipschitz=3 * math.sqrt(n),
        kinked_slope=lambda x, u: abs_slope(residual(x), linear(u)).sum(axis=-1),
        smoothing=Smoothing(
            lambda x, mu: means.mean_abs(residual(x), mu * row_norms).sum(axis=-1),
            lambda x, mu: transpose(means.mean_sign(residual(x), mu * row_norms)),
        ),
    )
