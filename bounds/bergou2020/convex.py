"""Section 5: convex problems."""

import sympy as sp

from bounds.bergou2020.symbols import (
    BOUNDED_LAW,
    R0,
    STANDING,
    K,
    L,
    alpha,
    eps,
    factor,
    gap,
    gap0,
    gap_before,
    mu,
    rise,
    slope,
    statement,
    t,
)
from bounds.notation import GRADIENT, VALUE
from bounds.statement import Claim
from bounds.traits import BOUNDED_LEVEL_SETS, CONVEX, HAS_MINIMISER

_LAST_GAP = r"\mathbb{E} f(x_K) - f_*"
SMALL_GAP = Claim(_LAST_GAP, "<=", eps, VALUE)
# With Assumption 5.1.
_CONVEX = (*STANDING, CONVEX, HAS_MINIMISER, BOUNDED_LEVEL_SETS)


def whole(iterations: sp.Expr) -> sp.Expr:
    """Return the least number of iterations that is at least this."""
    return sp.Max(0, sp.ceiling(iterations))


eq5_1 = statement(
    "bergou2020.eq5.1",
    "the gradient against the gap, on the level set of x₀",
    [Claim(r"\|\nabla f(x)\|_{\mathcal{D}}", ">=", gap / R0, GRADIENT)],
    [*_CONVEX, gap <= gap0],
    where="(5.1)",
    degenerate=[sp.Eq(gap, 0)],
)

ITERATIONS_5_2 = L * R0**2 / (mu**2 * eps) * sp.log(2 * gap0 / eps)

thm5_2 = statement(
    "bergou2020.thm5.2",
    "STP with a constant step, convex",
    [SMALL_GAP],
    [*_CONVEX, eps < L * R0**2 / mu**2, K >= ITERATIONS_5_2],
    where="Theorem 5.2",
    parameters={alpha: eps * mu / (L * R0), K: whole(ITERATIONS_5_2)},
)

RATE_5_3 = mu * factor / R0 - L * factor**2 / 2
ITERATIONS_5_3 = (1 / eps - 1 / gap0) / RATE_5_3


def _reached(rate: sp.Expr) -> sp.Expr:
    """Return the ε at which K ≥ (1/ε − 1/r₀)/a holds with equality."""
    return gap0 / (1 + K * rate * gap0)


ACCURACY_5_3 = _reached(RATE_5_3)

thm5_3 = statement(
    "bergou2020.thm5.3",
    "STP with a step proportional to the gap, convex",
    [Claim(_LAST_GAP, "<=", ACCURACY_5_3, VALUE)],
    [*_CONVEX, factor < 2 * mu / (R0 * L)],
    where="Theorem 5.3",
    parameters={alpha: factor * gap, factor: mu / (R0 * L), K: whole(ITERATIONS_5_3)},
    note="The right side is the least ε for which K ≥ k(ε).",
)

PRACTICAL_STEP = rise / (L * t)

eq5_5 = statement(
    "bergou2020.eq5.5",
    "the decrease of one finite-difference step",
    [Claim(r"f(x_k) - f(x_{k+1}) + \frac{L t^2}{8}", ">=", slope**2 / (2 * L), VALUE)],
    [*STANDING, BOUNDED_LAW],
    where="(5.5)",
    parameters={alpha: PRACTICAL_STEP},
    note="The terms are arranged so that both sides are positive. It needs no convexity.",
    degenerate=[sp.Eq(slope, 0)],
)

RATE_5_5 = mu**2 / (4 * L * R0**2)
ITERATIONS_5_5 = (1 / eps - 1 / gap0) / RATE_5_5
ACCURACY_5_5 = _reached(RATE_5_5)


def _longest(target: sp.Expr) -> sp.Expr:
    return sp.sqrt(2) * mu * target / (L * R0)


thm5_5 = statement(
    "bergou2020.thm5.5",
    "STP with the finite-difference step, convex",
    [
        Claim(_LAST_GAP, "<=", eps, VALUE, "target", [t <= _longest(eps)]),
        Claim(_LAST_GAP, "<=", eps, VALUE, "implicit", [t <= _longest(gap_before)]),
    ],
    [*_CONVEX, BOUNDED_LAW, K >= ITERATIONS_5_5],
    where="Theorem 5.5",
    parameters={alpha: PRACTICAL_STEP, t: _longest(eps), K: whole(ITERATIONS_5_5)},
    note="The theorem limits t through E f(x_(K−1)), which depends on t. That is the claim "
    "'implicit', checked wherever pilot runs show the limit to be met. It may admit no t at all, "
    "as for f = x²/2, n = 1 and K ≥ 2. The remark after the theorem puts ε in that place, which is "
    "the claim 'target', and relaxes ‖s‖ = 1 to ‖s‖ ≤ 1. Normal directions meet neither form of "
    "that assumption, although section 5.3 says that they do.",
)
