"""The paper's checks must reach its tight cases, refute its erratum, and be able to fail."""

from dataclasses import replace

import pytest

from zoverify.methods.rdfds import Rdfds


@pytest.mark.parametrize("name", ["eq2.1", "lem2.1.norm", "eqA.6"])
def test_tight_instances_reach_one(verified, name):
    result = verified(f"gorbunov2020.{name}")[f"gorbunov2020.{name}"]
    assert (result.verdict, result.ratio) == ("holds", pytest.approx(1, abs=1e-4))


def test_the_one_norm_prox_function_fails_only_in_the_plane(verified):
    result = verified("gorbunov2020.eq2.1.printed")["gorbunov2020.eq2.1.printed"]
    broken = [outcome for outcome in result.outcomes if outcome.verdict == "violated"]
    assert {outcome.case.parameters["n"] for outcome in broken} == {2}


def test_an_adversary_comes_close_to_the_bound_on_the_bias(verified):
    name = "gorbunov2020.lem2.5.inner"
    assert verified(name, scale_bound=0.6)[name].verdict == "violated"


def test_a_step_one_percent_too_long_passes_the_bound_but_not_the_pseudocode(verified, monkeypatch):
    step = Rdfds.step
    monkeypatch.setattr(
        Rdfds, "step", lambda self, *rest: step(replace(self, alpha=1.01 * self.alpha), *rest)
    )
    result = verified("gorbunov2020.cor2.11")["gorbunov2020.cor2.11"]
    assert (result.verdict, result.ratio < 1) == ("violated", True)
