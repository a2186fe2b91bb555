"""Sections 2.2.1 to 2.2.3: the estimator and the two kinds of step, for a fixed batch of ξ."""

import sympy as sp

from bounds.gorbunov2020.preliminaries import (
    FROM_LEMMA_2_1,
    NORMS,
    RHO,
    SET_UP,
    STANDING,
    quotient_error,
    squared_error,
)
from bounds.gorbunov2020.symbols import (
    AREA,
    L2,
    L_mean,
    L_rms,
    alpha,
    deviation,
    distance,
    grad,
    n,
    rho,
    s_p,
    statement,
)
from bounds.notation import SQUARED_GRADIENT, VALUE
from bounds.statement import Claim

_A, _B = squared_error(L_rms), quotient_error(L_mean)

lem2_5_upper = statement(
    "gorbunov2020.lem2.5.upper",
    "the estimator's second moment, from above",
    [Claim(r"\mathbb{E}_e \|G\|_q^2", "<=", 12 * rho * grad**2 / n + rho * _A, SQUARED_GRADIENT)],
    SET_UP,
    where="Lemma 2.5, (2.8)",
    parameters={rho: RHO},
    note=FROM_LEMMA_2_1,
)

lem2_5_lower = statement(
    "gorbunov2020.lem2.5.lower",
    "the estimator's second moment, from below",
    [Claim(r"\mathbb{E}_e \|G\|_2^2", ">=", grad**2 / (2 * n) - _A / 2, SQUARED_GRADIENT)],
    STANDING,
    where="Lemma 2.5, (2.9)",
    note="No case needs the term in L(ξ)²t². Where Δ = 0 and F(·, ξ) is convex, the uphill half of "
    "the directions alone gives ‖g‖₂²/(2n).",
)

lem2_5_inner = statement(
    "gorbunov2020.lem2.5.inner",
    "the estimator's bias",
    [
        Claim(
            r"\frac{1}{n} \langle g, s \rangle - \mathbb{E}_e \langle G, s \rangle",
            "<=",
            s_p * _B / sp.sqrt(n),
            VALUE,
        )
    ],
    [*STANDING, *NORMS],
    where="Lemma 2.5, (2.10)",
    note="⟨g, s⟩/n is moved to the left, so that the ratio measures the bias.",
    degenerate=[sp.Eq(n, 1)],
)

lem2_5_error = statement(
    "gorbunov2020.lem2.5.error",
    "the estimator's error",
    [
        Claim(
            r"\mathbb{E}_e \|\langle \nabla f(x), e \rangle e - G\|_2^2",
            "<=",
            2 * deviation**2 / n + _A,
            SQUARED_GRADIENT,
        )
    ],
    STANDING,
    where="Lemma 2.5, (2.11)",
)

lem2_6 = statement(
    "gorbunov2020.lem2.6",
    "the progress of the gradient step y = x − G/(2L₂)",
    [
        Claim(
            r"f(x) - \mathbb{E}_e f(y)",
            ">=",
            (grad**2 - 8 * deviation**2 - 5 * n * _A) / (8 * n * L2),
            VALUE,
        )
    ],
    STANDING,
    where="Lemma 2.6, (2.17)",
    note="(2.17) is solved for the progress.",
)

lem2_7 = statement(
    "gorbunov2020.lem2.7",
    "the progress of a mirror step from z to z₊",
    [
        Claim(
            r"\alpha \langle g, z - u \rangle + \mathbb{E}_e V[z_+](u) - V[z](u)",
            "<=",
            6 * alpha**2 * n * rho * grad**2
            + alpha**2 * n**2 * rho * _A / 2
            + alpha * sp.sqrt(n) * distance * _B,
            AREA,
        )
    ],
    SET_UP,
    where="Lemma 2.7, (2.18)",
    parameters={rho: RHO},
    note="The divergences are moved to the left, so that the ratio measures what the step loses. "
    + FROM_LEMMA_2_1,
)
