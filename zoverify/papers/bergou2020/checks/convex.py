"""Section 5: convex problems."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import lambertw

from bounds.bergou2020 import convex
from bounds.bergou2020 import symbols as s
from bounds.notation import LENGTH
from zoverify.core.arrays import dot
from zoverify.evidence.axes import Parameters, choice, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import At, Derivation, Observation, Pathwise, Sampled
from zoverify.evidence.rounding import gap_error, value_error
from zoverify.evidence.runs import RUNS, Indices, observed
from zoverify.exact import formulas
from zoverify.papers.bergou2020.checks.prescribed import Prescribed, traced
from zoverify.papers.bergou2020.checks.testbed import (
    BOUNDED_LAW,
    ITERATIONS,
    LAW,
    SHARE_BELOW_2,
    SHARE_OF_LIMIT,
    TESTBED,
    named_law,
    stations,
)
from zoverify.problems.problem import Problem
from zoverify.tuning import bergou2020 as tuning

_TRACED = 40
# The level sets of a far Huber function are nearly those of |x|, which makes (5.1) nearly tight.
_FAR: Parameters = {"problem": "huber", "n": 1, "start": 30.0}


def last_gap(tuned: Prescribed, at: Indices, claim: str = "", **symbols: ArrayLike) -> Sampled:
    """Measure E f(x_K) − f* for each K in `at`. STP is monotone, so no run ends above its start."""
    problem = tuned.problem
    return Sampled(
        observed(tuned.method, problem, problem.gap, at),
        RUNS,
        0.0,
        tuned.at["gap0"],
        gap_error(problem),
        at={**tuned.at, "K": at, **symbols},
        along="K",
        claim=claim,
    )


@TESTBED.experiment(convex.eq5_1, law=LAW, also=[_FAR, {**_FAR, "law": "basis", "n": 2}])
def gradient_against_gap(problem: Problem, law: str, rng: Generator) -> Iterator[Observation]:
    """Every state of a few runs, which stay in the level set of x₀."""
    chosen = named_law(law, problem.n)
    x = traced(tuning.with_law(chosen, problem, _TRACED), problem, _TRACED, rng).x
    at, error = tuning.constants(problem, chosen), gap_error(problem)
    # The same point in a batch can round a little differently.
    gap = problem.gap(x)
    gap = np.where(gap <= at["gap0"] + error, np.minimum(gap, at["gap0"]), gap)
    yield Pathwise(chosen.norm(problem.gradient(x)), error / at["R0"], at={**at, "gap": gap})


@TESTBED.experiment(convex.thm5_2, law=LAW, iterations=ITERATIONS, also=[_FAR])
def constant_step(
    problem: Problem, law: str, iterations: int, rng: Generator
) -> Iterator[Observation]:
    """The step for the ε that the iterations buy, which solves (5.2), and twice as long a run."""
    tuned = Prescribed.of(convex.thm5_2, problem, law)
    unit = tuned.at["L"] * (tuned.at["R0"] / tuned.at["mu"]) ** 2 / iterations
    # A hair above the root, whose logarithm rounding could push past the count.
    eps = unit * float(lambertw(2 * tuned.at["gap0"] / unit, tol=1e-15).real) * (1 + 1e-12)
    tuned = tuned.given(eps=eps)
    yield last_gap(tuned, np.array([iterations, 2 * iterations]))
    yield from tuned.controls(rng)


@TESTBED.experiment(convex.thm5_3, law=LAW, iterations=ITERATIONS, share=SHARE_BELOW_2, also=[_FAR])
def step_from_gap(
    problem: Problem, law: str, iterations: int, share: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the best α₀, up to its limit of twice that."""
    tuned = Prescribed.of(convex.thm5_3, problem, law).scaled("factor", share)
    yield last_gap(tuned, stations(iterations))
    yield from tuned.controls(rng)


@experiment(convex.thm5_3)
def step_from_gap_algebra() -> Iterator[Observation]:
    """The claim is the theorem's k(ε) solved for ε, and the best α₀ gives the stated count."""
    count, best = convex.ITERATIONS_5_3, convex.thm5_3.parameters[s.factor]
    yield Derivation("k(ε) at the bound", count.subs(s.eps, convex.thm5_3.expression), "==", s.K)
    stated = 2 * s.R0**2 * s.L / s.mu**2 * (1 / s.eps - 1 / s.gap0)
    yield Derivation("k(ε) for the best α₀", count.subs(s.factor, best), "==", stated)
    loss = convex.RATE_5_3.subs(s.factor, best) - convex.RATE_5_3
    yield Derivation("no α₀ gives a larger a", loss, "==", s.L * (s.factor - best) ** 2 / 2)


@TESTBED.experiment(
    convex.eq5_5,
    law=BOUNDED_LAW,
    t=real(0.1, 1e-4, 3.0, search=(1e-6, 1e2), units=LENGTH),
    also=[{"problem": "sphere", "n": 1}],
)
def practical_decrease(
    problem: Problem, law: str, t: float, rng: Generator
) -> Iterator[Observation]:
    """Every iteration of a few runs."""
    tuned = Prescribed.of(convex.eq5_5, problem, law).given(t=t)
    trace, L = traced(tuned.method, problem, _TRACED, rng), tuned.at["L"]
    values, error = problem.value(trace.x), value_error(problem, trace.x, t)
    slope = np.abs(dot(problem.gradient(trace.x[:-1]), trace.s))
    at: At = {**tuned.at, "slope": slope, "k": np.arange(_TRACED)[:, None]}
    # Rounding moves the step by error/(Lt), beyond the t/2 that the proof allows.
    error = 2 * error + error**2 / (2 * L * t**2)
    yield Pathwise(values[:-1] - values[1:] + L * t**2 / 8, error, at=at, along="k")
    yield from tuned.controls(rng)


@TESTBED.experiment(
    convex.thm5_5,
    law=BOUNDED_LAW,
    iterations=ITERATIONS,
    share=SHARE_OF_LIMIT,
    limit=choice("target", "implicit"),
    also=[_FAR],
)
def practical_step(
    problem: Problem, law: str, iterations: int, share: float, limit: str, rng: Generator
) -> Iterator[Observation]:
    """A share of the longest t. The implicit limit is known only for K = 1, where it is widest."""
    tuned = Prescribed.of(convex.thm5_5, problem, law)
    at, gap0 = stations(iterations if limit == "target" else 1), tuned.at["gap0"]
    # A hair above the exact value, since 1/ε − 1/r₀ cancels.
    eps = formulas.evaluate(convex.ACCURACY_5_5, {**tuned.at, "K": at}) * (1 + 1e-12)
    tuned = tuned.given(eps=float(eps[-1]) if limit == "target" else gap0).scaled("t", share)
    yield last_gap(tuned, at, limit, eps=eps, gap_before=gap0)
    yield from tuned.controls(rng)
