"""Claims whose truth is known by construction get no wrong verdict from a finite-sample test."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from zoverify.core.random import generator
from zoverify.stats import betting
from zoverify.stats.binomial import judge_probability
from zoverify.stats.means import judge_mean
from zoverify.stats.sequential import Budget

BUDGET = Budget(1e-9, rounds=7, patience=7)
RELATIONS = st.sampled_from(["<=", ">=", "=="])
SIZES = [150, pytest.param(5000, marks=pytest.mark.study)]


def examples(count):
    return settings(max_examples=count, derandomize=True, database=None, deadline=None)


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


def falseness(relation, mean, bound):
    return {"<=": mean - bound, ">=": bound - mean, "==": abs(mean - bound)}[relation]


def assert_sound(judged, relation, mean, bound, margin, rounding):
    """No true claim is refuted, and none holds that is false by more than the margin."""
    wrong_by = falseness(relation, mean, bound)
    if judged.verdict == "violated":
        assert wrong_by > 0
        assert not judged.lower[0] <= bound <= judged.upper[0]
    if judged.verdict == "holds":
        assert wrong_by <= rounding + (margin if judged.reason else 0)


@pytest.mark.parametrize("count", SIZES)
def test_means(count):
    verdicts = []

    @examples(count)
    @given(
        relation=RELATIONS,
        rare=powers(-6, -0.5),
        jump=powers(0, 6) | st.just(0.0),
        bulk=st.sampled_from([0.0, 1.0]),
        scale=powers(-9, 9),
        sign=st.sampled_from([1, -1]),
        offset=st.sampled_from([0.0, 1e3, -1e3, -0.5]),
        factor=st.sampled_from([1.0, 1.0, 0.01, 0.5, 0.9, 1.1, 2.0, 100.0]),
        declared=st.sampled_from(
            [(True, True), (True, True), (True, False), (False, True), (False, False)]
        ),
        seed=st.integers(0, 99),
    )
    def claim(relation, rare, jump, bulk, scale, sign, offset, factor, declared, seed):
        def placed(x):
            return sign * scale * (offset + x)

        def draw():
            return placed(bulk * rng.random((512, 1)) + jump * (rng.random((512, 1)) < rare))

        rng, plain = generator(seed), bulk / 2 + jump * rare
        mean, bound, ends = (
            placed(plain),
            placed(factor * plain),
            sorted([placed(0), placed(bulk + jump)]),
        )
        support = (ends[0] if declared[0] else -math.inf, ends[1] if declared[1] else math.inf)
        judged = judge_mean(draw, relation, np.array([bound]), BUDGET, support)
        if all(declared):
            assert not judged.approximate
        if not judged.approximate:
            margin = 0.05 * min(bound - support[0], support[1] - bound)
            assert_sound(judged, relation, mean, bound, margin, 2e-9 * abs(bound))
            verdicts.append(judged.verdict)

    claim()
    assert min(map(verdicts.count, ["holds", "violated", "inconclusive"])) > count / 20


@pytest.mark.parametrize("count", SIZES)
def test_a_probability_and_its_complement(count):
    verdicts = []

    @examples(count)
    @given(
        RELATIONS,
        powers(-5, -0.31),
        st.sampled_from([1, 1, 0, 0.2, 0.9, 1.1, 2]),
        st.integers(0, 99),
    )
    def claim(relation, p, factor, seed):
        def judged(relation, bound, event):
            rng = generator(seed)
            return judge_probability(
                lambda: 1.0 * event(rng.random((1024, 1))), relation, np.array([bound]), BUDGET
            )

        bound, mirrored = factor * p, {"<=": ">=", ">=": "<=", "==": "=="}[relation]
        plain = judged(relation, bound, lambda u: u < p)
        assert judged(mirrored, 1 - bound, lambda u: u >= p).verdict == plain.verdict
        assert_sound(plain, relation, p, bound, 0.05 * min(bound, 1 - bound), 0)
        verdicts.append(plain.verdict)

    claim()
    assert min(map(verdicts.count, ["holds", "violated", "inconclusive"])) > count / 20


def on_normals(mean, spread, relation, bound):
    rng = generator(0)
    budget = Budget(1e-9, rounds=10)
    return judge_mean(
        lambda: rng.normal(mean, spread, (1024, 1)), relation, np.array([bound]), budget
    )


@pytest.mark.parametrize("offset", [0, 1e3, -1e6])
@pytest.mark.parametrize("relation", ["<=", "=="])
def test_an_offset_changes_no_verdict(relation, offset):
    assert on_normals(offset + 1.1, 1, relation, offset + 1).verdict == "violated"
    assert on_normals(offset + 1, 1, relation, offset + 1).verdict == "holds"


def test_a_large_variance_does_not_hide_a_wrong_sign():
    assert on_normals(-1, 1000, "==", 1).verdict == "inconclusive"
    assert on_normals(0, 1000, "==", 0).verdict == "holds"


@pytest.mark.parametrize("size", [50, 5000])
@pytest.mark.parametrize("power", [1, 8])
def test_the_betting_limit_is_that_of_a_plain_search_or_just_under(size, power):
    x = np.abs(generator(0).normal(size=size)) ** power

    def surplus(m):
        return max(np.log1p(bet * (x / m - 1)).sum() for bet in betting._BETS[:, 0]) - math.log(
            16e6
        )

    exact, found = brentq(surplus, 1e-12, x.mean()), betting.lower_limit(x, 1e-6)
    assert exact - 0.02 * (x.mean() - exact) <= found <= exact * (1 + 1e-9)
