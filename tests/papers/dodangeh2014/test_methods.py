"""The batched methods against plain loops written from the paper's pseudocode."""

import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.methods import direct_search
from zoverify.methods.driver import iterate
from zoverify.problems.oracle import Oracle
from zoverify.tuning import tuned

N, STEPS = 3, 40
F = zv.problems.rippled_bowl(N)
AXES = np.vstack([np.eye(N), -np.eye(N)])
SKEWED = np.vstack([np.diag([1.0, 2.0, 0.5]), -np.ones(N)])


def towards_origin(x, alpha, _rng):
    return np.stack([x - 0.3 * alpha[:, None], x + 0.2 * alpha[:, None]])


def algorithm_3_1(x, directions, complete, search, order=lambda d: d):
    fx, alpha, count = F(x), 0.7, 1
    for _ in range(STEPS):
        target, best = fx - 0.1 * alpha**1.5, (fx, x)
        if search:
            best = min(((F(y), y) for y in (x - 0.3 * alpha, x + 0.2 * alpha)), key=lambda t: t[0])
            count += 2
        for d in [] if best[0] < target else order(directions):
            best = min(best, (F(x + alpha * d), x + alpha * d), key=lambda t: t[0])
            count += 1
            if best[0] < target and not complete:
                break
        if best[0] < target:
            (fx, x), alpha = best, min(1.7 * alpha, 0.9)
        else:
            alpha *= 0.6
    return x, fx, alpha, count


def batch(starts, problem=F, steps=STEPS, **options):
    given = {"step": 0.7, "forcing": 0.1, "power": 1.5, "contraction": 0.6, "expansion": 1.7}
    method = tuned("direct-search", problem, 0, given | {"max_step": 0.9} | options)
    oracle = Oracle(problem, generator(3))
    state = next(itertools.islice(iterate(method, starts, oracle, oracle.rng), steps, None))
    return *state, np.broadcast_to(oracle.calls, len(starts))


@pytest.mark.parametrize(("runs", "block"), [(1, 2**12), (5, 2**12), (5, 20)])
@pytest.mark.parametrize("search", [None, towards_origin])
@pytest.mark.parametrize("polling", ["opportunistic", "complete"])
@pytest.mark.parametrize(("option", "matrix"), [("coordinate", AXES), (SKEWED, SKEWED)])
def test_each_run_of_a_batch_is_algorithm_3_1(
    runs, block, search, polling, option, matrix, monkeypatch
):
    monkeypatch.setattr(direct_search, "_BLOCK", block)
    monkeypatch.setattr(direct_search, "_COMPLETE_BLOCK", block)
    starts = 3 * generator(1).normal(size=(runs, N))
    got = batch(starts, directions=option, polling=polling, search=search)
    expected = [algorithm_3_1(x, matrix, polling == "complete", search) for x in starts]
    for ours, plain in zip(got, zip(*expected, strict=True), strict=True):
        np.testing.assert_allclose(ours, plain, rtol=1e-9)


def test_random_polling_reorders_at_every_iteration():
    rng = generator(3)
    expected = algorithm_3_1(F.x0, AXES, False, None, lambda d: d[rng.random(len(d)).argsort()])
    for ours, plain in zip(batch(F.x0[None]), expected, strict=True):
        np.testing.assert_allclose(ours[0], plain)


def test_contractions_fill_their_interval():
    alpha = batch(np.zeros((500, N)), steps=1, contraction=(0.2, 0.6))[2] / 0.7
    assert 0.2 <= alpha.min() < 0.21 < 0.59 < alpha.max() <= 0.6


def test_a_decrease_of_exactly_rho_is_not_sufficient():
    x, _, alpha, _ = batch(
        np.ones((1, 1)), zv.problems.sphere(1), 1, step=1, max_step=1, forcing=0.5
    )
    assert (x[0, 0], alpha[0]) == (1, 0.6)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("polling", ["random", "complete"])
def test_undefined_values_are_worse_than_any_other(bad, polling):
    holed = replace(F, value=lambda x: np.where(x[..., 0] > 0.5, bad, F(x)))
    fx = batch(np.ones((4, N)), holed, 150, polling=polling, search="gaussian")[1]
    assert np.all(fx < 1e-3)


@pytest.mark.parametrize("directions", ["coordinate", "minimal", "rotated"])
@pytest.mark.parametrize("polling", ["random", "complete"])
def test_no_matrix_of_directions_is_built_at_large_n(directions, polling):
    n = 3000
    problem = replace(zv.problems.sphere(n), value=lambda x: -x[..., 0])
    tracemalloc.start()
    fx = batch(np.zeros((1, n)), problem, 1, directions=directions, polling=polling)[1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fx[0] < 0
    assert peak < 8 * n * n


def test_two_point_gaussian():
    rng, x, nu = generator(3), F.x0, 1.5
    scale = 5 / (3 * (N + 4)) * np.sqrt(2**-16 / (2 * nu)) * np.linalg.norm(x)
    for k in range(8):
        u1, u2 = (u / np.linalg.norm(u) for u in rng.standard_normal((2, N)))
        first, second = scale / (k + 1), scale / (N * (k + 1)) ** 2
        x = x - (F(x + first * u1 + second * u2) - F(x + first * u1)) / second * u2 / nu
    ours = zv.simulate("two-point-gaussian", F, runs=1, iterations=8, seed=3)
    np.testing.assert_allclose(ours.x[0], x, atol=1e-8)
    assert ours.evaluations[0] == 16


def test_gaussian_directions_take_a_step_that_converges():
    problem, options = zv.problems.sphere(20), {"directions": "gaussian"}
    x = zv.simulate("two-point-gaussian", problem, runs=8, iterations=200, options=options).x
    assert problem(x).max() < 1e-3


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("direct-search", {"step": 0}, "step must be"),
        ("direct-search", {"power": 1}, "power must be above 1"),
        ("direct-search", {"contraction": 1}, "contraction must be below 1"),
        ("direct-search", {"contraction": (0.6, 0.5)}, "increasing order"),
        ("direct-search", {"contraction": [0.1, 0.2, 0.3]}, "number or a pair"),
        ("direct-search", {"expansion": 0.5}, "expansion must be at least 1"),
        ("direct-search", {"max_step": 0.5}, "max_step must be at least step"),
        ("direct-search", {"max_step": None}, "max_step must be at least step"),
        ("direct-search", {"polling": "compete"}, "did you mean 'complete'"),
        ("direct-search", {"search": 3}, "unknown search step"),
        ("direct-search", {"directions": [[1], [-1]]}, "length 1, and the points 3"),
        ("two-point-gaussian", {"mu": 0}, "mu must be"),
        ("two-point-gaussian", {"smoothness": 0}, "smoothness must be"),
        ("two-point-gaussian", {"directions": "cube"}, "unknown law"),
    ],
)
def test_bad_options_are_named(method, options, message):
    with pytest.raises(InputError, match=message):
        zv.simulate(method, F, options=options)
