import numpy as np
import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st

import bounds
from bounds import Claim, Statement, Trait
from bounds.traits import CONVEX, DETERMINISTIC
from zoverify import strategies
from zoverify.core.inputs import InputError

QUIET = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
SEEK = settings(QUIET, max_examples=500, phases=[Phase.generate])
TRUE = [statement.id for statement in bounds.statements() if statement.expected == "holds"]


def searched(statement_id, examples, scale_bound=1.0):
    @settings(QUIET, max_examples=examples, phases=[Phase.generate, Phase.target])
    @given(strategies.cases(statement_id))
    def within_bound(case):
        strategies.check(case, scale_bound)

    within_bound()


@pytest.mark.parametrize("examples", [5, pytest.param(200, marks=pytest.mark.study)])
@pytest.mark.parametrize("statement_id", TRUE)
def test_no_case_breaks_a_true_statement(statement_id, examples):
    searched(statement_id, examples)


@pytest.mark.parametrize(
    ("statement_id", "factor"),
    [("nesterov2011.eq69.tuned.printed", 1.0), ("nesterov2011.thm1.smooth", 0.8)],
)
def test_the_property_can_fail(statement_id, factor):
    with pytest.raises(AssertionError, match="violated"):
        searched(statement_id, 300, factor)


@pytest.mark.parametrize("statement", bounds.statements(), ids=lambda statement: statement.id)
def test_parameters_can_be_drawn_for_every_statement(statement):
    values = find(strategies.parameters(statement), lambda _: True, settings=SEEK)
    assert set(values) == {symbol.name for symbol in statement.symbols}


@settings(QUIET, max_examples=40)
@given(strategies.parameters("nesterov2011.eq58", L1=2.0))
def test_parameters_meet_the_conditions(at):
    assert at["n"] >= 2
    assert at["mu"] <= 5 / (3 * (at["n"] + 4)) * np.sqrt(at["eps"] / 4) * (1 + 1e-12)
    assert at["N"] + 1 >= 16 * (at["n"] + 4) * at["R"] ** 2 / at["eps"] * (1 - 1e-12)


@pytest.mark.parametrize(
    "edge",
    [
        lambda at: at["n"] == 2 and at["N"] == 0,
        lambda at: at["mu"] == 0,
        lambda at: at["eps"] >= 1e6,
        lambda at: at["mu"] > 0.999 * 5 / (3 * (at["n"] + 4)) * np.sqrt(at["eps"] / (2 * at["L1"])),
    ],
)
def test_parameters_reach_the_edges(edge):
    assert edge(find(strategies.parameters("nesterov2011.eq58"), edge, settings=SEEK))


@settings(QUIET, max_examples=40)
@given(st.data())
def test_problems_and_points_are_of_the_statements_class(data):
    problem = data.draw(strategies.problems("nesterov2011.thm7", largest=6))
    assert problem.convex
    assert (problem.stochastic or problem).lipschitz
    assert problem.perturbation is None
    x = data.draw(strategies.points(problem))
    assert problem.gap(x) >= -1e-9 * problem.gap(problem.x0)


@pytest.mark.parametrize(
    "edge",
    [
        lambda p: p.n == 1,
        lambda p: p.stochastic and p.stochastic.variance == 0,
        lambda p: p.stochastic and p.perturbation is None and p.stochastic.variance > 0,
        lambda p: p.radius < 1e-6,
        lambda p: p.radius > 1e5,
    ],
)
def test_problems_reach_the_edges(edge):
    assert edge(find(strategies.problems("nesterov2011.thm7"), edge, settings=SEEK))


def test_a_users_statement():
    n = sp.Symbol("n", positive=True, integer=True)
    mine = Statement("my.claim", "", [Claim("q", "<=", n)], [n > 4, CONVEX, DETERMINISTIC])
    assert find(strategies.dimensions(mine), lambda _: True, settings=QUIET) == 5
    problem = find(strategies.problems(mine), lambda p: p.perturbation, settings=SEEK)
    assert (problem.convex, problem.n > 4, problem.stochastic) == (True, True, None)
    with pytest.raises(InputError, match="no built-in problem"):
        strategies.problems(Statement("my.odd", "", mine.claims, [Trait("f is odd")]))
