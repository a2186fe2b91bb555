"""Section 4: random search on nonsmooth and stochastic problems."""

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
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, Derivation, Invariant, Observation, Sampled
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.runs import RUNS, Indices, accumulated, averaged, checkpoints, observed
from zoverify.evidence.smoothing import MU
from zoverify.methods.descent import Descent
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps
from zoverify.papers.nesterov2011.checks.testbed import ITERATIONS, TESTBED
from zoverify.problems.families import family
from zoverify.problems.problem import ROUNDING, Problem
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

STEP = real(1.0, 0.1, 10.0, search=(1e-3, 1e3))
DECAY = choice(0.0, 0.5)
# From a closer start the held kink is not differentiable at x₀, as RS₀ requires.
_START = real(1.0, 3.0, search=(1e-3, 30.0))
_HELD: Parameters = {"problem": "held-kink", "n": 20, "iterations": 999, "step": 1.5}


def step_sums(first: float, decay: float, at: Indices) -> tuple[Array, dict[str, Array]]:
    """Return the steps hₖ that a theorem is about, and its S_N and Σhₖ² at each N in `at`."""
    steps = first / np.arange(1.0, at.max() + 2) ** decay
    return steps, {"N": at.astype(float), "S": np.cumsum(steps)[at], "S2": np.cumsum(steps**2)[at]}


def _first_step(statement: Statement, problem: Problem, iterations: int, decay: float) -> float:
    at = symbols(problem)
    return statement.prescribe("h", n=at["n"], R=at["R"], L0=at["L"], N=0 if decay else iterations)


def _best_gap(
    method: Descent, problem: Problem, at: Indices, claim: str = "", **values: float
) -> Sampled:
    draw = accumulated(method, problem, problem.gap, at, combine=np.minimum)
    most = float(problem.gap(problem.x0))
    return Sampled(draw, RUNS, 0.0, most, at={"N": at, **values}, claim=claim, along="N")


@TESTBED.experiment(
    nonsmooth.thm5,
    nonsmooth.thm5_printed,
    start=_START,
    iterations=ITERATIONS,
    step=STEP,
    decay=DECAY,
    crossed=1,
    also=[_HELD],
)
def directional_rate(
    problem: Problem, statement: Statement, iterations: int, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted gaps of RS₀, with a multiple of the tuned step."""
    first, at = (
        step * _first_step(nonsmooth.eq43, problem, iterations, decay),
        checkpoints(iterations),
    )
    method = tuning.rs(problem, iterations, step=first, decay=decay)
    steps, sums = step_sums(first, decay, at)
    traits = TESTBED.all_traits(problem)
    claim = next(
        (c for c in statement.claims if statement.admits(traits, c.name)), statement.claim()
    )
    draw = accumulated(method, problem, problem.gap, at, steps)
    yield Sampled(draw, RUNS, least=0.0, at=sums, claim=claim.name, along="N")


def _tuned_rate(problem: Problem, iterations: int, decay: float) -> Iterator[Observation]:
    """The best gap of RS₀. A constant step is tuned for one N, so it is judged there alone."""
    method = tuning.rs(problem, iterations, decay=decay)
    if decay:
        yield _best_gap(method, problem, checkpoints(iterations), "decreasing")
    else:
        yield _best_gap(method, problem, np.array([iterations]), "constant")


_HORIZONS = integer(200, 10, 600, more=(3000,), search=(0, 200))


@TESTBED.experiment(nonsmooth.eq43, start=_START, iterations=_HORIZONS, decay=DECAY, crossed=1)
def tuned_rate(problem: Problem, iterations: int, decay: float) -> Iterator[Observation]:
    """RS₀ with the steps (42) and (45)."""
    return _tuned_rate(problem, iterations, decay)


@TESTBED.experiment(
    nonsmooth.eq43_printed,
    start=_START,
    iterations=_HORIZONS,
    decay=DECAY,
    crossed=1,
    also=[{"problem": "held-kink", "n": 48, "iterations": 600}],
)
def tuned_rate_on_kinks(problem: Problem, iterations: int, decay: float) -> Iterator[Observation]:
    """The same on every problem that the printed hypotheses admit."""
    return _tuned_rate(problem, iterations, decay)


def _smoothed_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    first, at = (
        step * _first_step(nonsmooth.eq47, problem, iterations, decay),
        checkpoints(iterations),
    )
    tuner = tuning.ss if problem.stochastic else tuning.rs
    method = tuner(problem, iterations, step=first, decay=decay, mu=mu)
    steps, sums = step_sums(first, decay, at)
    draw = averaged(method, problem, problem.gap, at, steps)
    yield Sampled(draw, RUNS, least=0.0, at={**sums, "mu": mu}, along="N")


@TESTBED.experiment(nonsmooth.thm6, iterations=ITERATIONS, mu=MU, step=STEP, decay=DECAY, crossed=1)
def smoothed_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted mean gap of RS with μ > 0."""
    return _smoothed_rate(problem, iterations, mu, step, decay)


@TESTBED.experiment(nonsmooth.thm7, iterations=ITERATIONS, mu=MU, step=STEP, decay=DECAY, crossed=1)
def stochastic_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted mean gap of SS."""
    return _smoothed_rate(problem, iterations, mu, step, decay)


@TESTBED.experiment(
    nonsmooth.eq47,
    iterations=integer(600, 100, more=(5000,), search=(1, 300)),
    crossed=1,
    also=[{"problem": "cone", "n": 1, "iterations": 2500}],
)
def reaches_accuracy(problem: Problem, iterations: int) -> Iterator[Observation]:
    """RS with the parameters (47), for the ε that these iterations buy."""
    at = symbols(problem)
    eps = tuning.accuracy_47(problem.n, at["L0"], at["R"], iterations)
    method = tuning.rs(problem, iterations, mu=nonsmooth.eq47.prescribe("mu", eps=eps, **at))
    yield _best_gap(method, problem, np.array([iterations]), eps=eps)


@TESTBED.experiment(
    nonsmooth.eq48,
    iterations=ITERATIONS,
    step=STEP,
    crossed=1,
    also=[{"problem": "abs-sum", "n": 1, "iterations": 0, "step": 1.0}],
)
def coordinate_rate(problem: Problem, iterations: int, step: float) -> Iterator[Observation]:
    """The mean gap of the random coordinate method."""
    h, at = step * _first_step(nonsmooth.eq48, problem, iterations, 0.0), checkpoints(iterations)
    method = tuning.random_coordinate(problem, iterations, step=h)
    draw = averaged(method, problem, problem.gap, at)
    yield Sampled(draw, RUNS, least=0.0, at={"N": at, "h": h}, along="N")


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
    iterations, mu, share = 100, 0.0, 1.0
    if statement is nonsmooth.eq48:
        method, share = tuning.random_coordinate(problem, iterations), 1 / problem.n
    elif statement is nonsmooth.eq43:
        method = tuning.rs(problem, iterations)
    else:
        statement, mu = nonsmooth.eq47, problem.radius / 10
        method = tuning.ss(problem, iterations, mu=mu)
    gradient = problem.smoothed_gradient(problem.x0, mu)
    h = _first_step(statement, problem, iterations, 0.0)
    draw = observed(method, problem, lambda x: (problem.x0 - x) @ gradient, [1])
    expected = share * h * problem.metric.dual_norm(gradient) ** 2
    yield Agreement("the mean of the first step", draw, expected, 4096)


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
