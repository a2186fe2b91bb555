"""The exact moments that audits hold code to, against quadrature and enumeration in the plane."""

import itertools

import numpy as np
import pytest

from zoverify.audit.estimators.kinds import KINDS


def rule(law):
    """Return directions, their weights, and the scale that makes the estimator unbiased."""
    if law == "rademacher":
        return np.array(list(itertools.product([-1.0, 1.0], repeat=2))), np.full(4, 1 / 4), 1
    if law == "sphere":
        angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)]), np.full(2000, 1 / 2000), 2
    nodes, weights = np.polynomial.hermite_e.hermegauss(200)
    grid = np.array(list(itertools.product(nodes, repeat=2)))
    return grid, np.outer(weights, weights).ravel() / (2 * np.pi), 1


@pytest.mark.parametrize("name", KINDS)
def test_moments(name):
    kind, (u, weights, scale), mu = KINDS[name], rule(name.split("-")[0]), 0.7
    x, eigenvalues = np.array([0.4, -1.1]), np.array([1.0, 0.3])

    def estimates(f, x):
        behind, width = (f(x), mu) if name.endswith("forward") else (f(x - mu * u), 2 * mu)
        return scale * ((f(x + mu * u) - behind) / width)[:, None] * u

    g = estimates(lambda y: y**2 @ eigenvalues / 2, x)
    exact = kind.second_moment(eigenvalues, eigenvalues * x, mu, batch=1)
    assert weights @ (g**2).sum(axis=1) == pytest.approx(exact)
    g = estimates(lambda y: -np.cos(y).sum(axis=-1), x)
    assert weights @ g == pytest.approx(kind.law.damping(2, mu) * np.sin(x))
    for p in (2, 3):
        g = estimates(lambda y, p=p: (np.sign(y) * abs(y) ** p).sum(axis=-1) / p, np.zeros(2))
        assert weights @ g[:, 0] == pytest.approx(
            mu ** (p - 1) * kind.law.moment(2, p + 1) / p, 1e-4
        )
