"""Section 4: nonconvex problems."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds.bergou2020 import nonconvex
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array
from zoverify.evidence.axes import Parameters
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Exact, Invariant, Observation
from zoverify.evidence.quantities import Quantity
from zoverify.evidence.runs import RUNS, Indices, observed
from zoverify.exact import formulas
from zoverify.papers.bergou2020.checks.prescribed import Prescribed
from zoverify.papers.bergou2020.checks.rates import (
    GAIN,
    HAIR,
    Accuracy,
    along_run,
    length,
    stations,
)
from zoverify.papers.bergou2020.checks.testbed import (
    ITERATIONS,
    LAW,
    LINE,
    SHARE,
    TESTBED,
    named_law,
)
from zoverify.problems.problem import Problem
from zoverify.tuning import bergou2020 as tuning

# Long steps straddle the minimum of x²/2, at a distance of half a step. Only the term in L is left.
_STRADDLED: Parameters = {**LINE, "problem": "sphere", "iterations": 399}
# A steep start, then a long even slope for short steps to walk down. The term in f(x₀) − f* rules.
_SLOPE: Parameters = {
    **LINE,
    "problem": "pieces(knots=-0.03:0.03:0.8 levels=0:1:0:1)",
    "iterations": 399,
}
_RANDOM: Parameters = {"problem": "sphere", "n": 8, "gain": 2.5}


def _first_gradient(tuned: Prescribed) -> float:
    problem = tuned.problem
    return float(named_law(tuned.law, problem.n).norm(problem.gradient(problem.x0)))


def _least_gradient(
    tuned: Prescribed, accuracy: Accuracy, iterations: int, rng: Generator
) -> Iterator[Observation]:
    """Measure min E‖∇f(xₖ)‖_D over k ≤ K, for several K.

    A minimum of means is no mean, so pilot runs choose each k and fresh ones judge it. A poor
    choice can only overstate the minimum.
    """
    method, problem = tuned.method, tuned.problem

    def size(x: Array) -> Array:
        return method.law.norm(problem.gradient(x))

    K = stations(accuracy, _first_gradient(tuned), iterations)
    pilot = observed(method, problem, size, range(iterations + 1))(rng, RUNS // 2).mean(axis=0)
    best = np.array([pilot[: last + 1].argmin() for last in K])
    yield from along_run(Quantity(lambda _: size), tuned, best, {"K": K, "eps_g": accuracy(K)})
    yield from tuned.controls(rng)


def _decreasing(
    tuned: Prescribed, count: sp.Expr, iterations: int, gain: float, rng: Generator
) -> Iterator[Observation]:
    """Run with the least ε that each K buys. The count is a multiple of ε⁻²."""

    def accuracy(k: Indices) -> Array:
        return np.sqrt(formulas.evaluate(count, {**tuned.at, "eps_g": 1.0}) / k)

    last = length(accuracy, _first_gradient(tuned), tuned.problem.n, iterations, gain)
    return _least_gradient(tuned, accuracy, last, rng)


@TESTBED.experiment(
    nonconvex.thm4_1,
    law=LAW,
    iterations=ITERATIONS,
    share=SHARE,
    gain=GAIN,
    also=[
        {"problem": "sphere", "n": 1, "iterations": 1, "share": 1.682},
        {**_STRADDLED, "share": 8.0},
        {**_SLOPE, "share": 0.065},
        _RANDOM,
    ],
)
def decreasing_step(
    problem: Problem, law: str, iterations: int, share: float, gain: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the best first step."""
    tuned = Prescribed.of(nonconvex.thm4_1, problem, law)
    tuned = tuned.given(alpha0=share * nonconvex.eq4_3.prescribe("alpha0", **tuned.at))
    yield from _decreasing(tuned, nonconvex.ITERATIONS_4_1, iterations, gain, rng)


@TESTBED.experiment(
    nonconvex.eq4_3, law=LAW, iterations=ITERATIONS, gain=GAIN, crossed=1, also=[_RANDOM]
)
def best_first_step(
    problem: Problem, law: str, iterations: int, gain: float, rng: Generator
) -> Iterator[Observation]:
    """The best first step, which is the default of ``stp``."""
    tuned = Prescribed.of(nonconvex.eq4_3, problem, law).scaled("alpha0", 1.0)
    yield from _decreasing(tuned, nonconvex.ITERATIONS_4_3, iterations, gain, rng)
    yield Exact(tuned.at["alpha0"], at={"R": problem.radius}, claim="step")
    default = tuning.with_law(tuned.method.law, problem, iterations)
    yield Invariant("the default is the best first step", default == tuned.method, "==", True)


@experiment(nonconvex.eq4_3)
def best_step_algebra() -> Iterator[Observation]:
    """(4.3) is the least value of (4.1)."""
    positive = {s.gap0: sp.Dummy(positive=True)}
    general, best = nonconvex.ITERATIONS_4_1.subs(positive), nonconvex.ITERATIONS_4_3.subs(positive)
    at_best = general.subs(s.alpha0, nonconvex.BEST_FIRST_STEP.subs(positive))
    yield Derivation("(4.1) at α* is (4.3)", at_best, "==", best)
    square = 2 * (sp.sqrt(2) * s.gap0 / s.alpha0 - s.L * s.alpha0 / 2) ** 2 / (s.mu * s.eps_g) ** 2
    yield Derivation("(4.1) is (4.3) plus a square", general, "==", best + square.subs(positive))


@TESTBED.experiment(
    nonconvex.thm4_2,
    law=LAW,
    iterations=replace(ITERATIONS, values=(*ITERATIONS.values, 0), span=(0, 60)),
    share=SHARE,
    gain=GAIN,
    also=[
        {"problem": "sphere", "n": 1, "iterations": 0},
        {**_STRADDLED, "share": 13.4},
        {**_SLOPE, "share": 0.15},
        _RANDOM,
    ],
)
def constant_step(
    problem: Problem, law: str, iterations: int, share: float, gain: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the step that is best for the run's length, with the least ε of each K."""
    tuned = Prescribed.of(nonconvex.thm4_2, problem, law)
    gap0, L, mu = (tuned.at[name] for name in ("gap0", "L", "mu"))

    def step(k: Indices) -> Array:
        best: Array = np.sqrt(2 * gap0 / (L * (k + 1.0)))
        return share * best

    def accuracy(k: Indices, alpha: Array | float) -> Array:
        """Solve (4.4) for ε."""
        return (gap0 / ((k + 1.0) * alpha) + L * alpha / 2) / mu * HAIR

    still = _first_gradient(tuned)
    last = length(lambda k: accuracy(k, step(k)), still, problem.n, iterations, gain)
    alpha = float(step(np.array(last)))
    yield from _least_gradient(tuned.given(alpha=alpha), lambda k: accuracy(k, alpha), last, rng)


@experiment(nonconvex.thm4_2)
def constant_step_algebra() -> Iterator[Observation]:
    """The count for the step μ_D ε/L."""
    best = nonconvex.STEPS_4_4.subs(s.alpha, nonconvex.thm4_2.parameters[s.alpha])
    yield Derivation("k(ε) for that step", best, "==", 2 * s.L * s.gap0 / (s.mu * s.eps_g) ** 2)
