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
from zoverify.evidence.horizon import stations
from zoverify.evidence.measurements import Derivation, Observation
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.quantities import BEST_GAP, GAP, MEAN_GAP
from zoverify.papers.nesterov2011.checks.on_quadratics import by_law, descent_gaps
from zoverify.papers.nesterov2011.checks.orders import orders
from zoverify.papers.nesterov2011.checks.real_runs import affordable, along, prescribed_run
from zoverify.papers.nesterov2011.checks.testbed import (
    ITERATIONS,
    MU_OR_ZERO,
    TESTBED,
    WALL_AND_SLOPE,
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
    smooth.thm8_convex,
    n=N_FROM_2,
    iterations=ITERATIONS,
    mu=MU_OR_ZERO,
    difference=DIFFERENCE,
    also=[{"problem": "pieces(knots=-0.2:0.2 levels=0:1:0 rest=0)", "iterations": 400}],
)
def convex_rate(
    problem: Problem, iterations: int, mu: float, difference: Difference
) -> Iterator[Observation]:
    """The mean gap of RG."""
    if problem.spectrum is not None:
        k = np.arange(iterations + 1)
        means = np.cumsum(_exact_gaps(problem, iterations, mu, difference)) / (k + 1)
        yield by_law(problem, means, {"N": k, "mu": mu})
    method = tuning.rg(problem, iterations, mu=mu, difference=difference)
    yield from along(
        MEAN_GAP, method, problem, stations(affordable(problem, iterations)), {"mu": mu}
    )


@TESTBED.experiment(
    smooth.thm8_strong,
    n=N_FROM_2,
    iterations=ITERATIONS,
    mu=MU_OR_ZERO,
    difference=DIFFERENCE,
    also=[{"problem": "sphere"}, {"problem": "sphere", "start": 1e-3, "mu": 0.1}],
)
def strong_rate(
    problem: Problem, iterations: int, mu: float, difference: Difference
) -> Iterator[Observation]:
    """The last gap of RG."""
    if problem.spectrum is not None:
        gaps = _exact_gaps(problem, iterations, mu, difference)
        yield by_law(problem, gaps, {"N": np.arange(iterations + 1), "mu": mu})
    method = tuning.rg(problem, iterations, mu=mu, difference=difference)
    yield from along(GAP, method, problem, stations(affordable(problem, iterations)), {"mu": mu})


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


SMALL_N = integer(2, 3, more=(8, 64), search=(2, 16))
BUDGET = integer(600, more=(3000,), search=(100, 800))
SHARE = real(1.0, 0.0, 0.1, search=(1e-3, 1.0))


@TESTBED.experiment(
    smooth.eq58,
    n=SMALL_N,
    iterations=BUDGET,
    share=SHARE,
    crossed=1,
    search=0.5,
    also=[
        {"problem": WALL_AND_SLOPE, "iterations": 2200},
        {"problem": "sphere", "n": 16, "iterations": 800},
    ],
)
def reaches_accuracy(problem: Problem, iterations: int, share: float) -> Iterator[Observation]:
    """RG with a share of the μ in (58), for an ε under the first gap if `iterations` allow it."""
    at = symbols(problem)
    at_one = float(evaluate(smooth.ITERATIONS_58, {**at, "eps": 1}))
    finest = at_one / (affordable(problem, iterations) + 1)
    eps, count = prescribed_run(smooth.eq58, problem, finest)
    mu = share * smooth.eq58.prescribe("mu", eps=eps, **at)
    method = tuning.rg(problem, count, mu=mu)
    return along(BEST_GAP, method, problem, np.array([count]), {"mu": mu, "eps": eps})


@TESTBED.experiment(
    smooth.eq59,
    n=SMALL_N,
    iterations=BUDGET,
    share=SHARE,
    crossed=1,
    search=0.5,
    also=[{"problem": "sphere", "n": 64, "iterations": 900}],
)
def reaches_accuracy_strong(
    problem: Problem, iterations: int, share: float
) -> Iterator[Observation]:
    """RG with a share of the μ in (59). The exact law takes the finest ε that `iterations` buy."""
    at = symbols(problem)
    scale = at["L1"] * at["R"] ** 2
    per_factor_e = float(evaluate(smooth.ITERATIONS_59, {**at, "eps": scale / math.e}))

    def bought(count: int) -> float:
        # A hair above the exact value, whose logarithm rounding could push past the count.
        return scale * math.exp(-count / per_factor_e + 1e-12)

    def given(eps: float) -> dict[str, float]:
        return {"eps": eps, "mu": share * smooth.eq59.prescribe("mu", eps=eps, **at)}

    if problem.spectrum is not None:
        finest = given(bought(iterations))
        gap = _exact_gaps(problem, iterations, finest["mu"])[-1]
        yield by_law(problem, gap, {**finest, "N": iterations})
    eps, count = prescribed_run(smooth.eq59, problem, bought(affordable(problem, iterations)))
    target = given(eps)
    method = tuning.rg(problem, count, mu=target["mu"])
    yield from along(GAP, method, problem, np.array([count]), target)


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
