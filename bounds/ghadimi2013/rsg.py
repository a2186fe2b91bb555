"""Section 2.1: the randomised stochastic gradient method."""

import sympy as sp

from bounds.ghadimi2013.errata import ZERO_THRESHOLD
from bounds.ghadimi2013.steps import RSG
from bounds.ghadimi2013.symbols import (
    D_X,
    D,
    D_f,
    L,
    N,
    gamma,
    lam,
    largest,
    notation,
    sigma,
    statement,
    sum1,
    sum2,
    threshold,
)
from bounds.notation import NUMBER, VALUE
from bounds.statement import Claim, Statement
from bounds.traits import (
    BOUNDED_BELOW,
    BOUNDED_VARIANCE,
    CONVEX,
    EUCLIDEAN,
    HAS_MINIMISER,
    SMOOTH,
    UNCONSTRAINED,
    UNPERTURBED,
)

STATIONARITY = r"\frac{1}{L} \mathbb{E} \|\nabla f(x_R)\|^2"
GAP = r"\mathbb{E} f(x_R) - f^*"
A1 = (SMOOTH, BOUNDED_BELOW, UNCONSTRAINED, EUCLIDEAN, BOUNDED_VARIANCE, UNPERTURBED)
SOLVABLE = (CONVEX, HAS_MINIMISER)


def tail(point: str, begins: sp.Expr, bound: sp.Expr) -> list[Claim]:
    """Return the claim that ‖∇f‖² at a point reaches `begins` with at most this probability."""
    event = rf"\|\nabla f({point})\|^2 \geq {notation.latex(begins)}"
    return [Claim(rf"\mathrm{{Prob}}\{{{event}\}}", "<=", bound, NUMBER)]


def with_best_guess(quantity: str, bound: sp.Expr, radius: sp.Symbol, best: sp.Expr) -> list[Claim]:
    """Return a corollary's claim for any D̃, and the form that it takes where D̃ is `radius`."""
    return [
        Claim(quantity, "<=", bound, VALUE, "any"),
        Claim(quantity, "<=", best, VALUE, "best", [sp.Eq(D, radius)]),
    ]


def _any_steps(radius: sp.Symbol) -> sp.Expr:
    return (radius**2 + sigma**2 * sum2) / (2 * sum1 - L * sum2)


def _constant_step(radius: sp.Symbol) -> sp.Expr:
    return L * radius**2 / N + (D + radius**2 / D) * sigma / sp.sqrt(N)


B_N = _constant_step(D_f)

thm21_nonconvex = statement(
    "ghadimi2013.thm2.1.nonconvex",
    "RSG, any admissible steps",
    [Claim(STATIONARITY, "<=", _any_steps(D_f), VALUE)],
    [*A1, largest < 2 / L],
    where="Theorem 2.1(a), (2.4)",
    note="R has the law (2.3). Assumption A1 is read as holding given the past.",
)

thm21_convex = statement(
    "ghadimi2013.thm2.1.convex",
    "RSG on a convex function, any admissible steps",
    [Claim(GAP, "<=", _any_steps(D_X), VALUE)],
    [*thm21_nonconvex.hypotheses, *SOLVABLE],
    where="Theorem 2.1(b), (2.6)",
)

cor22_nonconvex = statement(
    "ghadimi2013.cor2.2.nonconvex",
    "RSG, constant step",
    with_best_guess(STATIONARITY, B_N, D_f, L * D_f**2 / N + 2 * D_f * sigma / sp.sqrt(N)),
    A1,
    where="Corollary 2.2, (2.14), (2.17)",
    parameters={gamma: RSG.constant_step},
)

cor22_convex = statement(
    "ghadimi2013.cor2.2.convex",
    "RSG on a convex function, constant step",
    with_best_guess(GAP, _constant_step(D_X), D_X, L * D_X**2 / N + 2 * D_X * sigma / sp.sqrt(N)),
    [*A1, *SOLVABLE],
    where="Corollary 2.2, (2.15), (2.18)",
    parameters={gamma: RSG.constant_step},
)

eq219 = statement(
    "ghadimi2013.eq2.19",
    "RSG tail",
    tail("x_R", lam * L * B_N, 1 / lam),
    [*A1, lam > 0, B_N > 0],
    where="(2.19), (2.20)",
    parameters={gamma: RSG.constant_step, threshold: lam * L * B_N},
)


def with_zero_threshold(corrected: Statement) -> Statement:
    """Return a tail bound as printed, without the hypothesis that its threshold is positive."""
    return corrected.as_printed(
        "A degenerate case only. With σ = 0 and a start at a minimiser the threshold is 0, which "
        "‖∇f‖² reaches with probability 1: Markov's inequality needs a positive threshold.",
        "Require σ > 0 or f(x₁) > f*, or make the inequality in the event strict.",
        hypotheses=[*A1, lam > 0],
        erratum=ZERO_THRESHOLD,
    )


eq219_printed = with_zero_threshold(eq219)
