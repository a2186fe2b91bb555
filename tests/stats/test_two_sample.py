import numpy as np
import pytest
from scipy.stats import binomtest, ks_2samp

from zoverify.core.random import generator
from zoverify.stats.two_sample import distance, judge_exchangeable, judge_same_law


@pytest.mark.parametrize("draw", ["standard_normal", "poisson"])
def test_the_distance_is_scipys_with_and_without_atoms(draw):
    rng = generator(0)
    a, b = getattr(rng, draw)(size=300) * 1.0, getattr(rng, draw)(size=1000) * 2.0
    assert distance(a, b) == pytest.approx(ks_2samp(a, b, method="asymp").statistic)


def test_rounding_does_not_split_an_atom():
    exact = generator(0).integers(3, size=500) / 7
    rounded = exact.astype(np.float32).astype(float)
    assert distance(rounded, exact) > 0.2
    assert distance(rounded, exact, rounding=1e-6) == 0


def test_an_atom_at_zero_may_be_rounded_even_if_it_is_the_median():
    exact = np.repeat([0.0, 1.0], [60, 40])
    assert distance(exact + 1e-16, exact, rounding=1e-6) == 0


def test_false_alarms_are_rarer_than_the_level_and_a_shift_is_seen():
    rng = generator(1)

    def refuted(shift):
        sample, reference = rng.standard_normal((200, 2)), rng.standard_normal((2000, 2))
        return judge_same_law(sample + [0, shift], reference, 0.2).verdict == "violated"  # noqa: RUF005

    assert np.mean([refuted(0.0) for _ in range(200)]) <= 0.2
    assert all(refuted(0.7) for _ in range(20))


@pytest.mark.parametrize("above", [50, 62, 63, 64, 37, 36])
def test_the_sign_test_is_the_exact_binomial_one_and_ignores_ties(above):
    first = np.repeat([1.0, -1.0, 1e-9], [above, 100 - above, 400])
    judged = judge_exchangeable(first, np.zeros(500), 0.01, error=1e-6)
    assert (judged.verdict == "violated") == (binomtest(above, 100).pvalue < 0.01)


def test_nan_is_refused():
    with pytest.raises(FloatingPointError):
        judge_same_law(np.full((5, 1), np.nan), np.zeros((5, 1)), 0.01)
