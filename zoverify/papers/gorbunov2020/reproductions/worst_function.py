"""The problem of section 3.1: Nesterov's function, with noise along one direction."""

import math
from dataclasses import replace

import numpy as np

from zoverify.core.arrays import Array, dot, unit
from zoverify.core.random import normal
from zoverify.problems.noise import with_error
from zoverify.problems.problem import Problem, Stochastic
from zoverify.problems.quadratics import nesterov_quadratic
from zoverify.problems.transforms import transformed

L, EPS = 10.0, 1e-3
_MOVED_TO = 10.0


def _with_tilt(problem: Problem, sigma: float) -> Problem:
    """Return the problem seen through F(x, ξ) = f(x) + ξ⟨a, x⟩, with a Gaussian ξ."""
    a = unit(np.arange(problem.n, dtype=float))

    def value(x: Array, xi: Array) -> Array:
        # A mini-batch repeats its points along the first axis, where one evaluation serves all.
        once = x[:1] if x.strides[0] == 0 else x
        return problem.value(once) + xi * (once @ a)

    def gradient(x: Array, xi: Array) -> Array:
        return problem.gradient(x) + xi[..., None] * a

    noise = Stochastic(
        lambda rng, shape: sigma * normal(rng, shape),
        value,
        gradient,
        slope=lambda x, u, xi: dot(gradient(x, xi), u),
        variance=sigma**2,
        smoothness=L,
        mean_smoothness=L,
    )
    return replace(problem, stochastic=noise)


def worst_function(n: int, moved: int = 1, variance: float = 0.0, delta: float = 0.0) -> Problem:
    """Return the problem, started at x* with its first coordinates `moved` to 10.

    `variance` and `delta` are multiples of the paper's small σ² and small Δ.
    """
    problem = transformed(nesterov_quadratic(n), f_scale=L / 4)
    x_star = problem.known(problem.x_star, "a minimiser")
    problem = replace(problem, x0=np.where(np.arange(n) < moved, _MOVED_TO, x_star))
    r = float(np.abs(problem.x0 - x_star).sum())
    if variance:
        problem = _with_tilt(problem, math.sqrt(variance * EPS**1.5 * math.sqrt(n * L) / r))
    small = min(EPS**1.5 / (r * math.sqrt(L * n * math.log(n) / 2)), 2 * EPS**2 / (n * L * r**2))
    return with_error(problem, "oscillating", delta * small)
