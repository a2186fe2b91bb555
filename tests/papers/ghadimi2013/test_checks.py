"""The paper's checks must reach its tight cases and refute its errata."""

import numpy as np
import pytest

from tests.papers.mutant import edit
from zoverify.core.random import generator
from zoverify.methods.two_phase import TwoPhase
from zoverify.papers.ghadimi2013.checks.misses import rare_miss, restopped_miss
from zoverify.problems import sphere, with_noise
from zoverify.simulation import run
from zoverify.tuning import tuned


@pytest.mark.parametrize("name", ["thm2.1.nonconvex", "eq2.19", "lem2.3.moment", "eq3.11"])
def test_tight_instances_reach_one(verified, name):
    result = verified(f"ghadimi2013.{name}")[f"ghadimi2013.{name}"]
    assert (result.as_expected, result.ratio) == (True, pytest.approx(1, abs=1e-4))


def test_the_second_condition_on_mu_alone_leaves_a_floor(verified):
    (result,) = verified("ghadimi2013.cor3.3.convex.printed").values()
    assert result.verdict == "violated"
    assert {"exact", "sampled"} <= set(result.evidence)


@pytest.mark.parametrize(
    "name", ["thm2.4.tail", "thm3.4.tail", "thm3.2.nonconvex", "cor3.3.convex"]
)
def test_real_runs_are_informative_and_need_every_term(verified, name):
    result = verified(f"ghadimi2013.{name}")[f"ghadimi2013.{name}"]
    assert result.as_expected
    assert result.rate_ratio > 0
    assert "sampled" in result.rate_evidence
    assert all(term.needed for term in result.terms)


@pytest.mark.parametrize("part", ["tail", "complexity"])
@pytest.mark.parametrize("result", ["thm2.4", "cor2.5"])
def test_the_claim_itself_fails_if_the_first_candidate_is_always_taken(verified, result, part):
    id_ = f"ghadimi2013.{result}.{part}"
    with edit(TwoPhase.select, ".argmin(axis=0)", ".argmin(axis=0) * 0")():
        findings = [found for o in verified(id_)[id_].outcomes for found in o.findings]
    assert any(found.verdict == "violated" and found.informative for found in findings)


@pytest.mark.parametrize(("sampler", "runs"), [(rare_miss, 40_000), (restopped_miss, 8000)])
def test_reusing_trajectories_agrees_with_counting_misses(sampler, runs):
    problem = with_noise(sphere(2), "gaussian", 1.0)
    method = tuned("2-rsg", problem, 6, {"candidates": 2, "samples": 1})
    counted = np.mean(2 * problem(run(method, problem, 40_000, 6, generator(0)).x) > 0.5)
    weighed = np.mean(
        [sampler(method, problem, 0.5)(generator(i), runs // 20) for i in range(1, 21)]
    )
    assert 0.1 < counted < 0.9
    assert weighed == pytest.approx(counted, abs=0.01)
