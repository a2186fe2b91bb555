"""Section 6: the coefficients of FG, with θₙ as the proof has it and as it is printed."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bounds.nesterov2011 import accelerated
from bounds.nesterov2011 import symbols as s
from bounds.numeric import evaluate
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import At, Derivation, Exact, Invariant, Observation
from zoverify.methods.fast_gradient import FastGradient
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import quadratic
from zoverify.tuning import nesterov2011 as tuning

GAMMA = real(1.0, 0.01, 100.0, search=(1e-4, 1e6))
_THETAS = {"proof": accelerated.thm9.parameters[s.theta], "printed": accelerated.PRINTED_THETA}
THETA = choice(*_THETAS)


def theta_of(problem: Problem, theta: str) -> float:
    """Return θₙ in one of its two readings."""
    return float(evaluate(_THETAS[theta], tuning.symbols(problem)))


def fg_with(problem: Problem, theta: str, mu: float, tau: float, gamma0: float) -> FastGradient:
    """Return FG as its tuner sets it up, or with the printed θₙ in place of the tuner's."""
    method = tuning.fg(problem, 0, mu=mu, strong_convexity=tau, gamma0=gamma0)
    return method if theta == "proof" else replace(method, theta=theta_of(problem, theta))


@experiment(
    accelerated.thm9_coefficients,
    n=integer(2, 8, 64, more=(1000,), search=(2, 1000)),
    kappa=real(0.0, 1e-3, 1.0, search=(1e-8, 1.0)),
    gamma=GAMMA,
    L1=real(1.0, 40.0, search=(1e-6, 1e6)),
    iterations=integer(2000, search=(1, 2000)),
    theta=THETA,
)
def coefficients(
    n: int, kappa: float, gamma: float, L1: float, iterations: int, theta: str
) -> Iterator[Observation]:
    """ψₖ, Cₖ and the identities (61), from the coefficients that FG really uses."""
    tau, gamma0 = kappa * L1, max(gamma, kappa) * L1
    method = fg_with(quadratic(np.full(n, L1)), theta, 0.0, tau, gamma0)
    alpha, beta, lam, following = np.array(list(method.schedule(iterations))).T
    previous = np.append(gamma0, following[:-1])
    psi = np.cumprod(np.append(1.0, 1 - alpha))
    count = list(itertools.accumulate(alpha, lambda c, a: 1 + (1 - a) * c, initial=0.0))
    at: At = {"n": n, "L1": L1, "tau": tau, "gamma0": gamma0}
    along: At = {**at, "N": np.arange(iterations + 1)}
    yield Exact(psi, at=along, claim="psi", along="N")
    yield Exact(count, at=along, claim="C", along="N")
    each: At = {**at, "alpha": alpha, "gamma": previous, "gamma_next": following}
    yield Exact(1 - lam, at=each, claim="lambda")
    yield Exact(1 - beta, at=each, claim="beta")
    yield Exact((1 - lam) * (1 - beta) / beta, at=each, claim="momentum")
    yield Invariant("step (a) of (60)", following, "==", (1 - alpha) * previous + alpha * tau)


@experiment(accelerated.thm9)
def cube_algebra() -> Iterator[Observation]:
    """The inequality in the proof that needs n ≥ 2."""
    n = s.n
    yield Derivation(
        "(n + 5)³ ≤ (n + 8)(n + 4)²", (n + 5) ** 3, "<=", (n + 8) * (n + 4) ** 2, [n >= 2]
    )


@experiment(accelerated.thm9)
def printed_theta_algebra() -> Iterator[Observation]:
    """The proof's first step stands with the printed θₙ, given a sharper form of (38).

    That step needs ½(θ + h²L₁)E‖g_μ‖² ≤ h‖∇f_μ‖² + 3(n + 8)μ²L₁/32. The difference quotient is
    within μL₁‖u‖²/2 of ⟨∇f, u⟩, and ‖∇f − ∇f_μ‖ ≤ μL₁√n, so that
    E‖g_μ‖² ≤ 2(n + 2)‖∇f_μ‖² + n(n + 2)(n + 8)μ²L₁².
    """
    n, h = s.n, accelerated.thm9.parameters[s.h]
    weight = (accelerated.PRINTED_THETA + h**2 * s.L1) / 2
    yield Derivation("the gradient's term", weight * 2 * (n + 2), "<=", h, [n >= 2])
    floor = weight * n * (n + 2) * (n + 8) * s.L1**2
    yield Derivation("the term in μ", floor, "<=", 3 * (n + 8) * s.L1 / 32, [n >= 2])
