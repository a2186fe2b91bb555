from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.queries import resolve
from zoverify.core.random import generator
from zoverify.estimators.constants import estimate_constants, trial_points
from zoverify.problems.oracle import Oracle


def estimate(problem, **options):
    oracle = Oracle(problem, generator(0))
    points = trial_points(problem.x0, oracle.rng)
    return resolve(estimate_constants(points, oracle.rng, **options), oracle), oracle.calls


@pytest.mark.parametrize("n", [1, 4])
@pytest.mark.parametrize(("mu", "calls"), [(None, 11 * 4000), (1e-4, 20 * 4000)])
def test_large_samples_find_the_true_constants(n, mu, calls):
    problem = zv.problems.with_noise(zv.problems.quadratic([3.0] * n), "gaussian", 0.5)
    assert estimate(problem, mu=mu, samples=4000) == (pytest.approx((3, 0.5, 1), rel=0.1), calls)


def test_an_exact_function_has_no_noise():
    constants, calls = estimate(zv.problems.sphere(8), mu=1e-6)
    assert (constants.sigma, calls) == (0, 400)
    assert 1 <= constants.smoothness < 3


@pytest.mark.parametrize("value", [lambda x: x.sum(axis=-1) - 9, lambda x: 0 * x.sum(axis=-1)])
def test_flat_and_negative_functions_get_usable_constants(value):
    constants, _ = estimate(replace(zv.problems.sphere(3), value=value), mu=1e-3)
    assert 1e-4 < constants.smoothness <= 1
    assert 0 < constants.radius < 1e4


def test_points_without_a_finite_value_are_left_out():
    sphere = zv.problems.sphere(2)
    walled = replace(sphere, value=lambda x: np.where(x[..., 0] < 1, sphere(x), np.inf))
    assert estimate(walled, mu=1e-6, samples=2000)[0].smoothness == pytest.approx(1, rel=0.1)
    with pytest.raises(InputError, match="finite values"):
        estimate(replace(walled, x0=np.ones(2)), mu=1e-6)
