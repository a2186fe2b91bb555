"""Section 2: the gradient method, and Algorithm 6.2, which is that along a random direction."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from bounds.dodangeh2014.gradient_method import eq3
from zoverify.core.arrays import norm
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import Invariant, Observation, Pathwise
from zoverify.evidence.on_quadratics import eigen_offset, follows_law
from zoverify.exact.quadratic import gaussian_moments
from zoverify.papers.dodangeh2014.checks.cases import LEDGE
from zoverify.papers.dodangeh2014.checks.testbed import TESTBED
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import ROUNDING, Problem
from zoverify.simulation import states
from zoverify.tuning.dodangeh2014 import two_point_gaussian
from zoverify.tuning.nesterov2011 import gd


@TESTBED.experiment(eq3, iterations=integer(100, more=(1000,), search=(1, 100)), also=[LEDGE])
def descent(problem: Problem, iterations: int, rng: Generator) -> Iterator[Observation]:
    """Each decrease and each gap, and on a quadratic the closed form of the gaps."""
    if problem.f_star is None:
        # Without a minimum a step can double x, and its square must remain a float.
        iterations = min(iterations, 400)
    run = states(gd(problem, iterations), Oracle(problem, rng), 1, iterations)
    x, k = np.array([state.x[0] for state in run]), np.arange(iterations + 1)
    f, grad = problem.value(x), norm(problem.gradient(x))
    error = problem.n * ROUNDING * (np.abs(f) + grad * norm(x)) + 1e-300
    at = {"grad": grad[:-1], "k": k[:-1]}
    yield Pathwise(-np.diff(f), error[:-1] + error[1:], at=at, claim="decrease", along="k")
    if problem.convex:
        gap = problem.gap(x)
        yield Pathwise(gap, error, at={"k": k}, claim="rate", along="k", still=gap[0])
    if problem.spectrum is not None:
        lam, nu = problem.spectrum.eigenvalues, problem.known(problem.smoothness, "a constant ν")
        gaps = (1 - lam / nu) ** (2 * k[:, None]) @ (lam * eigen_offset(problem) ** 2) / 2
        slack = error + ROUNDING * gaps[0]
        yield Invariant("the gaps have their closed form", problem.gap(x), "==", gaps, slack)


@TESTBED.experiment(
    eq3,
    problem=choice("ellipsoid", "nesterov-quadratic", "sphere"),
    n=integer(2, 4, 16),
    start=real(1.0),
    share=real(0.01, 3.0),
)
def two_point_law(problem: Problem, share: float) -> Iterator[Observation]:
    """Algorithm 6.2 against its exact law, with a first λ₁ of this share of ‖x₀ − x*‖.

    Directions on the sphere have the moments of normal ones, divided by n(n + 2) in the fourth
    order and by n(n + 2)(n + 4) in the sixth. The offset adds λ₁²/n to each squared coordinate.
    """
    n, first = problem.n, share * problem.radius
    lam = problem.known(problem.spectrum, "a quadratic function").eigenvalues
    h = 1 / problem.known(problem.smoothness, "a constant ν")
    moments = [eigen_offset(problem) ** 2]
    for k in range(1, n + 2):
        law, m = gaussian_moments(lam, first / (n * k) ** 2 / math.sqrt(n + 4)), moments[-1]
        squares = law.squares(m + (first / k) ** 2 / n) / (n * (n + 2))
        moments.append((1 - 2 * h * lam / n) * m + h**2 * squares)
    method = two_point_gaussian(problem, 0, mu=first)
    yield follows_law("Algorithm 6.2", method, problem, np.array(moments) @ lam / 2)
