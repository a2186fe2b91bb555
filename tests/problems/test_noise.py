import numpy as np
import pytest

from zoverify.core.queries import Gradients, Slopes, Values
from zoverify.evidence.instances import instance
from zoverify.problems.oracle import Oracle

LAWS = ["gaussian", "bounded", "heavy", "finite-sum"]


def oracle_at_start(count, **regime):
    problem = instance("huber", 3, metric="general", **regime)
    return problem, Oracle(problem, np.random.default_rng(0)), np.tile(problem.x0, (count, 1))


@pytest.mark.parametrize("law", LAWS)
def test_noise_has_mean_zero_and_the_stated_constants(law):
    problem, oracle, x = oracle_at_start(200_000, noise=law, sigma=2.0)
    (g,) = oracle(Gradients((x,)))
    noise = g - problem.gradient(x)
    assert problem.metric.dual_norm(noise.mean(axis=0)) < 0.03
    assert np.mean(problem.metric.dual_norm(noise) ** 2) == pytest.approx(
        problem.stochastic.variance, rel=0.03
    )
    if problem.stochastic.lipschitz is not None:
        assert problem.metric.dual_norm(g).max() <= problem.stochastic.lipschitz


@pytest.mark.parametrize("law", LAWS)
def test_the_points_of_a_query_share_their_noise_and_runs_do_not(law):
    _, oracle, x = oracle_at_start(50, noise=law)
    first, second = oracle(Values((x, x.copy())))
    np.testing.assert_array_equal(first, second)
    assert first.std() > 0.1


def test_values_and_slopes_are_those_of_one_sample():
    _, oracle, x = oracle_at_start(4, noise="gaussian")
    u = np.ones_like(x)
    here, ahead = oracle(Values((x, x + 1e-7 * u)))
    oracle.rng = np.random.default_rng(0)
    np.testing.assert_allclose(oracle(Slopes((x,), u))[0], (ahead - here) / 1e-7, atol=1e-4)


@pytest.mark.parametrize("kind", ["oscillating", "rounding", "adversarial"])
def test_errors_reach_delta_and_stay_within_it(kind):
    problem, oracle, _ = oracle_at_start(1, error=kind, delta=0.01)
    points = tuple(0.2 * np.random.default_rng(1).normal(size=(2, 500, 3)))
    errors = np.array(oracle(Values(points))) - problem(points)
    assert 0.009 < np.abs(errors).max() <= 0.01 + 1e-15
    if kind == "adversarial":
        assert np.all((errors[1] - errors[0]) * (problem(points[1]) - problem(points[0])) < 0)


def test_calls_are_counted_for_each_run():
    _, oracle, x = oracle_at_start(2)
    oracle(Values((np.stack([x] * 3),) * 2))
    assert oracle.calls == 6
    oracle(Values((x,), active=np.array([True, False])))
    assert list(oracle.calls) == [7, 6]
