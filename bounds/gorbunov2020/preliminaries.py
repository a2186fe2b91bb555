"""Section 2.1: the proximal set-ups, and the moments of a random direction."""

import sympy as sp

from bounds.gorbunov2020.errata import PROX_IN_THE_PLANE
from bounds.gorbunov2020.symbols import (
    AREA,
    L2,
    MEAN_SMOOTH_SAMPLES,
    Delta,
    distance,
    n,
    p,
    rho,
    s_2,
    statement,
    t,
)
from bounds.notation import NUMBER
from bounds.statement import Claim
from bounds.traits import BOUNDED_VARIANCE, CONVEX, EUCLIDEAN, UNCONSTRAINED

KAPPA = 1 + 1 / sp.log(n)
# The 1-norm prox-function is this times ½‖x‖_κ².
PROX_FACTOR = sp.E * n ** ((KAPPA - 1) * (2 - KAPPA) / KAPPA) * sp.log(n)

# min{q − 1, 16 ln n − 8}·n^(2/q − 1), written in p so that it stays finite at q = ∞.
RHO = n ** (1 - 2 / p) / sp.Max(p - 1, 1 / (16 * sp.log(n) - 8))
BEST_T = 2 * sp.sqrt(Delta / L2)

NORMS = (p >= 1, p <= 2)
# What section 1 assumes of every problem, and section 2.1 of every set-up.
STANDING = (CONVEX, MEAN_SMOOTH_SAMPLES, BOUNDED_VARIANCE, UNCONSTRAINED, EUCLIDEAN)
SET_UP = (*STANDING, n >= 8, *NORMS, sp.Eq(rho, RHO))
FROM_LEMMA_2_1 = "The lemma does not repeat n ≥ 8, which comes with ρₙ from Lemma 2.1."


def squared_error(smoothness: sp.Expr) -> sp.Expr:
    """Return the paper's bound on twice the squared error of a difference quotient."""
    return smoothness**2 * t**2 + 16 * Delta**2 / t**2


def quotient_error(smoothness: sp.Expr) -> sp.Expr:
    """Return the bound (2.12) on the error of a difference quotient."""
    return smoothness * t / 2 + 2 * Delta / t


def _strongly_convex(norm: int, least_n: int) -> Claim:
    hypotheses = [sp.Eq(p, norm), n >= least_n]
    return Claim("V[z](u)", ">=", distance**2 / 2, AREA, f"{norm}-norm", hypotheses)


eq2_1 = statement(
    "gorbunov2020.eq2.1",
    "both prox-functions are strongly convex",
    [_strongly_convex(2, least_n=1), _strongly_convex(1, least_n=3)],
    where="(2.1)",
)

eq2_1_printed = eq2_1.as_printed(
    "(2.1) is true, for it assumes a 1-strongly convex d. This form reads the 1-norm example after "
    "it as such a d for every n, which it is not for n = 2. The theorems ask for n ≥ 8.",
    "Use the 1-norm prox-function for n ≥ 3.",
    claims=[_strongly_convex(1, least_n=2)],
    erratum=PROX_IN_THE_PLANE,
)

_IN_P = "ρₙ = min{q − 1, 16 ln n − 8}·n^(2/q − 1) is written in p, where it is finite at q = ∞."

lem2_1_norm = statement(
    "gorbunov2020.lem2.1.norm",
    "the dual norm of a random direction",
    [Claim(r"\mathbb{E} \|e\|_q^2", "<=", RHO, NUMBER)],
    [n >= 8, *NORMS],
    where="Lemma 2.1, (2.2)",
    note=_IN_P,
)

lem2_1_projection = statement(
    "gorbunov2020.lem2.1.projection",
    "the dual norm of a random projection",
    [Claim(r"\mathbb{E} \langle s, e \rangle^2 \|e\|_q^2", "<=", 6 * RHO * s_2**2 / n, AREA)],
    [n >= 8, *NORMS],
    where="Lemma 2.1, (2.3)",
    note=_IN_P,
)
