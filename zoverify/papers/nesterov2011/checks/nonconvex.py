"""Section 7: nonconvex problems."""

from collections.abc import Iterator

import numpy as np

from bounds import Statement
from bounds.nesterov2011 import nonconvex
from bounds.nesterov2011 import symbols as s
from bounds.notation import VALUE
from zoverify.evidence.axes import integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.horizon import stations
from zoverify.evidence.measurements import At, Derivation, Observation
from zoverify.evidence.quantities import Quantity
from zoverify.evidence.smoothing import MU, has_closed_form
from zoverify.papers.nesterov2011.checks.nonsmooth import DECAY, STEP, step_sums
from zoverify.papers.nesterov2011.checks.real_runs import affordable, along
from zoverify.papers.nesterov2011.checks.testbed import ITERATIONS, MU_OR_ZERO, TESTBED
from zoverify.problems.problem import Problem
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

# The bounds for a Lipschitz f fall soonest where x₀ is two or three μ from a kink.
_BUMP = "kinks(knots=0:0.2:0.3 levels=-1:1:-1:1 rest=0)"
_SHORT = integer(50, more=(1000,), search=(0, 100))


def _stationarity(mu: float) -> Quantity:
    """Return the mean of ‖∇f_μ‖² along a run."""
    return Quantity(lambda p: lambda x: p.metric.dual_norm(p.smoothed_gradient(x, mu)) ** 2, "mean")


@TESTBED.experiment(
    nonconvex.eq68,
    where=has_closed_form,
    iterations=ITERATIONS,
    mu=MU_OR_ZERO,
    crossed=1,
    also=[
        *({"problem": "sines", "n": n, "mu": 0.1} for n in (1, 8, 64)),
        {"problem": "sines", "n": 8, "mu": 1e-3, "iterations": 400},
    ],
)
def smooth_rate(problem: Problem, iterations: int, mu: float) -> Iterator[Observation]:
    """The mean of ‖∇f_μ‖² along the scheme (66)."""
    h, k = (
        nonconvex.eq68.prescribe("h", **symbols(problem)),
        stations(affordable(problem, iterations)),
    )
    method = tuning.rs(problem, iterations, step=h, mu=mu)
    return along(_stationarity(mu), method, problem, k, {"mu": mu})


@TESTBED.experiment(
    nonconvex.eq69,
    where=has_closed_form,
    iterations=_SHORT,
    mu=MU,
    step=STEP,
    decay=DECAY,
    crossed=1,
    search=0.5,
    also=[
        *({"problem": "double-well", "n": n} for n in (1, 8)),
        {"problem": "cone", "step": 1e3},
        {"problem": _BUMP, "iterations": 1500, "mu": 0.4, "step": 0.5},
        {"problem": "ramp", "n": 2, "iterations": 4000, "mu": 0.4, "step": 0.85},
    ],
)
def nonsmooth_rate(
    problem: Problem, iterations: int, mu: float, step: float, decay: float
) -> Iterator[Observation]:
    """The weighted mean of ‖∇f_μ‖², with a multiple of the tuned step."""
    values, iterations = symbols(problem), affordable(problem, iterations)
    eps, k = mu * values["L0"] * problem.n**0.5, stations(iterations)
    first = step * nonconvex.eq69_tuned.prescribe("h", eps=eps, N=iterations, **values)
    method = tuning.rs(problem, iterations, step=first, decay=decay, mu=mu)
    steps, sums = step_sums(first, decay, k)
    start = problem.smoothed(problem.x0, mu) - problem.known(problem.f_star, "a minimum")
    at: At = {**sums, "mu": mu, "gap0_mu": start}
    return along(_stationarity(mu), method, problem, k, at, weights=steps)


@TESTBED.experiment(
    nonconvex.eq69_tuned,
    nonconvex.eq69_tuned_printed,
    where=has_closed_form,
    iterations=integer(50, 0, 20, more=(2000,), search=(0, 100)),
    eps=real(1.0, 0.01, 30.0, search=(1e-4, 1e4), units=VALUE),
    crossed=1,
    search=0.5,
    also=[
        {"problem": "ramp", "n": 1, "start": 1e-4, "eps": 1.0, "iterations": 0},
        {"problem": _BUMP, "eps": 0.4, "iterations": 2000},
        {"problem": "ramp", "eps": 0.4, "iterations": 1600},
    ],
)
def tuned_rate(
    problem: Problem, statement: Statement, iterations: int, eps: float
) -> Iterator[Observation]:
    """The mean of ‖∇f_μ‖², with the μ and step that the statement prescribes for one N."""
    iterations = affordable(problem, iterations)
    values = {**symbols(problem), "eps": eps, "N": iterations}
    mu, h = (statement.prescribe(name, **values) for name in ("mu", "h"))
    method = tuning.rs(problem, iterations, step=h, mu=mu)
    return along(_stationarity(mu), method, problem, np.array([iterations]), {"eps": eps})


@experiment(nonconvex.eq69_tuned)
def tuned_step_algebra() -> Iterator[Observation]:
    """(69) with the tuned parameters, and f_μ(x₀) − f* ≤ L₀R + ε."""
    h, mu = (nonconvex.eq69_tuned.parameters[symbol] for symbol in (s.h, s.mu))
    sums = {s.S: (s.N + 1) * h, s.S2: (s.N + 1) * h**2, s.mu: mu, s.gap0_mu: s.L0 * s.R + s.eps}
    bound = nonconvex.eq69.expression.subs(sums)
    yield Derivation("(69) at the tuned step", bound, "==", nonconvex.eq69_tuned.expression)
