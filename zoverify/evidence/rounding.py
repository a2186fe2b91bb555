"""Bounds on the rounding error of what experiments measure, from the sizes of its terms."""

import math

import numpy as np

from zoverify.core.arrays import Array
from zoverify.problems.problem import ROUNDING, Problem


def value_error(problem: Problem, x: Array, mu: float) -> float:
    """Bound the rounding error of f or f_μ near x, from the sizes of their terms."""
    reach = float(problem.metric.norm(x).max()) + mu * math.sqrt(problem.n)
    slope = float(problem.metric.dual_norm(problem.gradient(x)).max())
    if problem.smoothness is not None:
        slope += problem.smoothness * reach
    slope = max(slope, problem.lipschitz or 0.0)
    return ROUNDING * (float(np.abs(problem.value(x)).max()) + slope * reach)


def gradient_error(problem: Problem, x: Array, mu: float) -> float:
    """Bound the rounding error of ∇f or ∇f_μ near x."""
    sizes = problem.metric.dual_norm(problem.smoothed_gradient(x, mu))
    reach = float(problem.metric.norm(x).max()) + mu * math.sqrt(problem.n)
    terms = (problem.lipschitz or 0.0) + (problem.smoothness or 0.0) * reach
    return ROUNDING * (float(sizes.max()) + terms)


def gap_error(problem: Problem) -> float:
    """Bound the rounding error of f − f* near the minimum."""
    return problem.n * ROUNDING * abs(problem.known(problem.f_star, "a minimum"))
