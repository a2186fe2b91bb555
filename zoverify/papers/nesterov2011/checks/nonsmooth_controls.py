"""Section 4: exact laws, invariants and algebra, which catch what its loose bounds would pass."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.nesterov2011 import nonsmooth
from bounds.nesterov2011 import symbols as s
from zoverify.core.arrays import Array, norm
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import (
    Agreement,
    Derivation,
    Invariant,
    Observation,
)
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.runs import RUNS, batch_for, observed
from zoverify.papers.nesterov2011.checks.nonsmooth import first_step, step_sums
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps
from zoverify.papers.nesterov2011.checks.testbed import TESTBED
from zoverify.problems.families import family
from zoverify.problems.problem import ROUNDING, Problem
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols


@TESTBED.experiment(
    nonsmooth.thm5,
    nonsmooth.thm6,
    problem=choice("ellipsoid"),
    n=integer(2, 8),
    metric=choice("general"),
    start=real(1.0),
    crossed=1,
)
def decreasing_steps_law(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """RS is linear on a quadratic, so its code can be held to an exact law there."""
    mu, iterations = problem.radius / problem.n * (statement is nonsmooth.thm6), 20
    first = 1 / ((problem.n + 4) * symbols(problem)["L1"])
    method = tuning.rs(problem, iterations, step=first, decay=0.5, mu=mu)
    steps, _ = step_sums(first, 0.5, np.array([iterations - 1]))
    gaps = descent_gaps(problem, GaussianEstimator(mu), steps)
    yield follows_law("RS", method, problem, gaps)


def _first_step_law(problem: Problem, statement: Statement) -> Iterator[Observation]:
    iterations, mu, share = 100, 0.0, 1.0
    if statement is nonsmooth.eq48:
        method, share = tuning.random_coordinate(problem, iterations), 1 / problem.n
    elif statement is nonsmooth.eq43:
        method = tuning.rs(problem, iterations)
    else:
        statement, mu = nonsmooth.eq47, problem.radius / max(problem.n, 10)
        method = tuning.ss(problem, iterations, mu=mu)
    gradient = problem.smoothed_gradient(problem.x0, mu)
    h = first_step(statement, problem, iterations, 0.0)
    draw = observed(method, problem, lambda x: (problem.x0 - x) @ gradient, [1])
    expected = share * h * problem.metric.dual_norm(gradient) ** 2
    batch = 2 * batch_for(problem.n)
    yield Agreement("the mean of the first step", draw, expected, batch)


@TESTBED.experiment(
    nonsmooth.eq43,
    nonsmooth.eq47,
    nonsmooth.eq48,
    nonsmooth.thm7,
    problem=choice("huber", "abs-sum"),
    n=integer(2, 8),
    start=real(1.0),
    crossed=1,
)
def first_step_law(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """The mean of the first step is the theorem's h times the smoothed gradient."""
    return _first_step_law(problem, statement)


@experiment(nonsmooth.eq47, n=integer(64, more=(1000,)))
def first_step_for_large_n(statement: Statement, n: int) -> Iterator[Observation]:
    """The same law on a Huber function, where the N of (47) is out of reach."""
    return _first_step_law(family("huber", n), statement)


# How far points lie outside each family's set, written without its projection.
_OUTSIDE: dict[str, Callable[[Array], Array]] = {
    "box": lambda x: np.abs(x).max(axis=-1) - 1 / math.sqrt(x.shape[-1]),
    "ball": lambda x: norm(x) - 1,
    "orthant": lambda x: -x.min(axis=-1),
    "simplex": lambda x: np.maximum(np.abs(x.sum(axis=-1) - 1), -x.min(axis=-1)),
}


@experiment(nonsmooth.thm5, nonsmooth.thm6, problem=choice(*_OUTSIDE), n=integer(8))
def stays_feasible(rng: Generator, problem: str, n: int) -> Iterator[Observation]:
    """A problem's x* comes from the projection that RS uses, so a wrong one would not show."""
    built, iterations = family(problem, n), 30
    method = tuning.rs(built, iterations, step=1.0)
    outside = observed(method, built, _OUTSIDE[problem], range(iterations + 1))(rng, RUNS)
    yield Invariant("the iterates stay in Q", outside, "<=", 0.0, n * ROUNDING)


@experiment(nonsmooth.eq43)
def tuned_step_algebra() -> Iterator[Observation]:
    """(43) and (44) from (41) and (42)."""
    h, bound = nonsmooth.eq43.parameters[s.h], nonsmooth.eq43.expression
    mean = nonsmooth.thm5.expression.subs(s.S2, (s.N + 1) * h**2) / ((s.N + 1) * h)
    yield Derivation("(41) with the step (42) is (43)", mean, "==", bound)
    (count,) = nonsmooth.eq43.parameters[s.N].args
    positive = {s.R: sp.Symbol("R", positive=True)}
    yield Derivation("(44) makes it ε", bound.subs(s.N, count - 1).subs(positive), "==", s.eps)


@experiment(nonsmooth.eq47)
def accuracy_algebra() -> Iterator[Observation]:
    """(46) with the parameters (47), where N + 1 ≥ N is spare."""
    h, mu = nonsmooth.eq47.parameters[s.h], nonsmooth.eq47.parameters[s.mu]
    bound = nonsmooth.thm6.expression.subs({s.S: (s.N + 1) * h, s.S2: (s.N + 1) * h**2, s.mu: mu})
    reached = bound.subs(s.N, nonsmooth.ITERATIONS_47 - 1).subs(s.R, sp.Symbol("R", positive=True))
    yield Derivation("(46) with the parameters (47) is ε", reached, "==", s.eps)
