import tracemalloc

import numpy as np
import pytest

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.tuning import tuners

PROBLEM = zv.problems.nesterov_quadratic(64)


def test_statistics_are_those_of_the_runs_that_would_be_kept():
    # Three blocks, the last of them short.
    sizes = {"runs": 600, "iterations": 120, "seed": 2}
    gaps = PROBLEM.gap(zv.simulate("rg", PROBLEM, **sizes).x)
    kept = zv.simulate("rg", PROBLEM, observe=PROBLEM.gap, **sizes)
    assert (len(kept.iterations), kept.iterations[0], kept.iterations[-1]) == (101, 0, 120)
    assert kept.mean[[0, -1]] == pytest.approx([-PROBLEM.f_star, gaps.mean()], rel=1e-12)
    assert kept.standard_error[-1] == pytest.approx(gaps.std(ddof=1) / 600**0.5, rel=1e-9)


def test_one_run_has_no_standard_error():
    kept = zv.simulate("rg", PROBLEM, runs=1, iterations=0, observe=PROBLEM)
    assert kept.mean.tolist() == [0]
    assert np.isnan(kept.standard_error).all()


def test_statistics_take_no_more_memory_for_more_runs_or_iterations():
    def peak(runs, iterations):
        tracemalloc.start()
        zv.simulate("rg", PROBLEM, runs=runs, iterations=iterations, observe=PROBLEM.gap)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(512, 5)
    assert max(peak(5120, 5), peak(512, 200)) < 1.2 * peak(512, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 10**9}, "runs × n is 64,000,000,000, past the limit of 50,000,000; with observe"),
        ({"runs": np.int64(2**60)}, "runs × n"),
        ({"iterations": 10**12}, "iterations is 1,000,000,000,000"),
        ({"runs": 10**10, "observe": PROBLEM.gap}, "runs × iterations × n"),
        ({"options": {"batch": 10**9}}, "batch × runs × n"),
        ({"observe": "gap"}, "observe must be a function"),
        ({"observe": PROBLEM.gradient}, "one number a run"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        zv.simulate("rdfds", PROBLEM, **arguments)


@pytest.mark.parametrize("build", [zv.problems.sphere, zv.problems.nesterov_quadratic])
def test_too_many_variables_are_refused(build):
    with pytest.raises(InputError, match="past the limit of 1,000,000"):
        build(10**12)


@pytest.mark.parametrize("name", tuners())
def test_every_method_makes_progress_on_a_quadratic_without_options(name):
    problem = zv.problems.nesterov_quadratic(16)
    runs = zv.simulate(name, problem, runs=8, iterations=100)
    assert problem(runs.x).mean() < problem(problem.x0)


@pytest.mark.parametrize("runs", [3, 3000])
def test_a_function_that_takes_only_rows_of_points_gives_the_same_runs(runs):
    ours = zv.problems.sphere(3)
    rows = zv.problems.Problem("rows", lambda x: (x * x).sum(axis=1) / 2, x0=ours.x0, smoothness=1)
    options = {"step": 0.05, "mu": 0.01}
    mine, built_in = (
        zv.simulate("rg", p, runs=runs, iterations=5, options=options).x for p in (rows, ours)
    )
    np.testing.assert_allclose(mine, built_in, atol=1e-10)
