import numpy as np
import pytest

from zoverify.core.queries import resolve
from zoverify.core.random import generator
from zoverify.papers.ghadimi2013.reproductions import warehouse
from zoverify.papers.ghadimi2013.reproductions.comparison import FIRST_ORDER, Results
from zoverify.papers.ghadimi2013.reproductions.inventory import Penalised
from zoverify.papers.ghadimi2013.reproductions.sparse_data import least_squares, sigmoid_svm


def plain_simulation(s, S, arrivals, demands, lead_times):
    calendar = [(t, "customer", d) for t, d in zip(arrivals, demands, strict=True) if t < 100]
    calendar += [(day, "review", lead) for day, lead in enumerate(lead_times)] + [(100, "end", 0)]
    level, now, cost = 60.0, 0.0, 0.0
    while calendar:
        calendar.sort()
        time, kind, size = calendar.pop(0)
        cost += (time - now) * (level if level > 0 else -5 * level)
        now = time
        if kind == "review" and level < s:
            cost += 32 + 3 * (S - level)
            calendar.append((time + size, "delivery", S - level))
        level += {"customer": -size, "delivery": size}.get(kind, 0)
    return cost / 100


@pytest.mark.parametrize("policy", [(23.7, 64.5), (10.0, 100.0), (70.0, 71.5), (-20.5, 5.0)])
def test_the_inventory_against_an_event_calendar(policy):
    rng = generator(0)
    day = rng.exponential(0.1, 1250).cumsum(), rng.integers(1, 5, 1250), rng.uniform(0.5, 1, 100)
    cost = warehouse.daily_cost(np.array(policy), warehouse.events(*day))
    assert cost == pytest.approx(plain_simulation(*policy, *day), rel=1e-12)


def test_the_papers_best_policy_has_its_published_cost():
    costs = warehouse.daily_cost(
        np.tile([23.7, 64.5], (300, 1)), warehouse.draw(generator(1), (300,))
    )
    assert costs.mean() == pytest.approx(118.47, rel=0.015)


def test_the_penalty_enters_by_its_exact_gradient():
    asking = Penalised(0.1).step(np.array([[-2.0, 1], [5, 4], [1, 2]]), 0.5, generator(0))
    step = resolve(asking, lambda _: np.zeros((2, 3)))
    np.testing.assert_allclose(step, [[-200, 0], [100, -100], [0, 0]])


@pytest.mark.parametrize("name", ["least squares", "svm"])
def test_samples_average_to_the_learning_problems(name):
    rng = generator(2)
    truth, x, u = rng.normal(size=(3, 12))
    task = least_squares(truth, 0.5) if name != "svm" else sigmoid_svm(truth, x, 100_000, rng)[0]
    problem, noise = task.problem, task.problem.stochastic
    xi = noise.draw(rng, (100_000,))
    assert noise.value(x, xi).mean() == pytest.approx(problem(x), rel=0.02)
    np.testing.assert_allclose(noise.gradient(x, xi).mean(axis=0), problem.gradient(x), atol=0.01)
    slope = (problem(x + 1e-6 * u) - problem(x - 1e-6 * u)) / 2e-6
    assert slope == pytest.approx(problem.gradient(x) @ u, rel=1e-5)


def test_the_coefficients_behind_the_labels_make_no_errors():
    rng = generator(3)
    truth = rng.normal(size=200)
    _, error = sigmoid_svm(truth, truth, 1500, rng)
    assert error(np.array([truth, -truth])) == pytest.approx([0, 100], abs=0.2)


def test_an_ordering_needs_most_rows():
    low_first = np.array([[1.0, 1], [2, 4], [0, 0], [0, 0]])
    results = Results(FIRST_ORDER, "row", {(1,): low_first, (2,): low_first, (3,): -low_first})
    assert results.below(0, 1).holds
    assert not results.below(1, 0).holds
    assert results.below(0, 1, "variance").evidence == "in 3 of 3 rows"


def test_a_reduced_run_counts_its_rows_and_settles_nothing():
    rows = {(1,): np.array([[1.0, 1], [2, 4], [0, 0], [0, 0]])}
    ordering = Results(FIRST_ORDER, "row", rows, reduced=True).below(0, 1)
    assert (ordering.holds, ordering.evidence) == (None, "in 1 of 1 rows")


def test_the_pilot_sample_finds_the_curvature_under_noise():
    from zoverify import problems
    from zoverify.core.queries import resolve
    from zoverify.papers.ghadimi2013.reproductions.pilot import steepest_change
    from zoverify.problems.oracle import Oracle

    rng = np.random.default_rng(0)
    noisy = problems.with_noise(problems.quadratic([3.0] * 4), "gaussian", 0.5)
    asking = steepest_change(rng.random((10, 4)), 1e-4, rng, lines=2000)
    assert resolve(asking, Oracle(noisy, rng)) == pytest.approx(3, rel=0.1)
