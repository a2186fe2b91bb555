"""Theorems 2.2 and 2.9, and (2.6): the gap of either method along a run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np
import sympy as sp

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from bounds.gorbunov2020 import symbols as s
from bounds.gorbunov2020.preliminaries import BEST_T
from bounds.numeric import evaluate
from zoverify.evidence.axes import Parameters, choice, integer
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Exact, Observation
from zoverify.evidence.quantities import GAP, Pace, measured
from zoverify.evidence.runs import RUNS, Indices, checkpoints, runs_of
from zoverify.evidence.testbed import NONE
from zoverify.papers.gorbunov2020.checks.laws import exact_gaps
from zoverify.papers.gorbunov2020.checks.on_quadratics import ISOTROPIC, QUADRATICS
from zoverify.papers.gorbunov2020.checks.testbed import (
    BATCH,
    N_FROM_8,
    SET_UP,
    SLACK,
    TESTBED,
    T,
    constants,
    method_for,
    sampled_rows,
)
from zoverify.problems.noise import ErrorKind
from zoverify.problems.problem import Problem

ERROR_KINDS = choice(*get_args(ErrorKind))
_THEOREMS = (accelerated.thm2_2, plain.thm2_9)
_ITERATIONS = integer(64, more=(300,), search=(1, 64))
# The hard instance of ARDFDS: long enough for the mirror steps to outweigh the gradient steps.
HARD = {"slack": 100.0, "iterations": 960}
# From here the terms in Θ vanish, and each of the others can be made the whole bound.
_AT_THE_MINIMUM: Parameters = {"start": 1e-4, "iterations": 8}
_SHORT_RUNS = Pace(RUNS // 2, 60.0, 0.1, 0.1)


def sampled_gaps(
    statement: Statement,
    problem: Problem,
    set_up: str,
    at: dict[str, float],
    counts: Indices,
    pace: Pace = _SHORT_RUNS,
) -> Iterator[Observation]:
    """Measure the gap of a statement's method after each number of iterations in `counts`."""
    runs = runs_of(method_for(statement, problem, set_up, at), problem)
    for seen in measured(GAP, runs, problem, counts, {**at, "N": counts}, along="N", pace=pace):
        yield replace(seen, traits=TESTBED.all_traits(problem))


@TESTBED.experiment(
    *_THEOREMS,
    set_up=SET_UP,
    t=T,
    batch=BATCH,
    slack=SLACK,
    iterations=_ITERATIONS,
    also=[
        _AT_THE_MINIMUM | {"noise": "gaussian", "t": 1e-5},
        _AT_THE_MINIMUM | {"t": 3.0},
        _AT_THE_MINIMUM | {"error": "adversarial"},
    ],
)
def rate(
    problem: Problem,
    statement: Statement,
    set_up: str,
    t: float,
    batch: int,
    slack: float,
    iterations: int,
) -> Iterator[Observation]:
    """Short runs, in every set-up and regime. They test the floor terms."""
    at = constants(problem, set_up, slack) | {"t": t, "m": batch}
    return sampled_gaps(statement, problem, set_up, at, checkpoints(iterations)[1:])


@experiment(*_THEOREMS, n=N_FROM_8, set_up=SET_UP, batch=BATCH, crossed=1, search=0)
def rate_on_sampled_rows(
    statement: Statement, n: int, set_up: str, batch: int
) -> Iterator[Observation]:
    """Real runs on a logistic regression, where L₂ bounds L(ξ) only in the mean square."""
    problem = sampled_rows(n)[0]
    at = constants(problem, set_up) | {"t": 1e-3, "m": batch}
    return sampled_gaps(statement, problem, set_up, at, checkpoints(64)[1:])


@TESTBED.experiment(
    *_THEOREMS,
    problem=QUADRATICS,
    noise=ISOTROPIC,
    error=NONE,
    t=T,
    batch=BATCH,
    slack=SLACK,
    iterations=integer(600, more=(20_000,), search=(1, 2000)),
    also=[{"t": 1e-7}, {"t": 1e-7, "n": 16, "slack": 300.0, "iterations": 3400}],
)
def exact_rate(
    problem: Problem, statement: Statement, t: float, batch: int, slack: float, iterations: int
) -> Iterator[Observation]:
    """The exact law of the Euclidean method, at every iteration."""
    at = constants(problem, "2-norm", slack) | {"t": t, "m": batch}
    gaps = exact_gaps(statement, problem, at, iterations)[1:]
    yield Exact(
        gaps, at={**at, "N": np.arange(1, iterations + 1)}, along="N", still=problem.gap(problem.x0)
    )


@TESTBED.experiment(
    accelerated.eq2_6,
    error=ERROR_KINDS,
    set_up=SET_UP,
    batch=BATCH,
    slack=SLACK,
    iterations=_ITERATIONS,
    also=[
        {"delta": 1e-10, **HARD},
        _AT_THE_MINIMUM | {"delta": 1e-10, "noise": "gaussian"},
        # The limit on Δ keeps Θ from 0, but less so as n grows.
        _AT_THE_MINIMUM | {"delta": 0.1, "n": 256},
    ],
)
def rate_with_best_t(
    problem: Problem, set_up: str, batch: int, slack: float, iterations: int
) -> Iterator[Observation]:
    """Real runs of ARDFDS. Where Δ is too large for the least Θ, Θ is raised to admit it."""
    at = constants(problem, set_up, slack) | {"m": batch}
    admitting = at["Delta"] / float(evaluate(accelerated.LARGEST_DELTA, at | {"Theta": 1}))
    at["Theta"] = max(at["Theta"], admitting)
    at["t"] = accelerated.eq2_6.prescribe("t", **at)
    return sampled_gaps(accelerated.eq2_6, problem, set_up, at, checkpoints(iterations)[1:])


@experiment(accelerated.eq2_6, plain.cor2_10, plain.cor2_11)
def best_t_algebra(statement: Statement) -> Iterator[Observation]:
    """The theorem's bound with the best t, where Δ is any share of the largest that is allowed."""
    theorem, largest, reached = (
        (accelerated.thm2_2, accelerated.LARGEST_DELTA, accelerated.eq2_6.expression)
        if statement is accelerated.eq2_6
        else (plain.thm2_9, plain.LARGEST_DELTA, plain.AT_BEST_T)
    )
    room = sp.Symbol("room", nonnegative=True)
    positive = {x: sp.Symbol(x.name, positive=True) for x in (s.Theta, s.N)}
    left, right = (
        side.subs(s.t, BEST_T).subs(s.Delta, largest / (1 + room) ** 2).subs(positive)
        for side in (theorem.expression, reached)
    )
    yield Derivation("the bound with t = 2√(Δ/L₂)", left, "<=", right)
