"""With α = 0.05 and a bound that is exactly tight, at most one test in twenty may refute it."""

import math

import numpy as np
import pytest

from zoverify.core.random import generator
from zoverify.stats.binomial import judge_probability
from zoverify.stats.means import judge_mean
from zoverify.stats.sequential import Budget

ALPHA = 0.05
# Each has the mean 1.
LAWS = {
    "two-point": lambda rng, shape: 10.0 * (rng.random(shape) < 0.1),
    "rare": lambda rng, shape: 100.0 * (rng.random(shape) < 0.01),
    "exponential": lambda rng, shape: rng.exponential(size=shape),
    "oracle": lambda rng, shape: rng.normal(size=shape) ** 4 / 3,
    "lognormal": lambda rng, shape: rng.lognormal(-2, 2, shape),
    "pareto 2.5": lambda rng, shape: 1.5 * rng.pareto(2.5, shape),
    "pareto 1.2": lambda rng, shape: 0.2 * rng.pareto(1.2, shape),
}
# The finite-sample test, the normal approximation on its hard side, and both at once.
CLAIMS = [("<=", 0.0), (">=", -math.inf), ("==", 0.0)]
SIZES = [(100, 4), pytest.param(2000, 8, marks=pytest.mark.study)]


def assert_rare(name, judge, seeds):
    alarms = sum(judge(generator(seed)).verdict == "violated" for seed in range(seeds))
    print(f"false alarms, {name}: {alarms} of {seeds}")
    assert alarms <= ALPHA * seeds


@pytest.mark.parametrize(("seeds", "rounds"), SIZES)
@pytest.mark.parametrize(("relation", "least"), CLAIMS)
@pytest.mark.parametrize("law", LAWS)
def test_means(law, relation, least, seeds, rounds):
    budget = Budget(ALPHA, rounds=rounds)

    def judge(rng):
        return judge_mean(
            lambda: LAWS[law](rng, (64, 1)), relation, np.ones(1), budget, (least, math.inf)
        )

    assert_rare(f"{law} {relation}", judge, seeds)


@pytest.mark.parametrize(("seeds", "rounds"), SIZES)
@pytest.mark.parametrize("relation", ["<=", ">=", "=="])
def test_probabilities(relation, seeds, rounds):
    budget = Budget(ALPHA, rounds=rounds)

    def judge(rng):
        return judge_probability(
            lambda: 1.0 * (rng.random((64, 1)) < 0.1), relation, np.array([0.1]), budget
        )

    assert_rare(f"probability {relation}", judge, seeds)
