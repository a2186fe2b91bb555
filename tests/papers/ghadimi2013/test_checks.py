"""The paper's checks must reach its tight cases and refute its errata."""

import numpy as np
import pytest

from zoverify.core.random import generator
from zoverify.papers.ghadimi2013.checks.budgets import rare_miss
from zoverify.problems import sphere, with_noise
from zoverify.simulation import run
from zoverify.tuning import tuned


@pytest.mark.parametrize("name", ["thm2.1.nonconvex", "eq2.19", "lem2.3.moment", "eq3.11"])
def test_tight_instances_reach_one(verified, name):
    result = verified(f"ghadimi2013.{name}")[f"ghadimi2013.{name}"]
    assert (result.verdict, result.ratio) == ("holds", pytest.approx(1, abs=1e-4))


def test_the_printed_smoothing_parameter_leaves_a_floor(verified):
    (result,) = verified("ghadimi2013.cor3.3.convex.printed").values()
    assert result.verdict == "violated"
    assert {"exact", "sampled"} <= set(result.evidence)


def test_weighing_patterns_agrees_with_counting_misses():
    problem = with_noise(sphere(2), "gaussian", 1.0)
    method = tuned("2-rsg", problem, 6, {"candidates": 2, "samples": 1})
    counted = np.mean(2 * problem(run(method, problem, 40_000, 6, generator(0)).x) > 0.5)
    weighed = rare_miss(method, problem, 0.5)(generator(1), 40_000).mean()
    assert 0.1 < counted < 0.9
    assert weighed == pytest.approx(counted, abs=0.01)
