"""The figures' problem against the paper, their tuning, and each figure at a tiny size."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.harness.workers import Workers
from zoverify.papers.gorbunov2020.reproductions import contest, regression
from zoverify.papers.gorbunov2020.reproductions.contest import FACTORS, Panel
from zoverify.papers.gorbunov2020.reproductions.worst_function import worst_function
from zoverify.problems.oracle import Oracle
from zoverify.reproduction.running import Run, reproductions
from zoverify.simulation import states


@pytest.fixture
def briefly(monkeypatch):
    """Run a figure with its panels cut to a few iterations."""
    curve = Panel.curve
    monkeypatch.setattr(
        Panel, "curve", lambda self, *rest: curve(replace(self, iterations=3), *rest)
    )
    return lambda number, full=False, data=None: reproductions()[f"gorbunov2020.fig{number}"](
        Run(full, 0, Workers(), data)
    )


def test_the_problem_has_the_numbers_that_the_authors_notebook_prints():
    problem = worst_function(100, variance=1.0, delta=1.0)
    assert problem.gap(problem.x0) == pytest.approx(202.94578962846785)
    assert math.sqrt(problem.stochastic.variance) == pytest.approx(0.0105351322245623)
    assert problem.f_star == pytest.approx(10 / 8 * (-1 + 1 / 101))
    assert problem.perturbation.delta == pytest.approx(2e-6 / (1000 * (9 + 1 / 101) ** 2), 1e-9, 0)


def test_a_mini_batch_shares_its_points_but_not_its_noise():
    problem = worst_function(8, variance=1e4)
    x, xi = generator(0).standard_normal((2, 8)), generator(1).standard_normal((3, 2))
    a = np.arange(8) / math.sqrt(140)
    values = problem.stochastic.value(np.broadcast_to(x, (3, 2, 8)), xi)
    np.testing.assert_allclose(values, problem(x) + xi * (x @ a))


@pytest.mark.parametrize(
    ("label", "name", "options"),
    [
        ("ARDFDS_E", "ardfds", {"step": 5 / (48 * 64 * 10)}),
        (
            "RDFDS_NE",
            "rdfds",
            {"norm": 1, "centre": "origin", "output": "last"}
            | {"step": 5 / (480 * (16 * math.log(8) - 8))},
        ),
        ("RSGF", "rg", {"step": 5 / (4 * 12 * 10)}),
    ],
)
def test_each_run_is_the_librarys_method_with_its_own_step(label, name, options):
    problem = worst_function(8)
    method = contest._method(label, problem, 1, np.array([[1.0], [5.0]]))
    *_, last = states(method, Oracle(problem, generator(0)), 2, 10)
    alone = zv.simulate(name, problem, runs=2, iterations=10, options={"mu": 1e-8} | options).x
    np.testing.assert_allclose(last.x[1], alone[1], atol=1e-4)
    assert np.abs(last.x[0] - alone[0]).max() > 1e-2


def test_tuning_passes_over_steps_that_overflow(monkeypatch):
    monkeypatch.setitem(FACTORS, "RDFDS_E", (1.0, 1e50))
    curve = Panel("", partial(worst_function, 8), 200, batch=2).curve("RDFDS_E", 2, 0)
    assert (curve.factor, curve.calls[-1]) == (1.0, 800)
    assert (curve.final < curve.gaps[:, 0]).all()


@pytest.mark.parametrize(
    ("number", "full", "panels"),
    [(1, True, 9), (2, False, 3), (4, True, 9), (5, False, 1), (6, True, 1), (7, False, 1)],
)
def test_a_figure_has_its_panels_and_five_methods(briefly, number, full, panels):
    figures = briefly(number, full).findings.figures
    assert [[line.label for line in figure.series] for figure in figures] == [[*FACTORS]] * panels


@pytest.mark.parametrize("number", [2, 3])
def test_runs_that_reach_nothing_do_not_bear_the_paper_out(briefly, number):
    assert briefly(number).status == "differs"


@pytest.mark.parametrize("number", [4, 5])
def test_a_reduced_run_that_stops_short_settles_nothing(briefly, number):
    assert {ordering.holds for ordering in briefly(number).findings.orderings} == {None}


def test_at_full_size_each_method_must_reach_the_accuracy(briefly):
    assert [ordering.holds for ordering in briefly(4, True).findings.orderings[1:]] == [False] * 4


def test_partly_separable_data_get_a_ridge_and_say_so(briefly, tmp_path):
    path = tmp_path / "data"
    path.write_text("1 1:1\n1 2:1\n1 2:1 3:1\n-1 2:1\n-1 3:1\n1 3:2\n-1 2:1 3:1\n")
    assert any("ridge" in line for line in briefly(6, data=path).findings.assumed)
    problem = regression._problem(path, 1e-8, sampled=True)
    assert problem.gap(problem.x0) == pytest.approx(10)
    assert np.count_nonzero(problem.x0 - problem.x_star) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 1:1 3:1\n-1 2:1\n", "is separable"), ("1 1:1\n-1 1:1\n", "at least 3 features")],
)
def test_data_that_cannot_serve(briefly, tmp_path, text, message):
    (path := tmp_path / "data").write_text(text)
    with pytest.raises(InputError, match=message):
        briefly(7, data=path)
