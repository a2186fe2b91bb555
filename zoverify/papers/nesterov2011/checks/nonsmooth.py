"""Section 4: random search on nonsmooth and stochastic problems."""

from collections.abc import Iterator

import numpy as np

from bounds import Statement
from bounds.nesterov2011 import nonsmooth
from zoverify.core.arrays import Array
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.horizon import stations
from zoverify.evidence.measurements import Measurement, Observation
from zoverify.evidence.quantities import BEST_GAP, GAP, MEAN_GAP
from zoverify.evidence.runs import Indices
from zoverify.evidence.smoothing import MU
from zoverify.papers.nesterov2011.checks.real_runs import affordable, along, prescribed_run
from zoverify.papers.nesterov2011.checks.testbed import ITERATIONS, TESTBED
from zoverify.problems.problem import Problem
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

STEP = real(1.0, 0.1, 10.0, search=(1e-3, 1e3))
DECAY = choice(0.0, 0.5)
# From a closer start the held kink is not differentiable at x₀, as RS₀ requires.
_START = real(1.0, 3.0, search=(1e-3, 30.0))
# The minimiser of f_μ lies 0.7μ up the gentle side, and short steps settle there.
_LOPSIDED: Parameters = {
    "problem": "kinks(knots=0 levels=-0.3:1)",
    "start": 0.1,
    "iterations": 1000,
    "mu": 1.0,
    "step": 5.0,
}
_LONG_RUNS: list[Parameters] = [
    {"problem": "cone", "n": 1, "iterations": 300, "mu": 1e-3, "step": 0.6},
    {"problem": "cone", "n": 8, "iterations": 1000, "mu": 1e-3},
]


def step_sums(first: float, decay: float, at: Indices) -> tuple[Array, dict[str, Array]]:
    """Return the steps hₖ that a theorem is about, and its S_N and Σhₖ² at each N in `at`."""
    steps = first / np.arange(1.0, at.max() + 2) ** decay
    return steps, {"S": np.cumsum(steps)[at], "S2": np.cumsum(steps**2)[at]}


def first_step(statement: Statement, problem: Problem, iterations: int, decay: float) -> float:
    """Return the h₀ that a statement prescribes. A decreasing step starts where N = 0 would."""
    at = symbols(problem)
    return statement.prescribe("h", n=at["n"], R=at["R"], L0=at["L"], N=0 if decay else iterations)


def weighted_gaps(
    problem: Problem, statement: Statement, iterations: int, step: float, decay: float
) -> Iterator[Measurement]:
    """Measure the left side of (41), for the sharpest claim that admits the problem."""
    first, k = step * first_step(nonsmooth.eq43, problem, iterations, decay), stations(iterations)
    method = tuning.rs(problem, iterations, step=first, decay=decay)
    steps, sums = step_sums(first, decay, k)
    traits = TESTBED.all_traits(problem)
    claim = next(
        (c for c in statement.claims if statement.admits(traits, c.name)), statement.claim()
    )
    return along(GAP._replace(over="sum"), method, problem, k, sums, claim.name, steps)


@TESTBED.experiment(
    nonsmooth.thm5,
    nonsmooth.thm5_printed,
    start=_START,
    iterations=ITERATIONS,
    step=STEP,
    decay=DECAY,
    crossed=1,
    also=[{"problem": "cone", "n": 1, "step": 0.2}, {"problem": "held-kink", "n": 2, "step": 0.2}],
)
def directional_rate(
    problem: Problem, statement: Statement, iterations: int, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted gaps of RS₀, with a multiple of the tuned step."""
    return weighted_gaps(problem, statement, affordable(problem, iterations), step, decay)


def best_gap(problem: Problem, iterations: int, decay: float) -> Iterator[Measurement]:
    """Measure the left side of (43). A constant step is tuned for one N, and judged there alone."""
    method = tuning.rs(problem, iterations, decay=decay)
    if decay:
        return along(BEST_GAP, method, problem, stations(iterations), {}, "decreasing")
    return along(BEST_GAP, method, problem, np.array([iterations]), {}, "constant")


@TESTBED.experiment(
    nonsmooth.eq43,
    start=_START,
    iterations=integer(200, 40, more=(3000,), search=(0, 200)),
    decay=DECAY,
    crossed=1,
    also=[
        {"problem": "cone", "n": 64, "iterations": 300},
        {"problem": "cone", "n": 2, "iterations": 600, "decay": 0.5},
    ],
)
def tuned_rate(problem: Problem, iterations: int, decay: float) -> Iterator[Observation]:
    """RS₀ with the steps (42) and (45)."""
    return best_gap(problem, affordable(problem, iterations), decay)


@TESTBED.experiment(
    nonsmooth.eq43_printed,
    start=_START,
    iterations=integer(40, more=(600,), search=(0, 200)),
    decay=choice(0.0),
    crossed=1,
)
def tuned_rate_on_kinks(problem: Problem, iterations: int, decay: float) -> Iterator[Observation]:
    """RS₀ with the step (42), on every problem that the printed hypotheses admit."""
    return best_gap(problem, affordable(problem, iterations), decay)


def _smoothed_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    first, k = step * first_step(nonsmooth.eq47, problem, iterations, decay), stations(iterations)
    tuner = tuning.ss if problem.stochastic else tuning.rs
    method = tuner(problem, iterations, step=first, decay=decay, mu=mu)
    steps, sums = step_sums(first, decay, k)
    return along(MEAN_GAP, method, problem, k, {**sums, "mu": mu}, weights=steps)


@TESTBED.experiment(
    nonsmooth.thm6,
    iterations=ITERATIONS,
    mu=MU,
    step=STEP,
    decay=DECAY,
    crossed=1,
    also=[_LOPSIDED, *_LONG_RUNS],
)
def smoothed_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted mean gap of RS with μ > 0."""
    return _smoothed_rate(problem, affordable(problem, iterations), mu, step, decay)


@TESTBED.experiment(
    nonsmooth.thm7,
    iterations=ITERATIONS,
    mu=MU,
    step=STEP,
    decay=DECAY,
    crossed=1,
    also=[case | {"noise": "bounded", "sigma": 0.1} for case in (_LOPSIDED, *_LONG_RUNS)],
)
def stochastic_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted mean gap of SS."""
    return _smoothed_rate(problem, affordable(problem, iterations), mu, step, decay)


@TESTBED.experiment(
    nonsmooth.eq47,
    n=integer(1, more=(2, 4), search=(1, 8)),
    iterations=integer(700, more=(5000,), search=(400, 1000)),
    crossed=1,
    search=0.5,
    also=[{"problem": "cone", "n": 4, "iterations": 1100}],
)
def reaches_accuracy(problem: Problem, iterations: int) -> Iterator[Observation]:
    """RS with the parameters (47), for an ε under the first gap if `iterations` allow it."""
    at = symbols(problem)
    finest = tuning.accuracy_47(problem.n, at["L0"], at["R"], affordable(problem, iterations))
    eps, count = prescribed_run(nonsmooth.eq47, problem, finest)
    method = tuning.rs(problem, count, mu=nonsmooth.eq47.prescribe("mu", eps=eps, **at))
    return along(BEST_GAP, method, problem, np.array([count]), {"eps": eps})


@TESTBED.experiment(
    nonsmooth.eq48,
    iterations=ITERATIONS,
    step=STEP,
    crossed=1,
    also=[{"problem": "abs-sum", "n": 1, "iterations": count} for count in (0, 99)],
)
def coordinate_rate(problem: Problem, iterations: int, step: float) -> Iterator[Observation]:
    """The mean gap of the random coordinate method."""
    iterations = affordable(problem, iterations)
    h = step * first_step(nonsmooth.eq48, problem, iterations, 0.0)
    method = tuning.random_coordinate(problem, iterations, step=h)
    return along(MEAN_GAP, method, problem, stations(iterations), {"h": h})
