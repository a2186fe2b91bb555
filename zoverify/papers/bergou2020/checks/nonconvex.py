"""Section 4: nonconvex problems."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds.bergou2020 import nonconvex
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Exact, Invariant, Observation, Sampled
from zoverify.evidence.runs import RUNS, Indices, observed
from zoverify.exact import formulas
from zoverify.papers.bergou2020.checks.prescribed import Prescribed
from zoverify.papers.bergou2020.checks.testbed import ITERATIONS, LAW, SHARE, TESTBED, stations
from zoverify.problems.problem import Problem
from zoverify.tuning import bergou2020 as tuning


def _least_gradient(tuned: Prescribed, at: Indices, eps: Array, rng: Generator) -> Sampled:
    """Measure min E‖∇f(xₖ)‖_D over k ≤ K, for each K in `at`.

    A minimum of means is no mean, so pilot runs choose each k and fresh ones judge it. A poor
    choice can only overstate the minimum.
    """
    method, problem = tuned.method, tuned.problem

    def size(x: Array) -> Array:
        return method.law.norm(problem.gradient(x))

    pilot = observed(method, problem, size, range(at[-1] + 1))(rng, RUNS // 2).mean(axis=0)
    best, column = np.unique([pilot[: last + 1].argmin() for last in at], return_inverse=True)
    draw = observed(method, problem, size, best)
    # A smooth function has ‖∇f‖² ≤ 2L(f − f*), and no ‖·‖_D here is above the 1-norm.
    most = np.sqrt(2 * problem.n * tuned.at["L"] * tuned.at["gap0"]) * (1 + 1e-6)
    return Sampled(
        lambda r, runs: draw(r, runs)[:, column],
        RUNS,
        0.0,
        most,
        at={**tuned.at, "K": at, "eps_g": eps},
        along="K",
    )


def _decreasing(
    tuned: Prescribed, count: sp.Expr, iterations: int, rng: Generator
) -> Iterator[Observation]:
    """Run with the least ε that each K buys. The count is a multiple of ε⁻²."""
    at = stations(iterations)
    eps = np.sqrt(formulas.evaluate(count, {**tuned.at, "eps_g": 1.0}) / at)
    yield _least_gradient(tuned, at, eps, rng)
    yield from tuned.controls(rng)


@TESTBED.experiment(
    nonconvex.thm4_1,
    law=LAW,
    iterations=ITERATIONS,
    share=SHARE,
    also=[{"problem": "sphere", "n": 1, "iterations": 1, "share": 1.682}],
)
def decreasing_step(
    problem: Problem, law: str, iterations: int, share: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the best first step."""
    tuned = Prescribed.of(nonconvex.thm4_1, problem, law)
    tuned = tuned.given(alpha0=share * nonconvex.eq4_3.prescribe("alpha0", **tuned.at))
    yield from _decreasing(tuned, nonconvex.ITERATIONS_4_1, iterations, rng)


@TESTBED.experiment(nonconvex.eq4_3, law=LAW, iterations=ITERATIONS, crossed=1)
def best_first_step(
    problem: Problem, law: str, iterations: int, rng: Generator
) -> Iterator[Observation]:
    """The best first step, which is the default of ``stp``."""
    tuned = Prescribed.of(nonconvex.eq4_3, problem, law).scaled("alpha0", 1.0)
    yield from _decreasing(tuned, nonconvex.ITERATIONS_4_3, iterations, rng)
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
    also=[{"problem": "sphere", "n": 1, "iterations": 0}],
)
def constant_step(
    problem: Problem, law: str, iterations: int, share: float, rng: Generator
) -> Iterator[Observation]:
    """A multiple of the step that is best for these iterations, with the least ε of each K."""
    tuned, at = Prescribed.of(nonconvex.thm4_2, problem, law), stations(iterations)
    gap0, L = tuned.at["gap0"], tuned.at["L"]
    alpha = share * np.sqrt(2 * gap0 / (L * (iterations + 1)))
    # A hair above the root of (4.4), whose denominator cancels for a long step.
    eps = (gap0 / ((at + 1) * alpha) + L * alpha / 2) / tuned.at["mu"] * (1 + 1e-12)
    yield _least_gradient(tuned.given(alpha=alpha), at, eps, rng)
    yield from tuned.given(alpha=alpha).controls(rng)


@experiment(nonconvex.thm4_2)
def constant_step_algebra() -> Iterator[Observation]:
    """The count for the step μ_D ε/L."""
    best = nonconvex.STEPS_4_4.subs(s.alpha, nonconvex.thm4_2.parameters[s.alpha])
    yield Derivation("k(ε) for that step", best, "==", 2 * s.L * s.gap0 / (s.mu * s.eps_g) ** 2)
