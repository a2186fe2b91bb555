import itertools

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from zoverify.exact import stochastic_descent as exact

EIGENVALUES, START = np.array([2.0, 0.5]), np.array([1.0, -3.0])
# Four equally likely tilts, with E ξᵢ² = σ²/2 for σ² = 2.
TILTS = np.array(list(itertools.product([-1.0, 1.0], repeat=2)))


def test_the_gradient_free_law_against_quadrature():
    nodes, weights = hermegauss(5)
    u = np.array(list(itertools.product(nodes, repeat=2)))
    chance = np.outer(weights, weights).ravel() / weights.sum() ** 2
    rise = ((START + 0.3 * u) ** 2 - START**2) @ EIGENVALUES / 2
    squares = [chance @ ((rise / 0.3 + u @ xi)[:, None] * u) ** 2 for xi in TILTS]
    oracle = exact.tilted_moments(EIGENVALUES, 2.0, 0.3)
    np.testing.assert_allclose(oracle.squares(START**2), np.mean(squares, axis=0))


def test_moments_against_every_path():
    steps, weights, paths = np.array([0.1, 0.4, 0.2, 0.3]), np.array([0.1, 0.2, 0.3, 0.4]), []
    for tilts in itertools.product(TILTS, repeat=3):
        path = [START]
        for h, xi in zip(steps, tilts, strict=False):
            path.append(path[-1] - h * (EIGENVALUES * path[-1] + xi))
        paths.append(path)
    x, given = np.array(paths), (exact.tilted_moments(EIGENVALUES, 2.0, None), START, steps)
    np.testing.assert_allclose(exact.iterate_means(*given), x.mean(axis=0))
    np.testing.assert_allclose(exact.iterate_moments(*given), (x**2).mean(axis=0))
    mixed = ((weights @ x) ** 2).mean(axis=0)
    np.testing.assert_allclose(exact.mixture_moments(*given, weights), mixed)
