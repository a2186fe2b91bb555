"""Checks as test cases: ``pytest test_with_pytest.py --zoverify-seed 1``."""

import numpy as np

from zoverify.testing import checks


def estimator(f, x, mu, rng):
    """Return a central difference along a unit vector, for each row of x."""
    e = rng.standard_normal(x.shape)
    e /= np.linalg.norm(e, axis=1, keepdims=True)
    return x.shape[1] * ((f(x + mu * e) - f(x - mu * e)) / (2 * mu))[:, None] * e


@checks(estimator, like="sphere-central", vectorized=True)
def test_estimator(check):
    """One case for the mean, one for the law, and so on."""
    check()


@checks("own_theorem.py", "nesterov2011.thm1.smooth")
def test_statement(check):
    """One case for each statement."""
    check()
