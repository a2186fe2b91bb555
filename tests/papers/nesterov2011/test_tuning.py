"""Each tuner's defaults, against values worked out from its theorem."""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest

from zoverify.problems import Problem, with_noise
from zoverify.tuning import tuned

# Only the constants matter: n = 5, R = 7, L₀ = 2, L₁ = 3, τ = ½, and N + 1 = 100.
BARE = Problem("bare", np.sum, x0=7 * np.eye(1, 5)[0], x_star=np.zeros(5), f_star=0.0)
LIPSCHITZ = replace(BARE, convex=True, lipschitz=2.0)
SMOOTH = replace(BARE, convex=True, smoothness=3.0, strong_convexity=0.5)
NONCONVEX = replace(LIPSCHITZ, convex=False)
NOISY = with_noise(LIPSCHITZ, "bounded", 2.0)


@pytest.mark.parametrize(
    ("name", "problem", "options", "first", "fourth"),
    [
        pytest.param("rs", LIPSCHITZ, {}, 7 / 60, 7 / 60, id="(42)"),
        pytest.param("rs", LIPSCHITZ, {"decay": 0.5}, 7 / 6, 7 / 12, id="(45)"),
        pytest.param("rs", LIPSCHITZ, {"mu": 0.1}, 7 / 180, 7 / 180, id="(47)"),
        pytest.param("ss", NOISY, {}, 7 / 360, 7 / 360, id="(47) with L = 4"),
        pytest.param("random-coordinate", LIPSCHITZ, {}, 0.35 * sqrt(5), 0.35 * sqrt(5), id="(48)"),
        pytest.param("rg", SMOOTH, {}, 1 / 108, 1 / 108, id="(55)"),
        pytest.param("rs", replace(SMOOTH, convex=False), {}, 1 / 108, 1 / 108, id="(68)"),
        pytest.param("subgradient", LIPSCHITZ, {}, 3.5, 1.75, id="subgradient"),
        pytest.param("gd", SMOOTH, {}, 1 / 3, 1 / 3, id="gd"),
    ],
)
def test_steps(name, problem, options, first, fourth):
    steps = tuned(name, problem, 99, options).steps
    assert (steps(0), steps(3)) == pytest.approx((first, fourth))


@pytest.mark.parametrize(("name", "problem"), [("rs", LIPSCHITZ), ("rg", SMOOTH), ("fg", SMOOTH)])
def test_the_default_oracle_is_the_directional_derivative(name, problem):
    assert tuned(name, problem, 99).estimator.mu == 0


def test_ss_takes_the_mu_of_47():
    # N = 4·81·16·49/ε² = 100 gives ε = 50.4, and μ = ε/(2·4·√5).
    assert tuned("ss", NOISY, 100).estimator.mu == pytest.approx(6.3 / sqrt(5))


@pytest.mark.parametrize(("options", "eps"), [({}, 0.14), ({"mu": 0.5 / sqrt(5)}, 1.0)])
def test_rs_on_a_nonconvex_lipschitz_function(options, eps):
    method = tuned("rs", NONCONVEX, 99, options)
    assert method.estimator.mu == pytest.approx(eps / (2 * sqrt(5)))
    assert method.steps(0) == pytest.approx(sqrt((14 + eps) * eps / (5 * 81 * 16 * 100)))


@pytest.mark.parametrize(("name", "h", "theta"), [("fg", 1 / 108, 1 / 3888), ("fgm", 1 / 3, 1 / 3)])
def test_the_accelerated_methods(name, h, theta):
    method = tuned(name, SMOOTH, 99)
    assert (method.h, method.theta, method.gamma0, method.tau) == pytest.approx((h, theta, 3, 0.5))
