"""Each erratum's example, recomputed from the numbers in its text."""

import numpy as np
import pytest
from scipy.stats import norm

import bounds
from bounds.nesterov2011.errata import HELD_ON_A_KINK, SMOOTHING_ERROR_LEFT_OUT
from zoverify.papers.nesterov2011.checks.thin_box import thin_box

THM5, EQ43, TUNED = (
    bounds.get(f"nesterov2011.{name}.printed") for name in ("thm5", "eq43", "eq69.tuned")
)


def test_three_statements_show_two_defects():
    assert THM5.erratum is EQ43.erratum is HELD_ON_A_KINK
    assert TUNED.erratum is SMOOTHING_ERROR_LEFT_OUT


def test_the_printed_form_of_43_leaves_out_our_logarithm():
    assert [claim.name for claim in EQ43.claims] == ["constant"]


def gaps_in_the_thin_box(runs):
    """RS₀ in a plain loop, which shares no code with the library."""
    rng, x, y = np.random.default_rng(0), np.tile(np.eye(1, 30), (runs, 1)), np.zeros((runs, 30))
    for _ in range(1024):
        length = np.linalg.norm(x, axis=1, keepdims=True)
        yield 0.6 * length
        u, v = rng.standard_normal((2, runs, 30))
        outwards = v * ((np.abs(y) == 1e-4) & (y * v > 0))
        slope = 0.6 * np.sum(x * u, axis=1, keepdims=True) / length
        slope += 0.8 * np.linalg.norm(outwards, axis=1, keepdims=True)
        x, y = x - slope * u / 256, np.clip(y - slope * v / 256, -1e-4, 1e-4)


def test_the_thin_box_breaks_41_and_43():
    at = {"n": 60, "L0": 1, "R": 1, "N": 1023}
    assert EQ43.prescribe("h", **at) == pytest.approx(1 / 256)
    assert THM5.evaluate(S2=1024 / 256**2, **at) == pytest.approx(1)
    assert EQ43.evaluate(**at) == pytest.approx(0.25)
    gaps = np.array(list(gaps_in_the_thin_box(200)))
    assert gaps.sum(axis=0).mean() / 256 == pytest.approx(2.34, abs=0.09)
    assert gaps.min(axis=0).mean() == pytest.approx(0.445, abs=0.025)
    assert "2.34 and 0.445" in HELD_ON_A_KINK.example


@pytest.mark.parametrize("y", [(0, 0), (1e-4, -1e-4), (1e-4, 0), (0.3, -1e-4)])
def test_the_thin_box_has_the_slopes_of_its_values(y):
    problem, u = thin_box(4), np.random.default_rng(0).standard_normal((50, 4))
    z = np.array([0.6, -0.8, *y])
    quotients = (problem(z + 1e-7 * u) - problem(z)) / 1e-7
    np.testing.assert_allclose(problem.slope(z, u), quotients, atol=1e-5)
    assert np.all(np.abs(quotients) <= np.linalg.norm(u, axis=1) + 1e-6)


def test_the_ramp_breaks_the_tuned_bound():
    at = {"n": 1, "L0": 1, "R": 1e-4, "eps": 1, "N": 0}
    assert TUNED.prescribe("mu", **at) == 1
    assert TUNED.evaluate(**at) == pytest.approx(0.1)
    assert 0.25 < norm.cdf(1e-4) ** 2 < bounds.get("nesterov2011.eq69.tuned").evaluate(**at)


def test_the_printed_step_costs_the_stated_factor():
    at = {"n": 3, "L0": 2, "R": 5, "eps": 4, "N": 99}
    h, mu = TUNED.prescribe("h", **at), TUNED.prescribe("mu", **at)
    true = bounds.get("nesterov2011.eq69").evaluate(
        S=100 * h, S2=100 * h**2, mu=mu, gap0_mu=2 * 5 + 4, **at
    )
    assert true == pytest.approx((1 + 4 / 20) * TUNED.evaluate(**at))
