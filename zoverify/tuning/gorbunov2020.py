"""ARDFDS and RDFDS, with the parameters of Theorems 2.2 and 2.9."""

from typing import TypedDict, Unpack

import numpy as np
import sympy as sp

from bounds.gorbunov2020 import accelerated, plain
from bounds.gorbunov2020.preliminaries import BEST_T, RHO
from bounds.numeric import evaluate
from zoverify.core.inputs import InputError, require_positive
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.prox import Centre, Prox, prox_for
from zoverify.methods.rdfds import Output, Rdfds
from zoverify.problems.problem import Problem

# The paper's floor under t, below which rounding swamps a difference of values.
LEAST_T = 1e-8


class Options(TypedDict, total=False):
    """The options of both methods.

    `mu` is the paper's t: 2√(Δ/L₂), and at least 1e-8·max(1, ‖x₀‖∞). `norm` is p, and `centre`
    says where the 1-norm prox-function is least.
    """

    step: float | None
    mu: float | None
    batch: int
    smoothness: float | None
    norm: int
    centre: Centre


def mean_smoothness(problem: Problem) -> float | None:
    """Return L₂, the root mean square of the Lipschitz constants of the sampled gradients."""
    return problem.stochastic.mean_smoothness if problem.stochastic else problem.smoothness


def _smoothness(problem: Problem, options: Options) -> float:
    if (given := options.get("smoothness")) is None:
        given = problem.known(
            mean_smoothness(problem), "a Lipschitz gradient (or the option 'smoothness')"
        )
    require_positive("smoothness", given)
    return given


def _prox(problem: Problem, options: Options) -> Prox:
    norm = options.get("norm", 2)
    prox = prox_for(norm, options.get("centre", "start"))
    problem.require_plain("this method")
    if norm == 1 and problem.n < 3:
        raise InputError("the 1-norm set-up needs at least 3 variables; use norm=2")
    return prox


def _estimator(problem: Problem, options: Options) -> MiniBatchEstimator:
    if (mu := options.get("mu")) is None:
        mu = LEAST_T * max(1.0, float(np.abs(problem.x0).max()))
        if problem.perturbation is not None:
            at = {"Delta": problem.perturbation.delta, "L2": _smoothness(problem, options)}
            mu = max(mu, float(evaluate(BEST_T, at)))
    return MiniBatchEstimator(mu, options.get("batch", 1))


def _step(formula: sp.Expr, problem: Problem, options: Options) -> float:
    if (step := options.get("step")) is not None:
        return step
    # Not through `prescribe`, which refuses n < 8. There ρ ≥ 1 ≥ ‖e‖², so the steps are still safe.
    n, norm = problem.n, options.get("norm", 2)
    rho = float(evaluate(RHO, {"n": n, "p": norm}))
    at = {"n": n, "rho": rho, "L2": _smoothness(problem, options), "k": 0}
    return float(evaluate(formula, at))


def ardfds(problem: Problem, _iterations: int, **options: Unpack[Options]) -> Ardfds:
    """Return ARDFDS, whose `step` is its first mirror step, α₁ = 1/(48n²ρL₂)."""
    prox, L2 = _prox(problem, options), _smoothness(problem, options)
    first = _step(accelerated.ALPHA, problem, options)
    return Ardfds(_estimator(problem, options), L2, first, prox)


def rdfds(
    problem: Problem, _iterations: int, *, output: Output = "average", **options: Unpack[Options]
) -> Rdfds:
    """Return RDFDS, with α = 1/(48nρL₂)."""
    prox, step = _prox(problem, options), _step(plain.ALPHA, problem, options)
    return Rdfds(_estimator(problem, options), step, prox, output)


METHODS = {"ardfds": ardfds, "rdfds": rdfds}
