"""ARDFDS and RDFDS against plain loops from the pseudocode, and the mirror step against SciPy."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.methods.prox import OneNormProx, divergence, prox_for, state_at

N, STEPS, T, SIGMA, L = 9, 20, 0.01, 0.3, 1.5
BOWL = zv.problems.rippled_bowl(N)
NOISY = zv.problems.with_noise(BOWL, "gaussian", SIGMA)
SET_UPS = [(2, "start"), (1, "start"), (1, "origin")]


def one_norm_prox(x):
    n = len(x)
    kappa = 1 + 1 / math.log(n)
    factor = math.e * n ** ((kappa - 1) * (2 - kappa) / kappa) * math.log(n)
    size = np.linalg.norm(x, kappa)
    gradient = factor * size ** (2 - kappa) * np.sign(x) * np.abs(x) ** (kappa - 1)
    return factor * size**2 / 2, gradient


def solved_mirror_step(g, z):
    """argmin ⟨g, x⟩ + V[z](x) by BFGS, good to about 1e-7, for a prox-function centred at 0."""
    slope = g - one_norm_prox(z)[1]

    def objective(x):
        value, gradient = one_norm_prox(x)
        return value + slope @ x, gradient + slope

    return minimize(objective, z - g / 5, jac=True, method="BFGS", options={"gtol": 1e-13}).x


def mirror_step(g, z, norm, centre):
    if norm == 2:
        return z - g
    c = BOWL.x0 if centre == "start" else 0
    return c + solved_mirror_step(g, z - c)


def estimate(x, batch, rng):
    e = rng.standard_normal(N)
    e /= np.linalg.norm(e)
    tilts = [SIGMA * rng.standard_normal(N) / math.sqrt(N) for _ in range(batch)]
    return np.mean([(BOWL(x + T * e) + xi @ (T * e) - BOWL(x)) / T for xi in tilts]) * e


def rho(norm):
    return 1 if norm == 2 else (16 * math.log(N) - 8) / N


def simulated(method, **options):
    return zv.simulate(method, NOISY, runs=1, iterations=STEPS, seed=3, options={"mu": T} | options)


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize(("norm", "centre"), SET_UPS)
def test_ardfds(norm, centre, batch):
    rng, y, z = generator(3), BOWL.x0, BOWL.x0
    for k in range(STEPS):
        tau, alpha = 2 / (k + 2), (k + 2) / (96 * N**2 * rho(norm) * L)
        x = tau * z + (1 - tau) * y
        g = estimate(x, batch, rng)
        y, z = x - g / (2 * L), mirror_step(alpha * N * g, z, norm, centre)
    run = simulated("ardfds", norm=norm, centre=centre, batch=batch)
    np.testing.assert_allclose(run.x[0], y, atol=1e-6, rtol=0)
    assert run.evaluations[0] == 2 * batch * STEPS


@pytest.mark.parametrize("output", ["average", "last"])
@pytest.mark.parametrize(("norm", "centre"), SET_UPS)
def test_rdfds(norm, centre, output):
    rng, path, alpha = generator(3), [BOWL.x0], 1 / (48 * N * rho(norm) * L)
    for _ in range(STEPS):
        path.append(mirror_step(alpha * N * estimate(path[-1], 2, rng), path[-1], norm, centre))
    expected = path[-1] if output == "last" else np.mean(path[:-1], axis=0)
    run = simulated("rdfds", norm=norm, centre=centre, batch=2, output=output)
    np.testing.assert_allclose(run.x[0] - BOWL.x0, expected - BOWL.x0, atol=1e-6, rtol=0)
    assert np.abs(expected - BOWL.x0).max() > 1e-4


@pytest.mark.parametrize("n", [3, 8, 40])
def test_batched_mirror_step_against_a_general_solver(n):
    prox, (z, g, c) = OneNormProx(), generator(n).standard_normal((3, 4, n))
    closed = prox.point(prox.dual(z, c) - g, c)
    solved = [c[i] + solved_mirror_step(g[i], z[i] - c[i]) for i in range(4)]
    np.testing.assert_allclose(closed, solved, atol=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_mirror_step_is_accurate_in_ten_thousand_dimensions(scale):
    n = 10_000
    w = scale * generator(0).standard_normal(n)
    s = 1 + mpmath.log(n)
    kappa = s / (s - 1)
    factor = mpmath.e * n ** ((kappa - 1) * (2 - kappa) / kappa) * mpmath.log(n)
    size = mpmath.fsum(mpmath.mpf(abs(v)) ** s for v in w) ** (1 / s)
    exact = [np.sign(v) * float(size * (abs(v) / size) ** (s - 1) / factor) for v in w[:50]]
    z = OneNormProx().point(w, np.zeros(n))
    np.testing.assert_allclose(z[:50], exact, rtol=1e-12)
    np.testing.assert_allclose(OneNormProx().dual(z, np.zeros(n)), w, rtol=1e-12)


def test_a_zero_dual_vector_maps_to_the_centre():
    centre, dual = np.ones((2, 5)), np.array([np.zeros(5), np.arange(5.0)])
    with np.errstate(invalid="raise", divide="raise"):
        z = OneNormProx().point(dual, centre)
    assert (z[0] == 1).all()
    assert (z[1, 1:] > 1).all()


def test_theta_depends_on_the_centre():
    x0, u = np.full(50, 10.0), np.full(50, 10.0) + np.eye(50)[0]
    at_start, at_origin = (prox_for(1, centre) for centre in ("start", "origin"))
    value, gradient = one_norm_prox(x0)
    assert divergence(at_start, state_at(at_start, x0), u) == pytest.approx(
        one_norm_prox(u - x0)[0]
    )
    assert divergence(at_origin, state_at(at_origin, x0), u) == pytest.approx(
        one_norm_prox(u)[0] - value - gradient[0]
    )


@pytest.mark.parametrize("method", ["ardfds", "rdfds"])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_euclidean_forms_descend_below_the_papers_least_dimension(method, n):
    problem = zv.problems.sphere(n)
    assert problem(zv.simulate(method, problem, runs=4, iterations=2000).x).max() < 0.01


@pytest.mark.parametrize("method", ["ardfds", "rdfds"])
@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (BOWL, {"norm": 3}, "norm must be 1 or 2"),
        (BOWL, {"centre": "zero"}, "unknown centre"),
        (BOWL, {"batch": 0}, "batch must be an integer"),
        (BOWL, {"mu": 0}, "mu must be a finite positive"),
        (BOWL, {"step": -1}, "step must be a finite positive"),
        (BOWL, {"smoothness": 0}, "smoothness must be a finite positive"),
        (zv.problems.sphere(2), {"norm": 1}, "at least 3 variables"),
        (zv.problems.cone(8), {}, "Lipschitz gradient"),
        (replace(BOWL, domain=zv.problems.ORTHANT), {}, "without constraints"),
    ],
)
def test_bad_options(method, problem, options, message):
    with pytest.raises(InputError, match=message):
        zv.simulate(method, problem, runs=1, iterations=1, options=options)
