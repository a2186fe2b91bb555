"""The paper's checks must be able to fail."""

import pytest

import bounds
from bounds.traits import CONVEX
from zoverify.methods.fast_gradient import FastGradient
from zoverify.methods.steps import Steps


def test_a_step_that_is_a_fifth_too_long_passes_the_bound_but_not_the_exact_law(
    verified, monkeypatch
):
    monkeypatch.setattr(Steps, "__call__", lambda self, _: 1.2 * self.first)
    result = verified("nesterov2011.thm8.convex")["nesterov2011.thm8.convex"]
    assert result.ratio < 1
    assert result.verdict == "violated"
    assert "RG against its exact law" in result.message


def test_fg_without_momentum_is_caught(verified, monkeypatch):
    step = FastGradient.step
    monkeypatch.setattr(
        FastGradient, "step", lambda self, s, k, rng: step(self, s._replace(v=s.x), k, rng)
    )
    assert verified("nesterov2011.eq63")["nesterov2011.eq63"].verdict == "violated"


@pytest.mark.parametrize("name", ["thm1.smooth", "eq48"])
def test_tight_instances_reach_one(verified, name):
    """Only values without sampling error count, since a sampled tie may pass 1 by chance."""
    outcomes = verified(f"nesterov2011.{name}")[f"nesterov2011.{name}"].outcomes
    ratios = [f.ratio or 0 for o in outcomes for f in o.findings if f.evidence != "sampled"]
    assert max(ratios) == pytest.approx(1, abs=1e-4)


def test_convexity_of_the_smoothed_function_is_claimed_without_a_lower_bound():
    assert bounds.get("nesterov2011.eq12").admits({CONVEX}, "convex")
