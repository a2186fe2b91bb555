"""The batched methods against plain loops written from the paper's pseudocode."""

import numpy as np
import pytest
from scipy.linalg import sqrtm
from scipy.optimize import brentq

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.problems.families import family

N, STEPS = 4, 25
B = np.array([[4, 1, 0, 0], [1, 3, 1, 0], [0, 1, 2, 0.5], [0, 0, 0.5, 1]])
B_INV = np.linalg.inv(B)
SMOOTH = zv.problems.transformed(zv.problems.rippled_bowl(N), metric=zv.problems.Metric.of(B))
ORACLES = [(0.0, "forward"), (0.1, "forward"), (0.1, "central")]


def last(method, problem, **options):
    return zv.simulate(method, problem, runs=1, iterations=STEPS, seed=3, options=options).x[0]


def oracle(f, x, mu, difference, rng, b=B):
    u = np.linalg.solve(sqrtm(b), rng.standard_normal(N))
    if mu == 0:
        return f.slope(x, u) * b @ u
    if difference == "forward":
        return (f(x + mu * u) - f(x)) / mu * b @ u
    return (f(x + mu * u) - f(x - mu * u)) / (2 * mu) * b @ u


@pytest.mark.parametrize(("mu", "difference"), ORACLES)
def test_rg(mu, difference):
    rng, x, h = generator(3), SMOOTH.x0, 1 / (4 * (N + 4) * 1.5)
    for _ in range(STEPS):
        x = x - h * B_INV @ oracle(SMOOTH, x, mu, difference, rng)
    np.testing.assert_allclose(last("rg", SMOOTH, mu=mu, difference=difference), x)


def accelerated(h, theta, gamma, tau, gradient):
    x = v = SMOOTH.x0
    for _ in range(STEPS):
        alpha = brentq(lambda a, g=gamma: a * a / theta - (1 - a) * g - a * tau, 0, 1, xtol=1e-15)
        following = (1 - alpha) * gamma + alpha * tau
        lam, beta = alpha * tau / following, alpha * gamma / (gamma + alpha * tau)
        y = (1 - beta) * x + beta * v
        g = B_INV @ gradient(y)
        x, v, gamma = y - h * g, (1 - lam) * v + lam * y - theta / alpha * g, following
    return x


@pytest.mark.parametrize(("mu", "difference"), ORACLES)
def test_fg(mu, difference):
    rng = generator(3)
    x = accelerated(
        1 / 48, 1 / (16 * 64 * 1.5), 1.5, 0.5, lambda y: oracle(SMOOTH, y, mu, difference, rng)
    )
    np.testing.assert_allclose(last("fg", SMOOTH, mu=mu, difference=difference), x)


def test_fgm():
    x = accelerated(1 / 6, 1 / 6, 6, 0.0, SMOOTH.gradient)
    np.testing.assert_allclose(last("fgm", SMOOTH, smoothness=6, strong_convexity=0), x)


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({}, lambda _: 1 / np.sqrt(8 * (STEPS + 1))),
        ({"decay": 0.5}, lambda k: 1 / np.sqrt(8 * (k + 1))),
        ({"mu": 0.01}, lambda _: 1 / (8 * np.sqrt(STEPS + 1))),
    ],
)
def test_rs_projects_and_takes_the_theorems_steps(options, step):
    problem, rng = family("orthant", N), generator(3)
    x, radius = problem.x0, np.linalg.norm(problem.x0 - problem.x_star)
    for k in range(STEPS):
        g = oracle(problem, x, options.get("mu", 0), "forward", rng, np.eye(N))
        x = np.maximum(x - radius * step(k) * g, 0)
    np.testing.assert_allclose(last("rs", problem, **options), x)


def test_ss_uses_one_sample_for_both_values():
    problem, rng = zv.problems.with_noise(zv.problems.abs_sum(N), "bounded", 1.0), generator(3)
    x, radius, lipschitz = problem.x0, np.linalg.norm(problem.x0), 3.0
    eps = 2 * 8 * lipschitz * radius / np.sqrt(STEPS)
    mu, h = eps / (2 * lipschitz * 2), radius / (8 * np.sqrt(STEPS + 1) * lipschitz)
    for _ in range(STEPS):
        u, xi = rng.standard_normal(N), problem.stochastic.draw(rng, ())
        x = x - h * (np.abs(x + mu * u).sum() - np.abs(x).sum() + mu * xi @ u) / mu * u
    np.testing.assert_allclose(last("ss", problem), x)


def test_the_nonconvex_scheme_takes_the_step_of_68():
    problem, rng = zv.problems.sines(N), generator(3)
    x = problem.x0
    for _ in range(STEPS):
        x = x - oracle(problem, x, 0.1, "forward", rng, np.eye(N)) / 32
    np.testing.assert_allclose(last("rs", problem, mu=0.1), x)


def test_random_coordinate():
    problem, rng = zv.problems.abs_sum(N), generator(3)
    x = problem.x0.copy()
    for _ in range(STEPS):
        i = rng.integers(N)
        x[i] -= 0.3 * np.sign(x[i])
    np.testing.assert_allclose(last("random-coordinate", problem, step=0.3), x)


def test_subgradient():
    problem = zv.problems.nesterov_chain(N)
    x = problem.x0
    for k in range(STEPS):
        x = x - 2 / (6 * np.sqrt(k + 1)) * problem.gradient(x)
    np.testing.assert_allclose(last("subgradient", problem), x)


@pytest.mark.parametrize(("row", "count"), list(enumerate([1, 5, 22, 83, 304])))
def test_gd_gives_the_last_column_of_table_1(row, count):
    problem = zv.problems.nesterov_quadratic(256)
    before, after = (
        problem.gap(zv.simulate("gd", problem, runs=1, iterations=k).x[0])
        for k in (count - 1, count)
    )
    assert after <= 2.0 ** -(9 + row) * 2 * 257 / 3 < before


def test_simulate_counts_evaluations_and_repeats_by_seed():
    problem = zv.problems.sphere(3000)
    first, again, other = (
        zv.simulate("rg", problem, runs=12, iterations=4, seed=s, options={"mu": 0.1})
        for s in (0, 0, 1)
    )
    assert list(first.evaluations) == [8] * 12
    np.testing.assert_array_equal(first.x, again.x)
    assert len(np.unique(np.concatenate([first.x, other.x])[:, 0])) == 24


@pytest.mark.parametrize(
    ("method", "problem", "arguments", "message"),
    [
        ("rgg", SMOOTH, {}, "did you mean 'rg'"),
        ("rg", SMOOTH, {"options": {"stepp": 1}}, "did you mean 'step'"),
        ("rg", SMOOTH, {"options": {"mu": -1}}, "mu must be"),
        ("rg", SMOOTH, {"runs": 0}, "runs must be"),
        ("rg", zv.problems.cone(2), {}, "needs a Lipschitz gradient"),
        ("fg", family("box", 2), {}, "without constraints"),
        ("fg", SMOOTH, {"options": {"gamma0": 0.1}}, "gamma0 must be at least"),
    ],
)
def test_bad_requests_are_named(method, problem, arguments, message):
    with pytest.raises(InputError, match=message):
        zv.simulate(method, problem, **arguments)
