"""Section 2.3: RDFDS, the method without acceleration."""

import sympy as sp

from bounds.gorbunov2020.preliminaries import BEST_T, RHO, SET_UP, quotient_error, squared_error
from bounds.gorbunov2020.symbols import (
    L2,
    Delta,
    N,
    Theta,
    alpha,
    eps,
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

_GAP = r"\mathbb{E} f(\bar{x}_N) - f(x^*)"
ALPHA = 1 / (48 * n * rho * L2)
_IN_THE_ONE_NORM = (
    "Real runs reach an informative bound only for p = 2 and n = 8, on well-conditioned functions. "
    "The exact law on quadratics stands in for other conditioning and larger n. For p = 1 it would "
    "take some 150,000 iterations: short runs, the comparison with the pseudocode and Lemma 2.7 "
    "stand in."
)

thm2_9 = statement(
    "gorbunov2020.thm2.9",
    "RDFDS, in either set-up",
    [
        Claim(
            _GAP,
            "<=",
            384 * n * rho * L2 * Theta / N
            + 2 * sigma**2 / (L2 * m)
            + (n / (6 * L2) + N / (3 * L2 * rho)) * squared_error(L2) / 2
            + 8 * sp.sqrt(2 * n * Theta) * quotient_error(L2) / N,
            VALUE,
        )
    ],
    [*SET_UP, HAS_MINIMISER, N >= 1],
    where="Theorem 2.9, (2.31)",
    parameters={rho: RHO, alpha: ALPHA},
    note="The method has no z₀: Θ bounds V[x₀](x*). The terms in √Θ are at most 1/(2N) times the "
    "sum of the others, and no case needs them.",
    stand_in=_IN_THE_ONE_NORM,
)

LARGEST_DELTA = L2 * Theta * n * rho**2 / 2
_AT_BEST_T = (*thm2_9.hypotheses, Delta > 0, Delta <= LARGEST_DELTA, sp.Eq(t, BEST_T))
_PARAMETERS = {**thm2_9.parameters, t: BEST_T}
_START = 400 * n * rho * L2 * Theta
# What (2.31) comes to with the best t. The paper uses it without printing it.
AT_BEST_T = _START / N + 2 * sigma**2 / (L2 * m) + 2 * n * Delta / 3 + 4 * N * Delta / (3 * rho)

ITERATIONS = 4 * _START / eps
BATCH = 8 * sigma**2 / (L2 * eps)
DELTAS = (3 * eps / (8 * n), 3 * rho * eps / (16 * N))

cor2_10 = statement(
    "gorbunov2020.cor2.10",
    "N, m, Δ and t with which RDFDS reaches accuracy ε",
    [Claim(_GAP, "<=", eps, VALUE)],
    [*_AT_BEST_T, N >= ITERATIONS, m >= BATCH, Delta <= sp.Min(*DELTAS)],
    where="Corollary 2.10, Table 4",
    parameters={
        **_PARAMETERS,
        N: sp.ceiling(ITERATIONS),
        m: sp.Max(1, sp.ceiling(BATCH)),
        Delta: sp.Min(*DELTAS, LARGEST_DELTA),
    },
    note="Table 4 gives orders. With the best t, (2.31) comes to four terms, and these constants "
    "make each at most ε/4. The table's Θ₁ in t for p = 2 is a slip for Θ₂.",
    stand_in=_IN_THE_ONE_NORM,
)

# The N that balance the first term of that bound against its third, and against its fourth.
HORIZONS = (3 * _START / (2 * n * Delta), sp.sqrt(3 * rho * _START / (4 * Delta)))
HORIZON = sp.Min(*HORIZONS)
FLOORS = (2 * n * Delta / 3, sp.sqrt(4 * _START * Delta / (3 * rho)))
FLOOR = sp.Max(*FLOORS)
BATCH_AT_FLOOR = 2 * sigma**2 / (L2 * FLOOR)

cor2_11 = statement(
    "gorbunov2020.cor2.11",
    "the accuracy that RDFDS reaches when Δ is given",
    [Claim(_GAP, "<=", 41 * FLOOR / 10, VALUE)],
    [*_AT_BEST_T, N >= HORIZON, N - 1 <= HORIZON, m >= BATCH_AT_FLOOR],
    where="Corollary 2.11, Table 5",
    parameters={
        **_PARAMETERS,
        N: sp.ceiling(HORIZON),
        m: sp.Max(1, sp.ceiling(BATCH_AT_FLOOR)),
    },
    note="Table 5 gives orders. With the best t, (2.31) comes to four terms of at most this "
    "maximum each, and rounding N up adds less than a tenth to one of them.",
    stand_in=_IN_THE_ONE_NORM,
)
