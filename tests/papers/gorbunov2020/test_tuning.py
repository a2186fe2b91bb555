"""The tuners' defaults against Algorithms 2.1 and 2.2, worked out by hand for n = 10 and L₂ = 4."""

from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.methods.prox import EuclideanProx, OneNormProx
from zoverify.tuning.gorbunov2020 import METHODS, ardfds, rdfds

PROBLEM = zv.problems.quadratic(np.linspace(1, 4, 10))
# ρ is 1 for p = 2, and (16 ln 10 − 8)/10 for p = 1.
SET_UPS = [({}, 1.0, EuclideanProx()), ({"norm": 1}, 2.8841361, OneNormProx("start"))]


@pytest.mark.parametrize(("options", "rho", "prox"), SET_UPS)
def test_ardfds(options, rho, prox):
    method = ardfds(PROBLEM, 100, **options)
    assert method.alpha1 == pytest.approx(1 / (19_200 * rho))
    assert (method.smoothness, method.prox, method.estimator.batch) == (4, prox, 1)


@pytest.mark.parametrize(("options", "rho", "prox"), SET_UPS)
def test_rdfds(options, rho, prox):
    method = rdfds(PROBLEM, 100, **options)
    assert method.alpha == pytest.approx(1 / (1920 * rho))
    assert (method.output, method.prox, method.estimator.batch) == ("average", prox, 1)


@pytest.mark.parametrize("tuner", METHODS.values())
@pytest.mark.parametrize(("delta", "t"), [(0.09, 0.3), (1e-20, 1e-8), (0.0, 1e-8)])
def test_t_is_twice_the_root_of_delta_over_l_above_a_floor(tuner, delta, t):
    problem = zv.problems.with_error(PROBLEM, "rounding", delta)
    assert tuner(problem, 100).estimator.mu == pytest.approx(t, rel=1e-12, abs=0)


@pytest.mark.parametrize("tuner", METHODS.values())
def test_the_floor_grows_with_the_start(tuner):
    assert tuner(replace(PROBLEM, x0=np.full(10, -300.0)), 100).estimator.mu == pytest.approx(3e-6)


def test_l_is_the_root_mean_square_over_the_samples():
    noisy = zv.problems.with_noise(PROBLEM, "gaussian", 1.0)
    noisy = replace(noisy, stochastic=replace(noisy.stochastic, smoothness=9, mean_smoothness=5))
    assert ardfds(noisy, 100).alpha1 == pytest.approx(1 / 24_000)
    assert rdfds(noisy, 100).alpha == pytest.approx(1 / 2400)
