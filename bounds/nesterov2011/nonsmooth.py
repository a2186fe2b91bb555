"""Section 4: random search for nonsmooth and stochastic problems."""

import sympy as sp

from bounds.nesterov2011.errata import HELD_ON_A_KINK
from bounds.nesterov2011.symbols import (
    AVOIDS_KINKS,
    DIFFERENTIABLE_AT_START,
    L0,
    S2,
    L,
    N,
    R,
    S,
    eps,
    h,
    mu,
    n,
    statement,
)
from bounds.notation import VALUE, Units
from bounds.statement import Claim
from bounds.traits import (
    CONVEX,
    EUCLIDEAN,
    HAS_MINIMISER,
    LIPSCHITZ,
    LIPSCHITZ_SAMPLES,
    NOISELESS,
    UNPERTURBED,
)

MEAN_GAP = r"\frac{1}{N+1} \sum_{k=0}^{N} (\phi_k - f^*)"
BEST_GAP = r"\mathbb{E} f(\hat{x}_N) - f^*"
_WEIGHTED_SUM = r"\sum_{k=0}^{N} h_k (\phi_k - f^*)"
_WEIGHTED_MEAN = rf"\frac{{1}}{{S_N}} {_WEIGHTED_SUM}"

_CLASS = (CONVEX, LIPSCHITZ, HAS_MINIMISER, *NOISELESS)
_HELD_ON_A_KINK = (
    "The proof takes f to be differentiable at every iterate, but projection can hold the "
    "iterates on a kink, where the oracle's second moment is of the order n²L₀²."
)


def _distance_bound(moment: sp.Expr) -> sp.Expr:
    """Return what the proofs of Theorems 5 to 7 give for an oracle with this second moment."""
    return R**2 / 2 + moment / 2 * S2


_eq41 = _distance_bound((n + 4) * L0**2)

thm5 = statement(
    "nesterov2011.thm5",
    "RS with μ = 0",
    [
        Claim(_WEIGHTED_SUM, "<=", _eq41, Units(x=2), "regular", [AVOIDS_KINKS]),
        Claim(_WEIGHTED_SUM, "<=", _distance_bound(n * (n + 2) * L0**2), Units(x=2), "general"),
    ],
    [*_CLASS, DIFFERENTIABLE_AT_START],
    where="Theorem 5, (41)",
)

thm5_printed = thm5.as_printed(
    _HELD_ON_A_KINK,
    "Require Q = E or f differentiable on Q. Otherwise n + 4 becomes n(n + 2).",
    claims=[Claim(_WEIGHTED_SUM, "<=", _eq41, Units(x=2), "regular")],
    erratum=HELD_ON_A_KINK,
)

eq43 = statement(
    "nesterov2011.eq43",
    "RS with μ = 0 and tuned steps",
    [
        Claim(BEST_GAP, "<=", L0 * R * sp.sqrt((n + 4) / (N + 1)), VALUE, "constant"),
        Claim(
            BEST_GAP,
            "<=",
            L0 * R * sp.sqrt((n + 4) / (N + 1)) * (1 + sp.log(N + 1) / 2),
            VALUE,
            "decreasing",
        ),
    ],
    [*thm5.hypotheses, AVOIDS_KINKS],
    where="(42)-(45)",
    parameters={
        h: R / (sp.sqrt(n + 4) * sp.sqrt(N + 1) * L0),
        N: sp.ceiling((n + 4) * L0**2 * R**2 / eps**2),
    },
    note=(
        "The decreasing step (45) is h with k for N. The paper says only that it costs a factor "
        "O(ln N). The factor 1 + ln(N + 1)/2 is ours, and follows from (41)."
    ),
)

eq43_printed = eq43.as_printed(
    f"It inherits the gap in Theorem 5. {_HELD_ON_A_KINK}",
    "Require Q = E or f differentiable on Q.",
    claims=[eq43.claim("constant")],
    hypotheses=thm5.hypotheses,
    erratum=HELD_ON_A_KINK,
)

thm6 = statement(
    "nesterov2011.thm6",
    "RS with μ > 0",
    [
        Claim(
            _WEIGHTED_MEAN,
            "<=",
            mu * L0 * sp.sqrt(n) + _distance_bound((n + 4) ** 2 * L0**2) / S,
            VALUE,
        )
    ],
    [*_CLASS, mu > 0],
    where="Theorem 6, (46)",
)

ITERATIONS_47 = 4 * (n + 4) ** 2 * L0**2 * R**2 / eps**2

eq47 = statement(
    "nesterov2011.eq47",
    "parameters with which RS reaches accuracy ε",
    [Claim(BEST_GAP, "<=", eps, VALUE)],
    [*_CLASS, N >= ITERATIONS_47],
    where="(47)",
    parameters={
        mu: eps / (2 * L0 * sp.sqrt(n)),
        h: R / ((n + 4) * sp.sqrt(N + 1) * L0),
        N: sp.ceiling(ITERATIONS_47),
    },
    stand_in=(
        "Real runs take the prescribed N for n ≤ 4. For larger n, the algebra from (46) and the "
        "law of the first step stand in."
    ),
)

eq48 = statement(
    "nesterov2011.eq48",
    "the random coordinate method",
    [Claim(MEAN_GAP, "<=", n * R**2 / (2 * (N + 1) * h) + h / 2 * L0**2, VALUE)],
    [*_CLASS, EUCLIDEAN],
    where="after (48)",
    parameters={h: R * sp.sqrt(n / (N + 1)) / L0},
    note="It holds for every h; the one given minimises it. The update (48) presumes B = I.",
)

thm7 = statement(
    "nesterov2011.thm7",
    "SS, for stochastic problems",
    [Claim(_WEIGHTED_MEAN, "<=", thm6.expression.subs(L0, L), VALUE)],
    [CONVEX, LIPSCHITZ_SAMPLES, HAS_MINIMISER, UNPERTURBED, mu > 0],
    where="Theorem 7, (52)",
)
