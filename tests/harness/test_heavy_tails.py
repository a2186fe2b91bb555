"""RG₀ on ‖x‖²/2 with n = 2 and h = 0.55 diverges in mean, while nearly every run converges."""

import numpy as np
import pytest

import zoverify as zv
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps

BLIND = """
    from zoverify.simulation import run
    from zoverify.tuning import tuned

    claim = Statement("my.blind", "", [Claim("q", "<=", 1)])
    problem = zv.problems.sphere(2)
    method = tuned("rg", problem, 200, {"step": 0.55})

    @zv.experiment(claim)
    def square():
        def draw(rng, size):
            return 2 * problem(run(method, problem, size, 200, rng).x)

        yield zv.Sampled(draw, 40, least=0)
"""


def test_the_exact_law_sees_what_sampling_cannot():
    problem = zv.problems.sphere(2)
    assert 2 * descent_gaps(problem, GaussianEstimator(), [0.55] * 200)[-1] == pytest.approx(
        1.2e9, rel=0.05
    )
    runs = zv.simulate("rg", problem, runs=2000, iterations=200, options={"step": 0.55})
    assert np.mean(2 * problem(runs.x)) < 1e-3


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.study) for s in range(1, 40))]
)
def test_it_is_never_reported_as_holding(verified, statement_file, seed):
    result = verified(statement_file(BLIND), seed=seed)["my.blind"]
    assert result.verdict == "inconclusive"
    assert "heavy-tailed" in result.message
