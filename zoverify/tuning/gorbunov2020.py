"""ARDFDS and RDFDS, with the parameters of Theorems 2.2 and 2.9."""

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


def mean_smoothness(problem: Problem) -> float | None:
    """Return L₂, the root mean square of the Lipschitz constants of the sampled gradients."""
    return problem.stochastic.mean_smoothness if problem.stochastic else problem.smoothness


def _smoothness(problem: Problem, given: float | None) -> float:
    if given is None:
        given = problem.known(
            mean_smoothness(problem), "a Lipschitz gradient (or the option 'smoothness')"
        )
    require_positive("smoothness", given)
    return given


def _prox(problem: Problem, norm: int, centre: Centre) -> Prox:
    prox = prox_for(norm, centre)
    problem.require_plain("this method")
    if norm == 1 and problem.n < 3:
        raise InputError("the 1-norm set-up needs at least 3 variables; use norm=2")
    return prox


def _estimator(
    problem: Problem, mu: float | None, batch: int, smoothness: float | None
) -> MiniBatchEstimator:
    if mu is None:
        mu = LEAST_T * max(1.0, float(np.abs(problem.x0).max()))
        if problem.perturbation is not None:
            at = {"Delta": problem.perturbation.delta, "L2": _smoothness(problem, smoothness)}
            mu = max(mu, float(evaluate(BEST_T, at)))
    return MiniBatchEstimator(mu, batch)


def _step(formula: sp.Expr, n: int, norm: int, smoothness: float) -> float:
    # Not through `prescribe`, which refuses n < 8. There ρ ≥ 1 ≥ ‖e‖², so the steps are still safe.
    rho = float(evaluate(RHO, {"n": n, "p": norm}))
    return float(evaluate(formula, {"n": n, "rho": rho, "L2": smoothness, "k": 0}))


def ardfds(
    problem: Problem,
    _iterations: int,
    *,
    step: float | None = None,
    mu: float | None = None,
    batch: int = 1,
    smoothness: float | None = None,
    norm: int = 2,
    centre: Centre = "start",
) -> Ardfds:
    """Return ARDFDS, whose `step` is its first mirror step, α₁ = 1/(48n²ρL₂).

    `mu` is the paper's t: 2√(Δ/L₂), and at least 1e-8·max(1, ‖x₀‖∞). `norm` is p, and `centre`
    says where the 1-norm prox-function is least.
    """
    prox, L2 = _prox(problem, norm, centre), _smoothness(problem, smoothness)
    first = _step(accelerated.ALPHA, problem.n, norm, L2) if step is None else step
    return Ardfds(_estimator(problem, mu, batch, L2), L2, first, prox)


def rdfds(
    problem: Problem,
    _iterations: int,
    *,
    step: float | None = None,
    mu: float | None = None,
    batch: int = 1,
    smoothness: float | None = None,
    norm: int = 2,
    centre: Centre = "start",
    output: Output = "average",
) -> Rdfds:
    """Return RDFDS, with α = 1/(48nρL₂) and the other options of `ardfds`."""
    prox = _prox(problem, norm, centre)
    if step is None:
        step = _step(plain.ALPHA, problem.n, norm, _smoothness(problem, smoothness))
    return Rdfds(_estimator(problem, mu, batch, smoothness), step, prox, output)


METHODS = {"ardfds": ardfds, "rdfds": rdfds}
