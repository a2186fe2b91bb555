"""Section 5: the random gradient method."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import sympy as sp

from bounds.nesterov2011 import smooth
from bounds.nesterov2011 import symbols as s
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import Difference, GaussianEstimator
from zoverify.evidence.axes import choice, dimensions, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Exact, Observation, Sampled
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.rounding import gap_error
from zoverify.evidence.runs import RUNS, accumulated, averaged, checkpoints, observed
from zoverify.papers.nesterov2011.checks.on_quadratics import descent_gaps
from zoverify.papers.nesterov2011.checks.orders import orders
from zoverify.papers.nesterov2011.checks.testbed import (
    ITERATIONS,
    MU_OR_ZERO,
    TESTBED,
    sampling_horizon,
)
from zoverify.problems.problem import Problem
from zoverify.tuning import nesterov2011 as tuning
from zoverify.tuning.nesterov2011 import symbols

DIFFERENCE = choice("forward", "central")
N_FROM_2 = dimensions(2)
QUADRATICS = choice("ellipsoid", "nesterov-quadratic", "sphere")


def _exact_gaps(
    problem: Problem, iterations: int, mu: float, difference: Difference = "forward"
) -> Array:
    h = smooth.thm8_convex.prescribe("h", **symbols(problem))
    return descent_gaps(problem, GaussianEstimator(mu, difference), itertools.repeat(h, iterations))


@TESTBED.experiment(
    smooth.thm8_convex, n=N_FROM_2, iterations=ITERATIONS, mu=MU_OR_ZERO, difference=DIFFERENCE
)
def convex_rate(
    problem: Problem, iterations: int, mu: float, difference: Difference
) -> Iterator[Observation]:
    """The mean gap of RG."""
    method, at = (
        tuning.rg(problem, iterations, mu=mu, difference=difference),
        checkpoints(iterations),
    )
    if problem.spectrum is not None:
        k = np.arange(iterations + 1)
        means = np.cumsum(_exact_gaps(problem, iterations, mu, difference)) / (k + 1)
        yield Exact(means, at={"N": k, "mu": mu}, along="N")
    draw = averaged(method, problem, problem.gap, at)
    yield Sampled(draw, RUNS, least=0.0, at={"N": at, "mu": mu}, along="N")


@TESTBED.experiment(
    smooth.thm8_strong, n=N_FROM_2, iterations=ITERATIONS, mu=MU_OR_ZERO, difference=DIFFERENCE
)
def strong_rate(
    problem: Problem, iterations: int, mu: float, difference: Difference
) -> Iterator[Observation]:
    """The last gap of RG."""
    if problem.spectrum is not None:
        gaps = _exact_gaps(problem, iterations, mu, difference)
        yield Exact(gaps, at={"N": np.arange(iterations + 1), "mu": mu}, along="N")
    at = checkpoints(min(iterations, sampling_horizon(problem)))
    draw = observed(
        tuning.rg(problem, iterations, mu=mu, difference=difference), problem, problem.gap, at
    )
    yield Sampled(
        draw, RUNS, least=0.0, error=gap_error(problem), at={"N": at, "mu": mu}, along="N"
    )


@TESTBED.experiment(
    smooth.thm8_convex,
    smooth.thm8_strong,
    smooth.eq58,
    smooth.eq59,
    problem=QUADRATICS,
    n=N_FROM_2,
    start=real(1.0),
    oracle=choice("forward", "directional", "central"),
    crossed=1,
)
def rg_law(problem: Problem, oracle: str) -> Iterator[Observation]:
    """RG against its exact law, with a μ at which the forward oracle's floor shows."""
    mu, iterations = (
        (oracle != "directional") * problem.radius / problem.n,
        min(4 * problem.n + 16, 100),
    )
    difference: Difference = "central" if oracle == "central" else "forward"
    method = tuning.rg(problem, iterations, mu=mu, difference=difference)
    yield follows_law("RG", method, problem, _exact_gaps(problem, iterations, mu, difference))


_BUDGET = integer(400, 60, more=(3000,), search=(1, 200))
SHARE = real(1.0, 0.0, 0.1, search=(1e-3, 1.0))


@TESTBED.experiment(smooth.eq58, n=N_FROM_2, iterations=_BUDGET, share=SHARE, crossed=1)
def reaches_accuracy(problem: Problem, iterations: int, share: float) -> Iterator[Observation]:
    """RG with a share of the μ in (58), for the ε that these iterations buy."""
    at = symbols(problem)
    eps = float(evaluate(smooth.ITERATIONS_58, {**at, "eps": 1})) / (iterations + 1)
    mu = share * smooth.eq58.prescribe("mu", eps=eps, **at)
    method, last = tuning.rg(problem, iterations, mu=mu), np.array([iterations])
    draw = accumulated(method, problem, problem.gap, last, combine=np.minimum)
    yield Sampled(
        draw, RUNS, 0.0, at["gap0"], gap_error(problem), at={"N": last, "mu": mu, "eps": eps}
    )


@TESTBED.experiment(smooth.eq59, n=N_FROM_2, iterations=_BUDGET, share=SHARE)
def reaches_accuracy_strong(
    problem: Problem, iterations: int, share: float
) -> Iterator[Observation]:
    """RG with a share of the μ in (59), for the ε that these iterations buy."""
    at = symbols(problem)
    scale = at["L1"] * at["R"] ** 2
    per_factor_e = float(evaluate(smooth.ITERATIONS_59, {**at, "eps": scale / math.e}))

    def accuracy(count: int) -> dict[str, float]:
        # A hair above the exact value, whose logarithm rounding could push past the count.
        eps = scale * math.exp(-count / per_factor_e + 1e-12)
        return {"N": count, "eps": eps, "mu": share * smooth.eq59.prescribe("mu", eps=eps, **at)}

    if problem.spectrum is not None:
        target = accuracy(iterations)
        yield Exact(_exact_gaps(problem, iterations, target["mu"])[-1], at=target)
    count = min(iterations, sampling_horizon(problem))
    target = accuracy(count)
    draw = observed(tuning.rg(problem, count, mu=target["mu"]), problem, problem.gap, [count])
    yield Sampled(draw, RUNS, least=0.0, error=gap_error(problem), at=target)


@experiment(smooth.thm8_convex)
def step_algebra() -> Iterator[Observation]:
    """The inequality in the proof that needs n ≥ 2."""
    n = s.n
    constant = (n / (n + 4) + (n + 6) ** 3 / (8 * (n + 4) ** 2)) / 4
    floor = smooth.thm8_convex.expression.subs({s.R: 0, s.mu: 1}) * smooth.STEP_55
    yield Derivation("the constant 9/25", constant, "<=", floor, [n >= 2])


@experiment(smooth.eq58)
def accuracy_algebra() -> Iterator[Observation]:
    """(56) with the parameters of (58)."""
    reached = smooth.thm8_convex.expression.subs(
        {s.mu: smooth.MU_58, s.N: smooth.ITERATIONS_58 - 1}
    )
    yield Derivation("(56) with (58) is ε", reached, "==", s.eps)
    yield from orders("N", smooth.ITERATIONS_58, in_n=1, in_eps=-1)


@experiment(smooth.eq59)
def strong_accuracy_algebra() -> Iterator[Observation]:
    """The floor of (57) with the μ of (59)."""
    powers = [p for p in smooth.thm8_strong.expression.atoms(sp.Pow) if p.exp == s.N]
    floor = smooth.thm8_strong.expression.subs(dict.fromkeys(powers, 0)).subs(s.mu, smooth.MU_59)
    yield Derivation("the floor of (57) with (59) is ε/2", floor, "==", s.eps / 2)
    yield from orders("N", smooth.ITERATIONS_59, in_n=1, in_eps=0)
