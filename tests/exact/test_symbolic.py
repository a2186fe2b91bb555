import mpmath
import pytest
import sympy as sp

from zoverify.exact.gaussian import norm_moment
from zoverify.exact.symbolic import counterexample, proves

n = sp.Symbol("n", positive=True, integer=True)


def test_a_lower_limit_is_used_and_needed():
    claim = (2 * n, "<=", n**2)
    assert proves(*claim, [n >= 2])
    assert counterexample(*claim, [n >= 2]) is None
    assert not proves(*claim)
    assert counterexample(*claim) == {"n": 1}


def test_strict_relations_are_strict():
    assert proves(n, "<=", n**2)
    assert not proves(n, "<", n**2)
    assert counterexample(n, "<", n**2) == {"n": 1}


@pytest.mark.parametrize(("dimension", "p"), [(1, 1), (2, 0.5), (7, 5)])
def test_gaussian_moments_match_the_radial_integral(dimension, p):
    def radial(power):
        return mpmath.quad(
            lambda r: r ** (dimension - 1 + power) * mpmath.exp(-r * r / 2), [0, 1, mpmath.inf]
        )

    assert norm_moment(dimension, p) == pytest.approx(float(radial(p) / radial(0)))
