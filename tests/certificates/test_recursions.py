"""The recursion is what the code does: its exact moments match real runs."""

import itertools
import random

import numpy as np
import pytest

import zoverify as zv
from zoverify.certificates.description import CertificateError, Question
from zoverify.core.random import generator
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.runs import recorded
from zoverify.evidence.traced import Configured, exact_means
from zoverify.evidence.user_method import UserMethod
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps
from zoverify.tuning import tuned

BOWL = zv.problems.quadratic([1.0, 0.4, 0.1])
NOISY = zv.problems.with_noise(BOWL, "gaussian", 0.5)


def assert_matches_runs(method, problem, iterations):
    exact = exact_means(method, problem, "gap", iterations)[1:]
    draw = recorded(method.runs(problem), problem.gap, range(1, iterations + 1))
    gaps = draw(generator(0), 20_000)
    assert np.all(np.abs(gaps.mean(axis=0) - exact) <= 5 * gaps.std(axis=0) / 141 + 1e-12)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rg", {"step": 0.1, "mu": 0.5}),
        ("rg", {"step": 0.1, "mu": 0.5, "difference": "central"}),
        ("fg", {"mu": 0.1}),
        ("rs", {"step": 0.2, "decay": 0.5}),
        ("ss", {"step": 0.1, "mu": 0.2}),
        ("rsg", {"policy": "decreasing"}),
        ("rsgf", {"step": 0.1, "mu": 0.3}),
        ("md-sa", {"step": 0.5}),
        ("md-sa-gf", {"step": 0.1, "mu": 0.3}),
        ("rdfds", {"step": 0.2, "mu": 0.4, "batch": 3}),
        ("rdfds", {"step": 0.2, "mu": 0.4, "output": "last"}),
        ("ardfds", {"step": 0.02, "mu": 0.4, "batch": 2}),
        ("fgm", {}),
    ],
)
@pytest.mark.parametrize("iterations", [8, 34])
def test_the_librarys_methods(name, options, iterations):
    method = Configured.of(name, tuned(name, NOISY, iterations, options), 3)
    assert_matches_runs(method, NOISY, iterations)


def test_against_the_recursion_written_by_hand():
    problem = zv.problems.nesterov_quadratic(7)
    method = Configured.of("rg", tuned("rg", problem, 50, {"step": 0.02, "mu": 0.1}), 7)
    expected = descent_gaps(problem, GaussianEstimator(0.1), [0.02] * 50)
    np.testing.assert_allclose(exact_means(method, problem, "gap", 50), expected, rtol=1e-10)


def heavy_ball_by_hand(f, x, rng):
    v = np.zeros_like(x)
    while True:
        u = rng.normal(size=x.shape)
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        v = 0.5 * v + (f(x - 0.3 * u) - f(x))[:, None] * u
        x += v
        yield x


def aliased(f, x, rng):
    """`older` is the same array as x, so it changes with it."""
    estimate, older = zv.estimator("rademacher-forward", batch=20), x
    while True:
        x -= 0.5 * estimate(f, older, 0.4, rng)
        yield x


def extragradient(f, x, rng):
    estimate, total = zv.estimator("gaussian-central"), 0
    for k in itertools.count(1):
        ahead = x - 0.2 * estimate(f, x, 0.1, rng)
        x = x - 0.1 * estimate(f, ahead, 0.1, rng)
        total = total + x
        yield total / k


def spsa(f, x, rng):
    while True:
        u = rng.choice([-1.0, 1.0], x.shape)
        yield (x := x - ((f(x + u) - f(x - u)) / 8)[..., None] * u)


@pytest.mark.parametrize("code", [heavy_ball_by_hand, aliased, extragradient, spsa])
def test_users_generators(code):
    assert_matches_runs(Configured.of_user(UserMethod(code, True), {}, 3), NOISY, 8)


def updating(update):
    def method(f, x, rng):
        while True:
            u = rng.standard_normal(x.shape)
            yield (x := update(f, x, u, rng))

    return method


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (lambda f, x, u, _: x - np.sign(f(x + u) - f(x)) * u, "applies sign"),
        (lambda f, x, u, _: x + u if f(x + u) < f(x) else x, "compares"),
        (lambda f, x, u, _: x - f(x + u) * u, "difference of two"),
        (lambda f, x, u, _: x - (f(x + 2 * u) - f(x + u)) * u, "neither forward nor central"),
        (lambda f, x, u, _: x - f.gradient(x) + u, "outputs something other than a point"),
        (lambda f, x, u, _: 0.9 * x - f.gradient(x), "where the origin is"),
        (lambda f, x, u, _: x - f.gradient(x) / np.linalg.norm(f.gradient(x)), "multiplies"),
        (
            lambda f, x, u, r: x - (f(x + u) - f(x)) * r.standard_normal(3),
            "other than a difference along it",
        ),
        (lambda f, x, u, _: x - (f(x + u) - f(x)) * u - (f(x + u) - f(x - u)) * u, "two estimates"),
        (lambda f, x, u, r: x - r.uniform() * f.gradient(x), "a random number"),
        (lambda f, x, u, _: x - random.random() * f.gradient(x), "calls Random.random"),
        (lambda f, x, u, _: x - np.arange(3) * f.gradient(x), "a fixed array"),
    ],
)
def test_what_is_not_linear_is_refused(update, message):
    method = Configured.of_user(UserMethod(updating(update), False), {}, 3)
    with pytest.raises(
        CertificateError, match=f"(not linear in its estimates|be read): .*{message}"
    ):
        method.recursion(Question("gap", 3, True, L=1.0, R=1.0), 4)
