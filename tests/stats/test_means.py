import tracemalloc

import numpy as np
import pytest
from scipy.stats import binomtest, genpareto

from zoverify.stats.binomial import judge_probability, limits
from zoverify.stats.decision import Target
from zoverify.stats.means import judge_mean, look_at
from zoverify.stats.normal import pareto_shape
from zoverify.stats.rounding import judge_values
from zoverify.stats.sequential import Budget, Stage

POSITIVE, ANY = (0.0, np.inf), (-np.inf, np.inf)


def judged(sample, relation, bound, support=POSITIVE, rounds=10):
    rng = np.random.default_rng(0)
    return judge_mean(
        lambda: sample(rng, (1024, 1)),
        relation,
        np.array([bound]),
        Budget(1e-9, rounds=rounds),
        support,
    )


def exponential(rng, shape):
    return rng.exponential(size=shape)


@pytest.mark.parametrize("support", [POSITIVE, ANY])
@pytest.mark.parametrize(
    ("relation", "bound", "verdict"),
    [
        ("<=", 1.2, "holds"),
        ("<=", 1.0, "holds"),
        ("<=", 0.96, "violated"),
        (">=", 0.8, "holds"),
        (">=", 1.0, "holds"),
        (">=", 1.04, "violated"),
        ("==", 1.0, "holds"),
        ("==", 0.92, "violated"),
        ("==", 1.08, "violated"),
    ],
)
def test_verdicts_on_a_known_mean(relation, bound, verdict, support):
    assert judged(exponential, relation, bound, support).verdict == verdict


def test_says_when_it_rests_on_the_normal_approximation():
    assert judged(exponential, "<=", 2.0).approximate
    assert not judged(exponential, "<=", 0.5).approximate
    assert not judged(lambda rng, shape: rng.random(shape), "<=", 0.7, (0.0, 1.0)).approximate


def test_a_constant_sample_refutes_only_when_the_budget_is_spent():
    result = judged(lambda _, shape: np.zeros(shape), "==", 1.0, ANY, rounds=4)
    assert (result.verdict, result.samples) == ("violated", 8 * 1024)


def test_equality_states_its_margin():
    assert "at equality, within 0.0" in judged(exponential, "<=", 1.0).reason


def test_a_small_budget_is_inconclusive_and_says_what_would_decide():
    result = judged(exponential, "<=", 1.0, rounds=1)
    assert result.verdict == "inconclusive"
    assert "would" in result.reason


@pytest.mark.parametrize(
    "sample", [lambda r, s: r.pareto(0.9, s), lambda r, s: r.lognormal(0, 8, s)]
)
def test_heavy_tails_never_hold_however_loose_the_bound_looks(sample):
    result = judged(sample, "<=", 1e30)
    assert result.verdict == "inconclusive"
    assert "heavy" in result.reason


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scale_does_not_matter(scale):
    def sample(rng, shape):
        return scale * exponential(rng, shape)

    assert [judged(sample, "<=", b * scale).verdict for b in (0.8, 1.2)] == ["violated", "holds"]


def test_bad_samples_fail_the_check():
    with pytest.raises(FloatingPointError):
        judged(lambda _, shape: np.full(shape, np.nan), "<=", 1.0)
    with pytest.raises(ValueError, match="outside its declared range"):
        judged(lambda rng, shape: rng.normal(size=shape), "<=", 1.0)


@pytest.mark.parametrize("shape", [-0.3, 0.2, 0.9])
def test_pareto_shape(shape):
    sample = genpareto(shape).rvs(5000, random_state=np.random.default_rng(0))
    assert pareto_shape(np.sort(sample)) == pytest.approx(shape, abs=0.08)


@pytest.mark.parametrize("hits", [0, 7, 40])
def test_binomial_limits_are_scipys(hits):
    assert limits(hits, 40, 1e-4) == pytest.approx(binomtest(hits, 40).proportion_ci(1 - 2e-4))


@pytest.mark.parametrize(
    ("relation", "bound", "verdict"),
    [
        ("<=", 0.4, "holds"),
        ("<=", 0.3, "holds"),
        ("<=", 0.28, "violated"),
        (">=", 0.32, "violated"),
        (">=", 0.2, "holds"),
        ("==", 0.3, "holds"),
        ("==", 0.4, "violated"),
    ],
)
def test_probabilities(relation, bound, verdict):
    rng = np.random.default_rng(0)
    result = judge_probability(
        lambda: 1.0 * (rng.random((1024, 1)) < 0.3), relation, np.array([bound]), Budget(1e-9)
    )
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("value", "relation", "error", "verdict"),
    [
        (1 + 1e-12, "<=", 0, "holds"),
        (1 + 1e-7, "<=", 0, "violated"),
        (1 + 1e-7, "<=", 1e-6, "holds"),
        (1 - 1e-7, ">=", 0, "violated"),
        (1 - 1e-7, "==", 0, "violated"),
        (1.0, "<", 0, "violated"),
        (1 + 1e-12, "<", 0, "inconclusive"),
        (1 - 1e-12, "<", 0, "holds"),
    ],
)
def test_deterministic_values(value, relation, error, verdict):
    assert judge_values(np.array([value]), relation, np.array([1.0]), error).verdict == verdict


@pytest.mark.parametrize("support", [POSITIVE, ANY, (0.0, 50.0)])
def test_a_look_at_many_samples_copies_them_at_most_three_times(support):
    samples = np.random.default_rng(0).exponential(size=2**18)
    before = samples.copy()
    tracemalloc.start()
    look = look_at(samples, Target("==", 1.0, 0.0, 0.05), support, 1e-6, Stage(True, True))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert look.verdict == "holds"
    assert peak < 3.2 * samples.nbytes
    assert np.array_equal(samples, before)
