"""Section 3: one iteration of STP, at the states that real runs visit."""

import copy
import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds.bergou2020 import descent
from bounds.notation import LENGTH
from zoverify.core.arrays import Array, norm
from zoverify.estimators import directions
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import (
    Agreement,
    Exact,
    Invariant,
    Observation,
    Pathwise,
    Sampled,
)
from zoverify.evidence.rounding import value_error
from zoverify.evidence.runs import observed
from zoverify.exact.three_points import contraction
from zoverify.methods.steps import Steps
from zoverify.methods.three_points import FiniteDifference, FromGap, Rule, Scheduled, ThreePoints
from zoverify.papers.bergou2020.checks.prescribed import traced
from zoverify.papers.bergou2020.checks.testbed import LAW, TESTBED, covering, named_law
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states
from zoverify.tuning import bergou2020 as tuning

STEP = real(0.3, 0.01, 10.0, search=(1e-6, 1e3), units=LENGTH)
_ITERATIONS = 30


def _rule(name: str, step: float, problem: Problem) -> Rule:
    """Return a rule whose first step is about `step`, without any constant of the problem."""
    start = float(problem.value(problem.x0))
    height = float(norm(problem.gradient(problem.x0))) * step + abs(start) or 1.0
    if name == "finite-difference":
        return FiniteDifference(height / step**2, step)
    if name in ("gap", "root-gap"):
        power = 1.0 if name == "gap" else 0.5
        return FromGap(step / height**power, start - height, power)
    return Scheduled(Steps(step, 0.5 * (name == "decreasing")))


@TESTBED.experiment(
    descent.lem3_1,
    law=LAW,
    rule=choice("decreasing", "constant", "gap", "root-gap", "finite-difference"),
    step=STEP,
)
def monotone(
    problem: Problem, law: str, rule: str, step: float, rng: Generator
) -> Iterator[Observation]:
    """Every iteration of a few runs, on functions with and without kinks."""
    method = ThreePoints(_rule(rule, step, problem), named_law(law, problem.n))
    x = traced(method, problem, _ITERATIONS, rng).x
    values = problem.value(x)
    at = {"fx": values[:-1], "k": np.arange(_ITERATIONS)[:, None]}
    yield Pathwise(values[1:], value_error(problem, x, 0.0), at=at, along="k")


@TESTBED.experiment(descent.lem3_1, step=STEP, crossed=1, search=0.1)
def probabilistic_descent(problem: Problem, step: float, rng: Generator) -> Iterator[Observation]:
    """DSRM, which section 7 compares with STP and no statement covers, against its description."""
    twin = copy.deepcopy(rng)
    run = list(states(tuning.dsrm(problem, 0, step=step), Oracle(problem, rng), 4, _ITERATIONS))
    points, sizes = [], []
    for x, fx, alpha in run[:-1]:
        move = alpha[:, None] * directions.sphere(twin, x.shape)
        polled = [x + move, x - move]
        passed = [problem.value(y) < fx - alpha**2 for y in polled]
        points.append(np.select([mask[:, None] for mask in passed], polled, x))
        sizes.append(np.where(passed[0] | passed[1], 2 * alpha, alpha / 2))
    # A decrease within rounding of α² could be judged either way.
    error = value_error(problem, np.array(points), 0.0)
    clear = np.array([state.alpha**2 for state in run[:-1]]) > 1e6 * error
    values = problem.value(np.array([state.x for state in run[1:]]))
    expected = np.where(clear, problem.value(np.array(points)), values)
    yield Invariant("DSRM takes the first sufficient decrease", values, "==", expected, error)
    steps = np.array([state.alpha for state in run[1:]])
    yield Invariant("DSRM doubles or halves its step", steps, "==", np.where(clear, sizes, steps))


def _mean_decrease(problem: Problem, law: str, alpha: float) -> float | None:
    """Return E f(x₀) − f(x₁) where it is known: on ‖x‖²/2, or by trying every direction."""
    x, chosen = problem.x0, named_law(law, problem.n)
    if law == problem.name == "sphere" and alpha > 0:
        return float(problem(x)) * (1 - contraction(problem.n, alpha / problem.radius))
    if law not in ("coordinates", "basis"):
        return None
    support = getattr(chosen, "vectors", np.eye(problem.n))
    best = np.minimum(problem.value(x + alpha * support), problem.value(x - alpha * support))
    gains = np.maximum(problem.value(x) - best, 0.0)
    return float(np.average(gains, weights=getattr(chosen, "probabilities", None)))


@TESTBED.experiment(
    descent.lem3_5,
    law=LAW,
    after=integer(0, 5, 40, search=(0, 60)),
    share=real(1.0, 0.5, 3.0, search=(1e-2, 1e2)),
    also=[{"problem": "sphere", "n": 1, "share": 0.5}],
)
def one_step(
    problem: Problem, law: str, after: int, share: float, rng: Generator
) -> Iterator[Observation]:
    """One real step, of a multiple of the best length, from where a run is after some others."""
    chosen = named_law(law, problem.n)
    run = states(tuning.with_law(chosen, problem, after), Oracle(problem, rng), 1, after)
    problem = replace(problem, x0=next(itertools.islice(run, after, None)).x[0])
    at = tuning.constants(problem, chosen) | {
        "grad": float(chosen.norm(problem.gradient(problem.x0)))
    }
    at["alpha"] = alpha = share * descent.lem3_5.prescribe("alpha", **at)
    fx, price = problem.value(problem.x0), at["L"] / 2 * alpha**2
    error = value_error(problem, problem.x0, alpha)

    def left_side(x: Array) -> Array:
        return fx - problem.value(x) + price

    step = observed(ThreePoints(Scheduled(Steps(alpha)), chosen), problem, left_side, [1])
    draw, batch = covering(step, law, problem.n)
    decrease = _mean_decrease(problem, law, alpha)
    if decrease is not None:
        yield Exact(decrease + price, error, at=at)
    # A longer step succeeds too rarely for a two-sided test.
    if decrease is not None and share <= 2:
        yield Agreement("a step against its exact law", draw, decrease + price, batch, error=error)
    else:
        yield Sampled(draw, batch, least=price, error=error, at=at)
