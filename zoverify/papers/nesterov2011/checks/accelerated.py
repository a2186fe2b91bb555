"""Section 6: accelerated random search."""

import itertools
from collections.abc import Iterator

import numpy as np

from bounds.nesterov2011 import accelerated
from bounds.nesterov2011 import symbols as s
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import At, Derivation, Exact, Invariant, Observation, Sampled
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.rounding import gap_error
from zoverify.evidence.runs import RUNS, Indices, checkpoints, observed
from zoverify.exact.quadratic import Momentum
from zoverify.papers.nesterov2011.checks.on_quadratics import momentum_gaps
from zoverify.papers.nesterov2011.checks.orders import orders
from zoverify.papers.nesterov2011.checks.smooth import N_FROM_2, QUADRATICS, SHARE
from zoverify.papers.nesterov2011.checks.testbed import (
    ITERATIONS,
    MU_OR_ZERO,
    TESTBED,
    sampling_horizon,
)
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import quadratic
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

_GAMMA = real(1.0, 0.01, 100.0, search=(1e-4, 1e6))


def _exact_gaps(problem: Problem, iterations: int, mu: float, tau: float, gamma0: float) -> Array:
    at = symbols(problem)
    h, theta = (accelerated.thm9.prescribe(name, **at) for name in ("h", "theta"))
    schedule = tuning.fg(problem, 0, strong_convexity=tau, gamma0=gamma0).schedule(iterations)
    steps = (Momentum(c.beta, c.lam, h, theta / c.alpha) for c in schedule)
    return momentum_gaps(problem, GaussianEstimator(mu), steps)


def _last_gap(
    problem: Problem, at: Indices, mu: float, tau: float, gamma0: float, **values: float
) -> Sampled:
    method = tuning.fg(problem, 0, mu=mu, strong_convexity=tau, gamma0=gamma0)
    draw = observed(method, problem, problem.gap, at)
    given: At = {"N": at, "mu": mu, "tau": tau, "gamma0": gamma0, **values}
    return Sampled(draw, RUNS, least=0.0, error=gap_error(problem), at=given, along="N")


@TESTBED.experiment(
    accelerated.thm9,
    n=N_FROM_2,
    iterations=ITERATIONS,
    mu=MU_OR_ZERO,
    gamma=_GAMMA,
    strong=choice(False, True),
)
def rate(
    problem: Problem, iterations: int, mu: float, gamma: float, strong: bool
) -> Iterator[Observation]:
    """The last gap of FG, told or not told that f is strongly convex."""
    tau = problem.strong_convexity * strong
    gamma0 = max(gamma * symbols(problem)["L1"], tau)
    if problem.spectrum is not None:
        at: At = {"N": np.arange(iterations + 1), "mu": mu, "tau": tau, "gamma0": gamma0}
        yield Exact(_exact_gaps(problem, iterations, mu, tau, gamma0), at=at, along="N")
    yield _last_gap(
        problem, checkpoints(min(iterations, sampling_horizon(problem))), mu, tau, gamma0
    )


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


@experiment(
    accelerated.thm9_coefficients,
    n=integer(2, 8, 64, more=(1000,), search=(2, 1000)),
    kappa=real(0.0, 1e-3, 1.0, search=(1e-8, 1.0)),
    gamma=_GAMMA,
    L1=real(1.0, 40.0, search=(1e-6, 1e6)),
    iterations=integer(2000, search=(1, 2000)),
)
def coefficients(
    n: int, kappa: float, gamma: float, L1: float, iterations: int
) -> Iterator[Observation]:
    """ψₖ and Cₖ from the coefficients that FG really uses."""
    tau, gamma0 = kappa * L1, max(gamma, kappa) * L1
    method = tuning.fg(quadratic(np.full(n, L1)), 0, strong_convexity=tau, gamma0=gamma0)
    alpha, beta, lam, following = np.array(list(method.schedule(iterations))).T
    psi = np.cumprod(np.append(1.0, 1 - alpha))
    count = list(itertools.accumulate(alpha, lambda c, a: 1 + (1 - a) * c, initial=0.0))
    at: At = {"n": n, "L1": L1, "tau": tau, "gamma0": gamma0}
    along: At = {**at, "N": np.arange(iterations + 1)}
    yield Exact(psi, at=along, claim="psi", along="N")
    yield Exact(count, at=along, claim="C", along="N")
    yield Exact((1 - lam) * (1 - beta) / beta, at={**at, "alpha": alpha}, claim="momentum")
    previous = np.append(gamma0, following[:-1])
    yield Invariant("step (a) of (60)", following, "==", (1 - alpha) * previous + alpha * tau)


@TESTBED.experiment(
    accelerated.eq63,
    n=N_FROM_2,
    iterations=integer(400, 60, more=(3000,), search=(1, 200)),
    share=SHARE,
    crossed=1,
)
def reaches_accuracy(problem: Problem, iterations: int, share: float) -> Iterator[Observation]:
    """FG with a share of the μ in (64), for the ε that these iterations buy."""
    at = symbols(problem)
    at_one = float(evaluate(accelerated.ITERATIONS_63, {**at, "eps": 1}))

    def accuracy(count: int) -> tuple[float, float]:
        eps = (at_one / count) ** 2
        return eps, share * accelerated.eq63.prescribe("mu", eps=eps, N=count, **at)

    if problem.spectrum is not None:
        eps, mu = accuracy(iterations)
        gap = _exact_gaps(problem, iterations, mu, 0.0, at["L1"])[-1]
        yield Exact(gap, at={"N": iterations, "eps": eps, "mu": mu})
    count = min(iterations, sampling_horizon(problem))
    eps, mu = accuracy(count)
    yield _last_gap(problem, np.array([count]), mu, 0.0, at["L1"], eps=eps)


@experiment(accelerated.thm9)
def cube_algebra() -> Iterator[Observation]:
    """The inequality in the proof that needs n ≥ 2."""
    n = s.n
    yield Derivation(
        "(n + 5)³ ≤ (n + 8)(n + 4)²", (n + 5) ** 3, "<=", (n + 8) * (n + 4) ** 2, [n >= 2]
    )


@experiment(accelerated.eq63)
def accuracy_algebra() -> Iterator[Observation]:
    """The exponents of (63) and (64)."""
    yield from orders("N", accelerated.ITERATIONS_63, in_n=1, in_eps=-0.5)
    mu = accelerated.MU_64.subs(s.N, accelerated.ITERATIONS_63)
    yield from orders("μ", mu, in_n=-1, in_eps=0.75)
