"""Section 3.1: the randomised stochastic gradient-free method."""

import sympy as sp

from bounds.ghadimi2013.errata import SECOND_CONDITION
from bounds.ghadimi2013.rsg import A1, GAP, SOLVABLE, STATIONARITY, tail, with_best_guess
from bounds.ghadimi2013.steps import MU_325, RSGF
from bounds.ghadimi2013.symbols import (
    D_X,
    D,
    D_f,
    L,
    N,
    gamma,
    lam,
    largest,
    mu,
    n,
    sigma,
    statement,
    sum1,
    sum2,
    threshold,
)
from bounds.notation import VALUE
from bounds.statement import Claim
from bounds.traits import SMOOTH_SAMPLES

A3 = (*A1, SMOOTH_SAMPLES)
TUNED = {gamma: RSGF.constant_step, mu: MU_325}

_weight = sum1 - 2 * L * (n + 4) * sum2
_noise = 2 * (n + 4) * sigma**2 * sum2

thm32_nonconvex = statement(
    "ghadimi2013.thm3.2.nonconvex",
    "RSGF, any admissible steps",
    [
        Claim(
            STATIONARITY,
            "<=",
            (D_f**2 + 2 * mu**2 * (n + 4) * (1 + L * (n + 4) ** 2 * (sum1 / 4 + L * sum2)) + _noise)
            / _weight,
            VALUE,
        )
    ],
    [*A3, largest < 1 / (2 * (n + 4) * L)],
    where="Theorem 3.2(a), (3.16)",
    note="R has the law (3.15). L serves for every F(·, ξ), whose gradient is the G of A1.",
)

thm32_convex = statement(
    "ghadimi2013.thm3.2.convex",
    "RSGF on a convex function, any admissible steps",
    [
        Claim(
            GAP,
            "<=",
            (D_X**2 + 2 * mu**2 * L * (n + 4) * (sum1 + L * (n + 4) ** 2 * sum2) + _noise)
            / (2 * _weight),
            VALUE,
        )
    ],
    [*thm32_nonconvex.hypotheses, *SOLVABLE],
    where="Theorem 3.2(b), (3.17)",
    note="The proof uses ‖∇f‖² ≤ L(f − f*), which needs 2L. Its last step gives that factor back. "
    "The term in μ²Σγₖ is needed only on runs longer than those of the profile quick.",
)

_rate = sigma * sp.sqrt(n + 4) / sp.sqrt(N)
B_BAR = 12 * (n + 4) * L * D_f**2 / N + 4 * _rate * (D + D_f**2 / D)

cor33_nonconvex = statement(
    "ghadimi2013.cor3.3.nonconvex",
    "RSGF, constant step",
    with_best_guess(STATIONARITY, B_BAR, D_f, 12 * (n + 4) * L * D_f**2 / N + 8 * D_f * _rate),
    [*A3, mu <= MU_325],
    where="Corollary 3.3, (3.26), (3.30)",
    parameters=TUNED,
)

_MU_CONVEX, _MU_PRINTED = D_X / sp.sqrt((n + 4) * N), D_X / sp.sqrt(n + 4)
_smooth = 5 * L * (n + 4) * D_X**2 / N

cor33_convex = statement(
    "ghadimi2013.cor3.3.convex",
    "RSGF on a convex function, constant step",
    with_best_guess(GAP, _smooth + 2 * _rate * (D + D_X**2 / D), D_X, _smooth + 4 * D_X * _rate),
    [*A3, *SOLVABLE, mu <= _MU_CONVEX],
    where="Corollary 3.3, (3.27), (3.31)",
    parameters={**TUNED, mu: _MU_CONVEX},
    note="The paper assumes (3.25), which implies this weaker condition on μ because D_f ≤ D_X.",
)

cor33_convex_printed = cor33_convex.as_printed(
    "The corollary is true as printed, for it keeps (3.25). This form reads μ ≤ D_X/√(n + 4) as "
    "the only condition on μ, and then the error has a floor while the bound goes to 0.",
    "Keep (3.25), as the paper does, or require μ ≤ D_X/√((n + 4)N).",
    hypotheses=[*A3, *SOLVABLE, mu <= _MU_PRINTED],
    parameters={**TUNED, mu: _MU_PRINTED},
    erratum=SECOND_CONDITION,
)

eq332 = statement(
    "ghadimi2013.eq3.32",
    "RSGF tail",
    tail("x_R", lam * L * B_BAR, 1 / lam),
    [*cor33_nonconvex.hypotheses, lam > 0],
    where="(3.32), (3.33)",
    parameters={**TUNED, threshold: lam * L * B_BAR},
)
