"""Section 3: second moments of the random gradient-free oracles."""

import sympy as sp

from bounds.nesterov2011.symbols import (
    DIFFERENTIABLE_AT_X,
    L0,
    L1,
    L2,
    D,
    grad,
    grad_mu,
    mu,
    n,
    statement,
)
from bounds.notation import SQUARED_GRADIENT
from bounds.statement import Claim
from bounds.traits import CONVEX, LIPSCHITZ, LIPSCHITZ_HESSIAN, NOISELESS, SMOOTH


def _second_moment(oracle: str, bound: sp.Expr) -> list[Claim]:
    return [Claim(rf"\mathbb{{E}} \|{oracle}(x)\|_*^2", "<=", bound, SQUARED_GRADIENT)]


_FORWARD, _CENTRAL, _DIRECTIONAL = r"g_\mu", r"\hat{g}_\mu", "g_0"

thm3_smooth = statement(
    "nesterov2011.thm3.smooth",
    "second moment of the directional oracle",
    _second_moment(_DIRECTIONAL, (n + 4) * grad**2),
    [DIFFERENTIABLE_AT_X, *NOISELESS],
    where="Theorem 3, (33)",
)

thm3_convex = statement(
    "nesterov2011.thm3.convex",
    "second moment of the directional oracle at a kink",
    _second_moment(_DIRECTIONAL, (n + 4) * (grad**2 + n * D**2)),
    [CONVEX, *NOISELESS],
    where="Theorem 3, (34)",
)

thm4_lipschitz = statement(
    "nesterov2011.thm4.lipschitz",
    "second moment of the forward oracle, Lipschitz function",
    _second_moment(_FORWARD, L0**2 * (n + 4) ** 2),
    [LIPSCHITZ, *NOISELESS],
    where="Theorem 4, (35)",
)

thm4_forward = statement(
    "nesterov2011.thm4.forward",
    "second moment of the forward oracle, smooth function",
    _second_moment(_FORWARD, mu**2 / 2 * L1**2 * (n + 6) ** 3 + 2 * (n + 4) * grad**2),
    [SMOOTH, *NOISELESS],
    where="Theorem 4, (36)",
)

thm4_central = statement(
    "nesterov2011.thm4.central",
    "second moment of the central oracle, smooth function",
    _second_moment(_CENTRAL, mu**2 / 8 * L1**2 * (n + 6) ** 3 + 2 * (n + 4) * grad**2),
    [SMOOTH, *NOISELESS],
    where="Theorem 4, (36)",
    note="The proof uses convexity. The statement does not, and is checked without it.",
)

thm4_hessian = statement(
    "nesterov2011.thm4.hessian",
    "second moment of the central oracle, Lipschitz Hessian",
    _second_moment(_CENTRAL, mu**4 / 18 * L2**2 * (n + 8) ** 4 + 2 * (n + 4) * grad**2),
    [LIPSCHITZ_HESSIAN, *NOISELESS],
    where="Theorem 4, (37)",
)

cor1 = statement(
    "nesterov2011.cor1",
    "second moment against the smoothed gradient",
    _second_moment(_FORWARD, 4 * (n + 4) * grad_mu**2 + 3 * mu**2 / 2 * L1**2 * (n + 5) ** 3),
    [SMOOTH, *NOISELESS],
    where="Corollary 1, (38)",
)
