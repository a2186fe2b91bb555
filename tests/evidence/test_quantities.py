"""Runs are drawn no longer than a verdict needs, and their shortcuts change no value."""

import itertools

import numpy as np
import pytest
import sympy as sp

from bounds import Claim, Statement
from zoverify.core.random import generator
from zoverify.evidence.quantities import BEST_GAP, DIVERGED, GAP, measured, sampler
from zoverify.evidence.runs import recorded
from zoverify.harness.claims import judge_claim
from zoverify.problems import sphere
from zoverify.stats.sequential import Budget

LAST = 200
LIMITED = Statement("mine.limited", "", [Claim("gap", "<=", sp.Symbol("limit"))])


def judged(limits, source=lambda rng: rng):
    """Judge a gap of χ²₁/2 at k = 1 and k = LAST. Also return the size and length of each draw."""
    draws = []

    def runs(rng, count):
        draws.append(drawn := [count, 0])
        rng = source(rng)
        yield np.ones((count, 1))
        for drawn[1] in itertools.count(1):
            yield rng.standard_normal((count, 1))

    k = np.array([1, LAST])
    (seen,) = measured(GAP, runs, sphere(1), k, {"k": k, "limit": np.array(limits)})
    draws.clear()
    budget = Budget(1e-6, rounds=10, patience=8)
    return judge_claim(LIMITED, seen, 1.0, budget, generator(0)), draws


def test_a_close_point_early_on_is_pursued_by_short_runs_drawn_together():
    found, draws = judged([0.6, 50.0])
    assert found.verdict == "holds"
    assert found.samples == sum(size for size, _ in draws) > 1024
    assert [length for _, length in draws] == [LAST] + [1] * (len(draws) - 1)
    assert len(draws) <= 1 + np.log2(found.samples / draws[0][0])


@pytest.mark.parametrize(("limits", "k"), [([0.4, 50.0], 1), ([50.0, 0.4], LAST)])
def test_a_close_point_is_refuted_wherever_it_is(limits, k):
    found, _ = judged(limits)
    assert (found.verdict, found.at["k"]) == ("violated", k)


def test_runs_that_seed_themselves_are_still_refused():
    with pytest.raises(ValueError, match="same samples every time"):
        judged([0.6, 50.0], lambda _: generator(1))


def test_runs_that_share_a_spawned_generators_draws_are_not_taken_for_deterministic():
    def runs(rng, count):
        child = rng.spawn(1)[0]
        return (np.full((count, 1), child.standard_normal()) for _ in itertools.count())

    (seen,) = measured(GAP, runs, sphere(1), np.array([3]), {"k": np.array([3]), "limit": 0.6})
    with pytest.raises(ValueError, match="not independent"):
        judge_claim(LIMITED, seen, 1.0, Budget(1e-6, rounds=10, patience=8), generator(0))


@pytest.mark.parametrize("combine", [np.add, np.minimum])
@pytest.mark.parametrize("n", [1, 30, 3000])
def test_combined_observations_against_a_plain_loop(combine, n):
    def in_place(rng, count):
        x = np.ones((count, n))
        while True:
            yield x
            x += rng.standard_normal(x.shape)

    weights, at, value = np.linspace(1, 2, 300), [0, 1, 7, 250], sphere(n).value
    path = itertools.islice(in_place(generator(0), 5), 251)
    expected = combine.accumulate([w * value(x) for w, x in zip(weights, path, strict=False)])
    found = recorded(in_place, value, at, weights, combine)(generator(0), 5)
    np.testing.assert_allclose(found, expected[at].T, rtol=1e-12)


def test_an_earlier_best_does_not_hide_a_run_that_diverges():
    def runs(_rng, count):
        return (np.full((count, 1), x) for x in (2.0, 1.0, np.inf, 0.5))

    best = sampler(BEST_GAP, runs, sphere(1), np.array([1, 3]))(generator(0), 1)
    assert best.tolist() == [[0.5, DIVERGED]]
