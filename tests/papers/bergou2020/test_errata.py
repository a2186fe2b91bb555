"""The numbers of the note on Lemma 3.4(1), recomputed."""

from math import factorial, gamma, pi, sqrt

import pytest
from scipy.integrate import quad

from bounds.bergou2020 import errata, laws


def area(n):
    return 2 * pi ** (n / 2) / gamma(n / 2)


def sliced(n, power):
    """Appendix A's integral for E|s₁|, with this power of 1 − s₁²."""
    return 2 * area(n - 1) / area(n) * quad(lambda s: s * (1 - s * s) ** power, 0, 1)[0]


@pytest.mark.parametrize("n", [2, 3, 4, 9, 40])
def test_the_appendix_has_half_the_mean(n):
    true, printed = sliced(n, (n - 3) / 2), sliced(n, n - 2)
    assert true == pytest.approx(2 * printed)
    assert laws.sphere.evaluate("mean", n=n, grad2=1) == pytest.approx(true)
    assert laws.sphere_printed.evaluate("mean", n=n, grad2=1) == pytest.approx(printed)


def test_the_example():
    p = 1
    assert factorial(2 * p) / (2 ** (2 * p + 1) * factorial(p) ** 2) == 1 / 4
    assert [sliced(3, 0), sliced(3, 1)] == pytest.approx([1 / 2, 1 / 4])
    assert laws.sphere_printed.erratum is errata.SPHERE


@pytest.mark.parametrize("n", [2, 3, 100, 10**6])
def test_wallis_brackets_the_mean(n):
    assert sqrt(2 / (pi * n)) < laws.sphere.prescribe("mu", n=n) < sqrt(2 / (pi * (n - 1)))
