"""Section 2.2: ARDFDS."""

import sympy as sp

from bounds.gorbunov2020.preliminaries import (
    BEST_T,
    FROM_LEMMA_2_1,
    RHO,
    SET_UP,
    quotient_error,
    squared_error,
)
from bounds.gorbunov2020.symbols import (
    AREA,
    L2,
    Delta,
    N,
    Theta,
    alpha,
    c,
    distance,
    eps,
    excess,
    k,
    m,
    n,
    rho,
    sigma,
    statement,
    t,
)
from bounds.notation import VALUE
from bounds.statement import Claim
from bounds.traits import HAS_MINIMISER

_A, _B = squared_error(L2), quotient_error(L2)
_GAP = r"\mathbb{E} f(y_N) - f(x^*)"
# The step αₖ₊₁ that iteration k takes.
ALPHA = (k + 2) / (96 * n**2 * rho * L2)

REMAINDER = (
    48 * alpha**2 * n * rho * sigma**2 / m
    + 61 * alpha**2 * n**2 * rho * _A / 2
    + alpha * sp.sqrt(n) * distance * _B
)

lem2_8 = statement(
    "gorbunov2020.lem2.8",
    "one iteration of ARDFDS",
    [
        Claim(
            r"c \, (f(y_k) - \mathbb{E} f(y_{k+1})) + V[z_k](u) - \mathbb{E} V[z_{k+1}](u)",
            ">=",
            alpha * excess - REMAINDER,
            AREA,
        )
    ],
    [*SET_UP, sp.Eq(alpha, ALPHA)],
    where="Lemma 2.8, (2.21), (2.22)",
    parameters={rho: RHO, alpha: ALPHA, c: 48 * n**2 * rho * L2 * alpha**2},
    note="(2.21) is arranged as the progress of one iteration, with α for αₖ₊₁. No case needs the "
    "term in L₂t‖z − u‖ₚ: for a convex f, smoothing costs at most αL₂t²/2, which the term in t² "
    "covers. " + FROM_LEMMA_2_1,
)

thm2_2 = statement(
    "gorbunov2020.thm2.2",
    "ARDFDS, in either set-up",
    [
        Claim(
            _GAP,
            "<=",
            384 * n**2 * rho * L2 * Theta / N**2
            + 384 * N * sigma**2 / (n * L2 * m)
            + 12 * sp.sqrt(2 * n * Theta) * _B / N**2
            + 6 * N * _A / L2
            + N**2 * _A / (24 * n * rho * L2),
            VALUE,
        )
    ],
    [*SET_UP, HAS_MINIMISER, N >= 1],
    where="Theorem 2.2, (2.5)",
    parameters={rho: RHO, alpha: ALPHA},
    note="The terms in √Θ are at most 3/(2N²) times the sum of the first and the last. The last "
    "passes the one before it only from N = 144nρₙ. No case needs either.",
)

LARGEST_DELTA = L2 * Theta * n**3 * rho**2 / 2
_AT_BEST_T = (*SET_UP, HAS_MINIMISER, Delta > 0, Delta <= LARGEST_DELTA, sp.Eq(t, BEST_T))
_PARAMETERS = {**thm2_2.parameters, t: BEST_T}
_START = 408 * n**2 * rho * L2 * Theta

eq2_6 = statement(
    "gorbunov2020.eq2.6",
    "ARDFDS with the best t",
    [
        Claim(
            _GAP,
            "<=",
            _START / N**2
            + 384 * N * sigma**2 / (n * L2 * m)
            + 48 * N * Delta
            + N**2 * Delta / (3 * n * rho),
            VALUE,
        )
    ],
    [*_AT_BEST_T, N >= 1],
    where="(2.6)",
    parameters=_PARAMETERS,
    note="The last term passes the one before it only from N = 144nρₙ, and no case needs it.",
)

ITERATIONS = sp.sqrt(4 * _START / eps)
BATCH = 1536 * N * sigma**2 / (n * L2 * eps)
DELTAS = (eps / (192 * N), 3 * n * rho * eps / (4 * N**2))

cor2_3 = statement(
    "gorbunov2020.cor2.3",
    "N, m, Δ and t with which ARDFDS reaches accuracy ε",
    [Claim(_GAP, "<=", eps, VALUE)],
    [*_AT_BEST_T, N >= ITERATIONS, m >= BATCH, Delta <= sp.Min(*DELTAS)],
    where="Corollary 2.3, Table 2",
    parameters={
        **_PARAMETERS,
        N: sp.ceiling(ITERATIONS),
        m: sp.Max(1, sp.ceiling(BATCH)),
        Delta: sp.Min(*DELTAS, LARGEST_DELTA),
    },
    note="Table 2 gives orders. These constants make each term of (2.6) at most ε/4.",
)

# The N that balance the first term of (2.6) against its third, and against its fourth.
HORIZONS = (sp.cbrt(_START / (24 * Delta)), sp.root(3 * n * rho * _START / Delta, 4))
HORIZON = sp.Min(*HORIZONS)
FLOORS = (sp.cbrt(576 * _START * Delta**2), sp.sqrt(_START * Delta / (3 * n * rho)))
FLOOR = sp.Max(*FLOORS)
BATCH_AT_FLOOR = 384 * N * sigma**2 / (n * L2 * FLOOR)

cor2_4 = statement(
    "gorbunov2020.cor2.4",
    "the accuracy that ARDFDS reaches when Δ is given",
    [Claim(_GAP, "<=", 8 * FLOOR, VALUE)],
    [*_AT_BEST_T, N <= HORIZON, N + 1 >= HORIZON, m >= BATCH_AT_FLOOR],
    where="Corollary 2.4, Table 3",
    parameters={
        **_PARAMETERS,
        N: sp.floor(HORIZON),
        m: sp.Max(1, sp.ceiling(BATCH_AT_FLOOR)),
    },
    note="Table 3 gives orders; the constants come from (2.6). N is rounded down, since for the "
    "largest Δ one step already costs more than ε(Δ). For p = 1, m follows the text before "
    "the corollary, which gives n⁵ where Table 3 has n⁴.",
)
