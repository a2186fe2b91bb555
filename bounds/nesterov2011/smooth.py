"""Section 5: the random gradient method."""

import sympy as sp

from bounds.nesterov2011.nonsmooth import BEST_GAP, MEAN_GAP
from bounds.nesterov2011.symbols import L1, N, R, eps, h, mu, n, statement, tau
from bounds.notation import VALUE
from bounds.statement import Claim
from bounds.traits import CONVEX, HAS_MINIMISER, NOISELESS, SMOOTH, STRONGLY_CONVEX, UNCONSTRAINED

LAST_GAP = r"\phi_N - f^*"
SMOOTH_CONVEX = (SMOOTH, CONVEX, HAS_MINIMISER, UNCONSTRAINED, *NOISELESS, n >= 2)
STEP_55 = 1 / (4 * (n + 4) * L1)

thm8_convex = statement(
    "nesterov2011.thm8.convex",
    "RG on a convex function",
    [
        Claim(
            MEAN_GAP,
            "<=",
            4 * (n + 4) * L1 * R**2 / (N + 1) + 9 * mu**2 * (n + 4) ** 2 * L1 / 25,
            VALUE,
        )
    ],
    SMOOTH_CONVEX,
    where="Theorem 8, (56)",
    parameters={h: STEP_55},
)

_delta = 18 * mu**2 * (n + 4) ** 2 * L1 / (25 * tau)
_contraction = (1 - tau / (8 * (n + 4) * L1)) ** N

thm8_strong = statement(
    "nesterov2011.thm8.strong",
    "RG on a strongly convex function",
    # The printed δ + q(R² − δ), in an order that does not cancel when δ dwarfs R².
    [Claim(LAST_GAP, "<=", L1 / 2 * (_contraction * R**2 + (1 - _contraction) * _delta), VALUE)],
    [*SMOOTH_CONVEX, STRONGLY_CONVEX, tau > 0, tau <= L1],
    where="Theorem 8, (57)",
    parameters={h: STEP_55},
)

MU_58 = 5 / (3 * (n + 4)) * sp.sqrt(eps / (2 * L1))
ITERATIONS_58 = 8 * (n + 4) * L1 * R**2 / eps

eq58 = statement(
    "nesterov2011.eq58",
    "μ and N with which RG reaches accuracy ε",
    [Claim(BEST_GAP, "<=", eps, VALUE)],
    [*SMOOTH_CONVEX, mu <= MU_58, N + 1 >= ITERATIONS_58],
    where="(58)",
    parameters={h: STEP_55, mu: MU_58, N: sp.Max(0, sp.ceiling(ITERATIONS_58) - 1)},
    note="N makes the first term of (56) ε/2. The paper's O(εL₁R²/n) is a slip for O(nL₁R²/ε).",
)

MU_59 = MU_58 * sp.sqrt(tau / L1)
ITERATIONS_59 = 8 * (n + 4) * L1 / tau * sp.log(L1 * R**2 / eps)

eq59 = statement(
    "nesterov2011.eq59",
    "μ and N with which RG reaches accuracy ε, strongly convex",
    [Claim(LAST_GAP, "<=", eps, VALUE)],
    [*thm8_strong.hypotheses, mu <= MU_59, N >= ITERATIONS_59],
    where="(59)",
    parameters={h: STEP_55, mu: MU_59, N: sp.Max(0, sp.ceiling(ITERATIONS_59))},
    note="N makes the decaying term of (57) at most ε/2.",
)
