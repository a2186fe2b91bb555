"""The paper's checks must be able to fail."""

import pytest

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
    assert verified(f"nesterov2011.{name}")[f"nesterov2011.{name}"].ratio == pytest.approx(
        1, abs=1e-4
    )
