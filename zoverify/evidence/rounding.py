"""Bounds on the rounding error of what experiments measure, from the sizes of its terms."""

import math

import numpy as np

from zoverify.core.arrays import Array
from zoverify.problems.problem import ROUNDING, Problem


def _reach(problem: Problem, x: Array, mu: float) -> float:
    return float(problem.metric.norm(x).max()) + mu * math.sqrt(problem.n)


def slope_terms(problem: Problem, x: Array, mu: float) -> float:
    """Return the size of the terms of ∇f near x."""
    slope = float(problem.metric.dual_norm(problem.gradient(x)).max())
    return max(
        slope + (problem.smoothness or 0.0) * _reach(problem, x, mu), problem.lipschitz or 0.0
    )


def value_terms(problem: Problem, x: Array, mu: float) -> float:
    """Return the size of the terms of f near x."""
    value = float(np.abs(problem.value(x)).max())
    return value + slope_terms(problem, x, mu) * _reach(problem, x, mu)


def value_error(problem: Problem, x: Array, mu: float) -> float:
    """Bound the rounding error of f or f_μ near x."""
    return ROUNDING * value_terms(problem, x, mu)


def gradient_error(problem: Problem, x: Array, mu: float) -> float:
    """Bound the rounding error of ∇f or ∇f_μ near x."""
    sizes = problem.metric.dual_norm(problem.smoothed_gradient(x, mu))
    terms = (problem.lipschitz or 0.0) + (problem.smoothness or 0.0) * _reach(problem, x, mu)
    return ROUNDING * (float(sizes.max()) + terms)


def gap_error(problem: Problem) -> float:
    """Bound the rounding error of f − f* near the minimum."""
    return problem.n * ROUNDING * abs(problem.known(problem.f_star, "a minimum"))
