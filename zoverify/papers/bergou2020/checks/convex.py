"""Sections 5.1 and 5.2: convex problems."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.special import lambertw

from bounds.bergou2020 import convex
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Observation, Pathwise
from zoverify.evidence.rounding import gap_error
from zoverify.evidence.runs import Indices
from zoverify.exact import formulas
from zoverify.papers.bergou2020.checks.prescribed import TRACED, Prescribed, traced
from zoverify.papers.bergou2020.checks.rates import GAIN, HAIR, last_gap, length, stations
from zoverify.papers.bergou2020.checks.testbed import (
    FAR,
    ITERATIONS,
    LAW,
    LINE,
    SHARE_BELOW_2,
    TESTBED,
    named_law,
)
from zoverify.problems.problem import Problem
from zoverify.tuning import bergou2020 as tuning


@TESTBED.experiment(convex.eq5_1, law=LAW, also=[FAR, {**FAR, "law": "basis", "n": 2}])
def gradient_against_gap(problem: Problem, law: str, rng: Generator) -> Iterator[Observation]:
    """Every state of a few runs, which stay in the level set of x₀."""
    chosen = named_law(law, problem.n)
    x = traced(tuning.with_law(chosen, problem, TRACED), problem, TRACED, rng).x
    at, error = tuning.constants(problem, chosen), gap_error(problem)
    # The same point in a batch can round a little differently.
    gap = problem.gap(x)
    gap = np.where(gap <= at["gap0"] + error, np.minimum(gap, at["gap0"]), gap)
    yield Pathwise(chosen.norm(problem.gradient(x)), error / at["R0"], at={**at, "gap": gap})


@TESTBED.experiment(
    convex.thm5_2,
    law=LAW,
    iterations=ITERATIONS,
    gain=GAIN,
    also=[
        FAR,
        {**LINE, "problem": "sphere", "iterations": 7},
        {"problem": "sphere", "n": 8, "gain": 2.5},
    ],
)
def constant_step(
    problem: Problem, law: str, iterations: int, gain: float, rng: Generator
) -> Iterator[Observation]:
    """The step for the ε that the iterations buy, which solves (5.2), and twice as long a run."""
    tuned = Prescribed.of(convex.thm5_2, problem, law)
    gap0 = tuned.at["gap0"]

    def accuracy(k: Indices) -> Array:
        unit = tuned.at["L"] * (tuned.at["R0"] / tuned.at["mu"]) ** 2 / k
        root: Array = unit * lambertw(2 * gap0 / unit, 0, 1e-15).real
        return root * HAIR

    k = length(accuracy, gap0, problem.n, iterations, gain) * np.array([1, 2])
    tuned = tuned.given(eps=float(accuracy(k)[0]))
    yield from last_gap(tuned, k)
    yield from tuned.controls(rng)


@TESTBED.experiment(
    convex.thm5_3,
    law=LAW,
    iterations=ITERATIONS,
    share=SHARE_BELOW_2,
    gain=GAIN,
    also=[
        FAR,
        {**FAR, **LINE, "share": 0.1, "gain": 2.5},
        {"problem": "sphere", "n": 8, "gain": 8.0},
    ],
)
def step_from_gap(
    problem: Problem, law: str, iterations: int, share: float, gain: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the best α₀, up to its limit of twice that."""
    tuned = Prescribed.of(convex.thm5_3, problem, law).scaled("factor", share)

    def accuracy(k: Indices) -> Array:
        return formulas.evaluate(convex.ACCURACY_5_3, {**tuned.at, "K": k})

    gap0 = tuned.at["gap0"]
    last = length(accuracy, gap0, problem.n, iterations, gain)
    yield from last_gap(tuned, stations(accuracy, gap0, last))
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
