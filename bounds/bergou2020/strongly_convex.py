"""Section 6: strongly convex problems."""

import sympy as sp

from bounds.bergou2020.convex import PRACTICAL_STEP, SMALL_GAP, whole
from bounds.bergou2020.symbols import (
    BOUNDED_LAW,
    STANDING,
    K,
    L,
    alpha,
    eps,
    gap,
    gap0,
    lam,
    mu,
    statement,
    t,
    theta_k,
)
from bounds.traits import HAS_MINIMISER, STRONGLY_CONVEX

# With Assumption 6.1.
_STRONG = (*STANDING, STRONGLY_CONVEX, HAS_MINIMISER)

RATE_6_2 = mu**2 * (2 * theta_k - theta_k**2) * lam / L
ITERATIONS_6_1 = sp.log(gap0 / eps) / RATE_6_2

thm6_2 = statement(
    "bergou2020.thm6.2",
    "STP with a step proportional to the root of the gap, strongly convex",
    [SMALL_GAP],
    [*_STRONG, theta_k < 2, RATE_6_2 <= 1, K >= ITERATIONS_6_1],
    where="Theorem 6.2",
    parameters={
        alpha: theta_k * mu / L * sp.sqrt(2 * lam * gap),
        theta_k: sp.Integer(1),
        K: whole(ITERATIONS_6_1),
    },
    note="θₖ is taken to be constant, so that θ = 2θₖ − θₖ².",
)

RATE_6_3 = mu**2 * lam / L
ITERATIONS_6_2 = sp.log(2 * gap0 / eps) / RATE_6_3
_LONGEST = 2 * mu * sp.sqrt(lam * eps) / L

thm6_3 = statement(
    "bergou2020.thm6.3",
    "STP with the finite-difference step, strongly convex",
    [SMALL_GAP],
    [*_STRONG, BOUNDED_LAW, t <= _LONGEST, RATE_6_3 <= 1, K >= ITERATIONS_6_2],
    where="Theorem 6.3",
    parameters={alpha: PRACTICAL_STEP, t: _LONGEST, K: whole(ITERATIONS_6_2)},
    note="As after Theorem 5.5, ‖s‖ = 1 is relaxed to ‖s‖ ≤ 1. Normal directions are excluded.",
)
