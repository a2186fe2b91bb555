"""Corollaries 2.3, 2.4, 2.10 and 2.11: the methods with the N, m, Δ and t that they prescribe.

A case fixes the cost, as N and m before rounding, and solves for the ε or Δ and the σ that make the
corollary prescribe it. So Δ and σ are always as large as the corollary allows. These runs are
short; `progress` has those that are long enough to halve the gap.
"""

import math
from collections.abc import Iterator
from typing import Literal, get_args

import numpy as np
import sympy as sp

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from zoverify.evidence.axes import choice, real
from zoverify.evidence.measurements import Invariant, Observation
from zoverify.evidence.testbed import NONE
from zoverify.exact.formulas import evaluate
from zoverify.papers.gorbunov2020.checks.rates import ERROR_KINDS, HARD, sampled_gaps
from zoverify.papers.gorbunov2020.checks.testbed import SET_UP, SLACK, TESTBED, constants, is_plain
from zoverify.problems.noise import ErrorKind, NoiseLaw, with_error, with_noise
from zoverify.problems.problem import ROUNDING, Problem

CONTROLLED = (accelerated.cor2_3, plain.cor2_10)
UNCONTROLLED = (accelerated.cor2_4, plain.cor2_11)


def _solved(formula: sp.Expr, name: str, target: float, at: dict[str, float]) -> float:
    """Return the value of one symbol at which a monotone formula meets a target."""
    from scipy.optimize import brentq

    def miss(log: float) -> float:
        return math.log(evaluate(formula, at | {name: math.exp(log)}) / target)

    return math.exp(brentq(miss, -150, 150))


def prescribed(
    statement: Statement, at: dict[str, float], iterations: float, batch: float = 0.0
) -> dict[str, float]:
    """Add what a corollary prescribes to a problem's constants. A `batch` of 0 means σ = 0."""
    section, at = plain if is_plain(statement) else accelerated, dict(at)
    del at["Delta"]
    if statement in CONTROLLED:
        at["eps"] = _solved(section.ITERATIONS, "eps", iterations, at)
        at["N"] = statement.prescribe("N", **at)
        at["Delta"] = statement.prescribe("Delta", **at)
    else:
        largest = float(evaluate(section.LARGEST_DELTA, at))
        at["Delta"] = min(_solved(section.HORIZON, "Delta", iterations, at), largest)
        at["N"] = statement.prescribe("N", **at)
    if batch:
        formula = section.BATCH if statement in CONTROLLED else section.BATCH_AT_FLOOR
        at["sigma"] = _solved(formula, "sigma", batch, at | {"N": max(at["N"], 1)})
    return at | {name: statement.prescribe(name, **at) for name in ("m", "t")}


def iterations_for(statement: Statement, at: dict[str, float], accuracy: float) -> float:
    """Return N, before rounding, where a corollary promises an accuracy above rounding."""
    if accuracy <= ROUNDING * at["L2"] * at["Theta"]:
        return math.inf
    section = plain if is_plain(statement) else accelerated
    if statement in CONTROLLED:
        return float(evaluate(section.ITERATIONS, at | {"eps": accuracy}))
    delta = _solved(statement.expression, "Delta", accuracy, at)
    return float(evaluate(section.HORIZON, at | {"Delta": delta}))


def with_prescribed_noise(
    problem: Problem, law: NoiseLaw | Literal["none"], kind: ErrorKind, at: dict[str, float]
) -> Problem:
    """Return the problem with the σ and Δ in `at`."""
    problem = problem if law == "none" else with_noise(problem, law, at["sigma"])
    return with_error(problem, kind, at["Delta"])


@TESTBED.experiment(
    *CONTROLLED,
    *UNCONTROLLED,
    noise=NONE,
    error=NONE,
    law=choice("none", *get_args(NoiseLaw)),
    kind=ERROR_KINDS,
    set_up=SET_UP,
    iterations=real(48.5, 0.3, 6.5, more=(300.5,), search=(1e-3, 64.0)),
    batch=real(0.99, 2.99, search=(1e-3, 8.0)),
    slack=SLACK,
    also=[{"iterations": 480.5}, HARD],
)
def with_prescribed_parameters(
    problem: Problem,
    statement: Statement,
    law: NoiseLaw | Literal["none"],
    kind: ErrorKind,
    set_up: str,
    iterations: float,
    batch: float,
    slack: float,
) -> Iterator[Observation]:
    """Real runs, and the theorem's own bound, against the corollary's."""
    at = prescribed(
        statement, constants(problem, set_up, slack), iterations, batch * (law != "none")
    )
    problem = with_prescribed_noise(problem, law, kind, at)
    yield from sampled_gaps(statement, problem, set_up, at, np.array([int(at["N"])]))
    # Without an iteration the gap is at most L₂Θ, by smoothness.
    theorem = plain.thm2_9 if is_plain(statement) else accelerated.thm2_2
    bound = theorem.evaluate(**at) if at["N"] else at["L2"] * at["Theta"]
    yield Invariant("the theorem implies the corollary", bound, "<=", statement.evaluate(**at))
