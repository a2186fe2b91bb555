"""How the paper's symbols and traits are read off a problem, and what its experiments share."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds import Trait
from bounds.nesterov2011.symbols import AVOIDS_KINKS, DIFFERENTIABLE_AT_START, DIFFERENTIABLE_AT_X
from bounds.notation import LENGTH
from zoverify.checks.axes import integer, real
from zoverify.checks.setting import NONE, Setting
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.estimators import directions
from zoverify.problems.problem import Problem

MU = real(0.1, 1e-3, 3.0, search=(1e-5, 1e2), units=LENGTH)
MU_OR_ZERO = replace(MU, values=(0.0, *MU.values))
ITERATIONS = integer(200, more=(1000,), search=(0, 100))


def symbols(problem: Problem) -> dict[str, float]:
    """Return the constants that the problem has, under the paper's names."""
    values = {
        "n": problem.n,
        "L0": problem.lipschitz,
        "L1": problem.smoothness,
        "L2": problem.hessian_lipschitz,
        "L": (problem.stochastic or problem).lipschitz,
        "tau": problem.strong_convexity,
        "R": None if problem.x_star is None else problem.radius,
        "gap0": None if problem.f_star is None else float(problem.gap(problem.x0)),
    }
    return {name: value for name, value in values.items() if value is not None}


def _traits(problem: Problem) -> list[Trait]:
    # At a kink, the derivative along almost every direction fails to be odd.
    u = directions.gaussian(generator(0), (problem.n,), problem.metric)
    ahead, behind = problem.slope(problem.x0, u), problem.slope(problem.x0, -u)
    differentiable = np.isclose(ahead, -behind, rtol=1e-9, atol=0)
    avoids = problem.domain is None or problem.kinked_slope is None or problem.smooth_on_domain
    return [DIFFERENTIABLE_AT_X, DIFFERENTIABLE_AT_START] * bool(differentiable) + [
        AVOIDS_KINKS
    ] * avoids


SETTING = Setting(symbols, _traits)
# Lemmas about one point x take the problem's start for it, which may be the minimiser itself.
AT_A_POINT = Setting(
    symbols,
    _traits,
    {"start": real(1.0, 0.0, 0.05, 4.0, search=(1e-4, 30.0)), "noise": NONE, "error": NONE},
)


def has_closed_form(problem: Problem) -> bool:
    """Tell whether f_μ is known exactly."""
    return problem.smoothing is not None


def unit_vectors(problem: Problem, rng: Generator, count: int) -> Array:
    """Return random vectors of length 1 in the problem's metric."""
    return problem.metric.colour(directions.sphere(rng, (count, problem.n)))


def sampling_horizon(problem: Problem) -> int:
    """Return for how many iterations the last gap of RG or FG can be judged by sampling.

    A step multiplies the gap by a random factor, whose logarithm has a variance of up to about
    1/(2(n + 4)²). Once these add up to more than 1, rare runs begin to carry the mean, and only the
    exact law can judge it.
    """
    return 2 * (problem.n + 4) ** 2
