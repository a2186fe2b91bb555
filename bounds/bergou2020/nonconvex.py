"""Section 4: nonconvex problems."""

import sympy as sp

from bounds.bergou2020.symbols import (
    STANDING,
    K,
    L,
    R,
    alpha,
    alpha0,
    eps_g,
    gap0,
    k,
    mu,
    statement,
)
from bounds.notation import GRADIENT, LENGTH
from bounds.statement import Claim
from bounds.traits import HAS_MINIMISER

_SMALL_GRADIENT = Claim(
    r"\min_{k \leq K} \mathbb{E} \|\nabla f(x_k)\|_{\mathcal{D}}", "<=", eps_g, GRADIENT, "gradient"
)

ITERATIONS_4_1 = 2 * (sp.sqrt(2) * gap0 / alpha0 + L * alpha0 / 2) ** 2 / (mu**2 * eps_g**2)

thm4_1 = statement(
    "bergou2020.thm4.1",
    "STP with a decreasing step, nonconvex",
    [_SMALL_GRADIENT],
    [*STANDING, K >= ITERATIONS_4_1],
    where="Theorem 4.1",
    parameters={alpha: alpha0 / sp.sqrt(k + 1), K: sp.ceiling(ITERATIONS_4_1)},
    note="Both terms of (4.1) are needed: the first for short steps, the second for long ones.",
)

BEST_FIRST_STEP = sp.root(8, 4) * sp.sqrt(gap0 / L)
ITERATIONS_4_3 = 4 * sp.sqrt(2) * gap0 * L / (mu**2 * eps_g**2)

eq4_3 = statement(
    "bergou2020.eq4.3",
    "the best first step",
    [
        Claim(_SMALL_GRADIENT.quantity, "<=", eps_g, GRADIENT, "gradient", [K >= ITERATIONS_4_3]),
        Claim(r"\alpha^*", "<=", sp.root(2, 4) * R, LENGTH, "step", [HAS_MINIMISER]),
    ],
    STANDING,
    where="(4.3)",
    parameters={**thm4_1.parameters, alpha0: BEST_FIRST_STEP, K: sp.ceiling(ITERATIONS_4_3)},
)

# k(ε) is the ceiling of this, less 1. For a whole K, that is the same as K + 1 ≥ this.
STEPS_4_4 = gap0 / ((mu * eps_g - L / 2 * alpha) * alpha)

thm4_2 = statement(
    "bergou2020.thm4.2",
    "STP with a constant step, nonconvex",
    [_SMALL_GRADIENT],
    [*STANDING, alpha > 0, alpha < 2 * mu * eps_g / L, K + 1 >= STEPS_4_4],
    where="Theorem 4.2",
    parameters={alpha: mu * eps_g / L, K: sp.Max(0, sp.ceiling(STEPS_4_4) - 1)},
    note="The theorem names only Assumption 3.2, but its μ_D comes from Assumption 3.3. "
    "Solved for ε, (4.4) has two terms, and both are needed.",
)
