"""STP and DSRM against plain loops written from their pseudocode."""

import itertools

import numpy as np
import pytest
from scipy.special import gamma

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.queries import resolve
from zoverify.core.random import generator
from zoverify.estimators.search_laws import Coordinates
from zoverify.methods.driver import iterate
from zoverify.methods.probabilistic_descent import ProbabilisticDescent
from zoverify.methods.steps import Steps
from zoverify.methods.three_points import (
    FiniteDifference,
    FromGap,
    Incumbent,
    Scheduled,
    ThreePoints,
)

N, STEPS = 4, 30
F = zv.problems.rippled_bowl(N)
L, LAMBDA, GAP0 = 1.5, 0.5, float(F(F.x0))
R0 = np.sqrt(2 * GAP0)
MU = gamma(N / 2) / (np.sqrt(np.pi) * gamma((N + 1) / 2))
AXES = np.linalg.qr(np.vander([1.0, 2.0, 3.0, 4.0]))[0]
P = np.array([0.1, 0.2, 0.3, 0.4])


def unit(v):
    return v / np.linalg.norm(v)


def on_sphere(_x, rng):
    return unit(rng.standard_normal(N))


def plain_stp(direction, step, runs):
    rng, xs = generator(3), [F.x0] * runs
    for k, run in itertools.product(range(STEPS), range(runs)):
        x = xs[run]
        s = direction(x, rng)
        alpha = step(k, x, s)
        xs[run] = min([x, x + alpha * s, x - alpha * s], key=F)
    return xs


def simulated(method, runs, **options):
    return zv.simulate(method, F, runs=runs, iterations=STEPS, seed=3, options=options)


LAWS = [
    ("stp", {}, on_sphere, MU),
    ("stp", {"law": "normal"}, lambda _, rng: rng.standard_normal(N) / 2, np.sqrt(0.5 / np.pi)),
    ("stp", {"law": "coordinates"}, lambda _, rng: np.eye(N)[rng.integers(N)], 1 / N),
    (
        "stp",
        {"law": "basis", "basis": AXES, "probabilities": P},
        lambda _, rng: AXES[rng.choice(N, p=P)],
        1,
    ),
    ("ngd", {}, lambda x, _: unit(F.gradient(x)), 1),
    ("signgd", {}, lambda x, _: np.sign(F.gradient(x)) / 2, 1 / 2),
    ("nrcd", {}, lambda x, rng: np.sign(F.gradient(x)) * np.eye(N)[rng.integers(N)], 1 / N),
    (
        "nsgd",
        {"sigma": 2.0},
        lambda x, rng: (unit(F.gradient(x)) + rng.standard_normal(N)) / np.sqrt(5),
        1 / np.sqrt(5),
    ),
]


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize(("method", "options", "direction", "mu"), LAWS)
def test_laws(method, options, direction, mu, runs):
    alpha = mu * np.sqrt(2 * L * GAP0 / (mu**2 * (STEPS + 1))) / L
    expected = plain_stp(direction, lambda *_: alpha, runs)
    np.testing.assert_allclose(simulated(method, runs, rule="constant", **options).x, expected)


EPS = 1 / (1 / GAP0 + STEPS * MU**2 / (4 * L * R0**2))
T = np.sqrt(2) * MU * EPS / (L * R0)
RULES = [
    ({}, lambda k, *_: 8**0.25 * np.sqrt(GAP0 / L / (k + 1)), 2),
    ({"step": 0.7}, lambda k, *_: 0.7 / np.sqrt(k + 1), 2),
    ({"rule": "constant", "step": 0.1}, lambda *_: 0.1, 2),
    ({"rule": "gap"}, lambda _, x, __: MU / (R0 * L) * F(x), 2),
    ({"rule": "gap", "step": 0.1, "f_star": -1}, lambda _, x, __: 0.1 * (F(x) + 1), 2),
    ({"rule": "root-gap"}, lambda _, x, __: MU / L * np.sqrt(2 * LAMBDA * F(x)), 2),
    ({"rule": "finite-difference"}, lambda _, x, s: abs(F(x + T * s) - F(x)) / (L * T), 3),
    (
        {"rule": "finite-difference", "mu": 0.01, "smoothness": 4},
        lambda _, x, s: abs(F(x + 0.01 * s) - F(x)) / 0.04,
        3,
    ),
]


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize(("options", "step", "values"), RULES)
def test_rules(options, step, values, runs):
    result = simulated("stp", runs, **options)
    np.testing.assert_allclose(result.x, plain_stp(on_sphere, step, runs))
    assert list(result.evaluations) == [1 + values * STEPS] * runs


def test_dsrm():
    rng, xs, alphas, calls = generator(3), [F.x0] * 3, [1.0] * 3, [1] * 3
    for _, run in itertools.product(range(STEPS), range(3)):
        x, alpha, s = xs[run], alphas[run], on_sphere(None, rng)
        alphas[run] = alpha / 2
        for trial in (x + alpha * s, x - alpha * s):
            calls[run] += 1
            if F(trial) < F(x) - alpha**2:
                xs[run], alphas[run] = trial, 2 * alpha
                break
    result = simulated("dsrm", 3)
    np.testing.assert_allclose(result.x, xs)
    assert list(result.evaluations) == calls


@pytest.mark.parametrize("runs", [1, 2])
def test_ties_stay_put_and_then_prefer_plus(runs):
    method = ThreePoints(Scheduled(Steps(1.0)), Coordinates())
    state = Incumbent(np.zeros((runs, 1)), np.zeros(runs))
    for value, expected in ((0.0, 0.0), (-1.0, 1.0)):
        reply = [np.full(runs, value)] * 2
        after = resolve(method.step(state, 0, generator(0)), lambda _, reply=reply: reply)
        assert np.all(after.x == expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("runs", [1, 4])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize(
    "method",
    [
        ThreePoints(),
        ThreePoints(FromGap(0.5, 0.0, 0.5)),
        ThreePoints(FiniteDifference(2.0, 0.02)),
        ProbabilisticDescent(),
    ],
)
def test_leaves_a_start_without_a_value_and_never_returns(method, bad, runs):
    def answer(query):
        assert np.isfinite(query.points).all()
        return [np.where(x[:, 0] < 1, (x**2).sum(axis=1), bad) for x in query.points]

    run = iterate(method, np.ones((runs, 2)), answer, generator(0))
    assert np.all(next(itertools.islice(run, 300, None)).fx < 0.01)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("stp", {"law": "spere"}, "did you mean 'sphere'"),
        ("stp", {"rule": "fixed"}, "unknown rule"),
        ("stp", {"mu": 0.1}, "option of the rule 'decreasing'"),
        ("stp", {"step": -1}, "step must be"),
        ("stp", {"probabilities": P}, "need law='basis'"),
        ("stp", {"law": "basis", "probabilities": [0, 0, 0.5, 0.5]}, "4 positive numbers"),
        ("stp", {"law": "basis", "basis": np.ones((N, N))}, "orthonormal"),
        ("stp", {"law": "basis", "basis": "axes"}, "arrays of numbers"),
        ("stp", {"rule": "gap", "f_star": np.nan}, "f_star must be"),
        ("stp", {"rule": "finite-difference", "smoothness": 0}, "smoothness must be"),
        ("nsgd", {"sigma": -1}, "sigma must be"),
        ("dsrm", {"shrink": 1}, "shrink < 1"),
    ],
)
def test_bad_options(method, options, message):
    with pytest.raises(InputError, match=message):
        simulated(method, 1, **options)


@pytest.mark.parametrize("rule", ["constant", "gap", "root-gap", "finite-difference"])
def test_a_rule_names_the_option_that_replaces_a_missing_constant(rule):
    with pytest.raises(InputError, match="needs the option"):
        zv.simulate("stp", zv.problems.cone(3), options={"rule": rule})
