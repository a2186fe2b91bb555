import itertools

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss

import zoverify as zv
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.exact.quadratic import Momentum, descent_moments, gaussian_moments, momentum_moments
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps

EIGENVALUES, START, MU = np.array([3.0, 0.7]), np.array([1.0, -2.0]), 0.4
STEPS = [
    Momentum(0.3, 0.1, 0.05, 0.2),
    Momentum(0.6, 0.2, 0.08, 0.1),
    Momentum(0.4, 0.0, 0.02, 0.3),
]


def by_quadrature(steps):
    """Follow every sequence of Gauss–Hermite directions, which is exact for these polynomials."""
    nodes, weights = hermegauss(4)
    u = np.array(list(itertools.product(nodes, nodes)))
    w = np.outer(weights, weights).ravel() / weights.sum() ** 2
    x, v, mass = START[None], START[None], np.ones(1)
    for beta, lam, h, s in steps:
        y = ((1 - beta) * x + beta * v)[:, None]
        g = (((y + MU * u) ** 2 - y**2) @ EIGENVALUES / (2 * MU))[..., None] * u
        x, v = (y - h * g).reshape(-1, 2), ((1 - lam) * v[:, None] + lam * y - s * g).reshape(-1, 2)
        mass = np.outer(mass, w).ravel()
    return mass @ x**2


def test_momentum_recursion_is_exact():
    *_, last = momentum_moments(gaussian_moments(EIGENVALUES, MU), START, STEPS)
    np.testing.assert_allclose(last, by_quadrature(STEPS), rtol=1e-12)


def test_descent_recursion_is_exact():
    *_, last = descent_moments(gaussian_moments(EIGENVALUES, MU), START, [0.05, 0.3, 0.1])
    np.testing.assert_allclose(
        last, by_quadrature([(0, 0, h, 0) for h in (0.05, 0.3, 0.1)]), rtol=1e-12
    )


def test_rg_reaches_the_accuracies_of_table_1_when_the_paper_does():
    n = 256
    gaps = descent_gaps(
        zv.problems.nesterov_quadratic(n), GaussianEstimator(), [1 / (16 * (n + 4))] * (90 * n)
    )
    blocks = [np.argmax(gaps <= 2.0**-k * 2 * (n + 1) / 3) / n for k in (9, 10, 11)]
    assert blocks == pytest.approx([4.0, 21.3, 86.8], abs=1.0)
