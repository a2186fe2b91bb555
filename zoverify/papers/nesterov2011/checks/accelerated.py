"""Section 6: accelerated random search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bounds import Statement
from bounds.nesterov2011 import accelerated
from bounds.nesterov2011 import symbols as s
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.horizon import stations
from zoverify.evidence.measurements import At, Observation
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.quantities import GAP
from zoverify.exact.quadratic import Momentum
from zoverify.papers.nesterov2011.checks.coefficients import GAMMA, THETA, fg_with, theta_of
from zoverify.papers.nesterov2011.checks.on_quadratics import by_law, momentum_gaps
from zoverify.papers.nesterov2011.checks.orders import orders
from zoverify.papers.nesterov2011.checks.real_runs import affordable, along, prescribed_run
from zoverify.papers.nesterov2011.checks.smooth import BUDGET, N_FROM_2, QUADRATICS, SHARE, SMALL_N
from zoverify.papers.nesterov2011.checks.testbed import (
    ITERATIONS,
    MU_OR_ZERO,
    TESTBED,
    WALL_AND_SLOPE,
)
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import quadratic
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

# The two values of θ differ most at n = 2.
_SMALLEST: list[Parameters] = [
    {"problem": "sphere", "strong": True, "iterations": 60},
    {"problem": "sphere", "start": 1e-3, "mu": 0.1},
    {"problem": "pieces(knots=-0.1:0.1 levels=0:1:0 rest=0)", "gamma": 0.1},
]


def _exact_gaps(
    problem: Problem, iterations: int, mu: float, tau: float, gamma0: float, theta: str = "proof"
) -> Array:
    h, size = accelerated.thm9.prescribe("h", **symbols(problem)), theta_of(problem, theta)
    schedule = fg_with(problem, theta, 0.0, tau, gamma0).schedule(iterations)
    steps = (Momentum(c.beta, c.lam, h, size / c.alpha) for c in schedule)
    return momentum_gaps(problem, GaussianEstimator(mu), steps)


@TESTBED.experiment(
    accelerated.thm9,
    n=N_FROM_2,
    iterations=ITERATIONS,
    mu=MU_OR_ZERO,
    gamma=GAMMA,
    strong=choice(False, True),
    theta=THETA,
    also=[case | {"theta": theta} for case in _SMALLEST for theta in THETA.values],
)
def rate(
    problem: Problem, iterations: int, mu: float, gamma: float, strong: bool, theta: str
) -> Iterator[Observation]:
    """The last gap of FG, told or not told that f is strongly convex."""
    tau = problem.strong_convexity * strong
    gamma0 = max(gamma * symbols(problem)["L1"], tau)
    at: At = {"mu": mu, "tau": tau, "gamma0": gamma0}
    if problem.spectrum is not None:
        gaps = _exact_gaps(problem, iterations, mu, tau, gamma0, theta)
        yield by_law(problem, gaps, {**at, "N": np.arange(iterations + 1)})
    method = fg_with(problem, theta, mu, tau, gamma0)
    yield from along(GAP, method, problem, stations(affordable(problem, iterations)), at)


@TESTBED.experiment(
    accelerated.thm9,
    accelerated.eq63,
    problem=QUADRATICS,
    n=N_FROM_2,
    start=real(1.0),
    smoothed=choice(False, True),
    strong=choice(False, True),
    crossed=1,
    # Momentum takes of the order of n iterations to build up, and matters on small eigenvalues.
    also=[{"problem": "ellipsoid", "n": 4, "strong": strong} for strong in (False, True)],
)
def fg_law(problem: Problem, smoothed: bool, strong: bool) -> Iterator[Observation]:
    """FG against its exact law."""
    mu, tau = smoothed * problem.radius / problem.n, strong * problem.strong_convexity
    iterations = min(16 * (problem.n + 4), 128)
    method = tuning.fg(problem, iterations, mu=mu, strong_convexity=tau)
    gaps = _exact_gaps(problem, iterations, mu, tau, symbols(problem)["L1"])
    yield follows_law("FG", method, problem, gaps)


def _bought(problem: Problem, iterations: int) -> float:
    """Return the ε for which (63) prescribes this many iterations."""
    at_one = float(evaluate(accelerated.ITERATIONS_63, {**symbols(problem), "eps": 1}))
    return (at_one / iterations) ** 2


def _accuracy(problem: Problem, eps: float, iterations: int, share: float) -> dict[str, float]:
    mu = accelerated.eq63.prescribe("mu", eps=eps, N=iterations, **symbols(problem))
    return {"N": iterations, "eps": eps, "mu": share * mu}


@TESTBED.experiment(
    accelerated.eq63,
    n=SMALL_N,
    iterations=BUDGET,
    share=SHARE,
    crossed=1,
    search=0.5,
    also=[{"problem": WALL_AND_SLOPE}, {"problem": "sphere", "n": 16, "iterations": 500}],
)
def reaches_accuracy(problem: Problem, iterations: int, share: float) -> Iterator[Observation]:
    """FG with a share of the μ in (64). The exact law takes the finest ε that `iterations` buy."""
    if problem.spectrum is not None:
        finest = _accuracy(problem, _bought(problem, iterations), iterations, share)
        gaps = _exact_gaps(problem, iterations, finest["mu"], 0.0, symbols(problem)["L1"])
        yield by_law(problem, gaps[-1], {**finest})
    least = _bought(problem, affordable(problem, iterations))
    eps, count = prescribed_run(accelerated.eq63, problem, least)
    at = _accuracy(problem, eps, count, share)
    method = tuning.fg(problem, count, mu=at["mu"], strong_convexity=0.0)
    yield from along(GAP, method, problem, np.array([count]), at)


@experiment(accelerated.thm9, accelerated.eq63, n=integer(64), iterations=integer(14_000))
def accumulated_error(statement: Statement, n: int, iterations: int) -> Iterator[Observation]:
    """The exact law on a quadratic of two scales, where the error of the differences adds up.

    The steep directions make the forward oracle noisy. The others are so gentle that momentum
    stores this noise for the whole run, which the term with C in (62) pays for.
    """
    gentle = 12 * (4 * (n + 4) / iterations) ** 2
    problem = quadratic(np.where(np.arange(n) < 2 * n / 3, 1.0, gentle))
    at = _accuracy(problem, _bought(problem, iterations), iterations, 1.0)
    if statement is accelerated.thm9:
        at["mu"] = problem.radius / 100
    gap = _exact_gaps(problem, iterations, at["mu"], 0.0, 1.0)[-1]
    seen = by_law(problem, gap, {**symbols(problem), **at, "tau": 0.0, "gamma0": 1.0})
    yield replace(seen, traits=TESTBED.all_traits(problem))


@experiment(accelerated.eq63)
def accuracy_algebra() -> Iterator[Observation]:
    """The exponents of (63) and (64)."""
    yield from orders("N", accelerated.ITERATIONS_63, in_n=1, in_eps=-0.5)
    mu = accelerated.MU_64.subs(s.N, accelerated.ITERATIONS_63)
    yield from orders("μ", mu, in_n=-1, in_eps=0.75)
