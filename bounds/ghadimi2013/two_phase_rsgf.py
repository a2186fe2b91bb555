"""Section 3.2: the two-phase method 2-RSGF."""

import sympy as sp

from bounds.ghadimi2013.rsg import tail
from bounds.ghadimi2013.rsgf import B_BAR, TUNED, cor33_nonconvex, eq332
from bounds.ghadimi2013.symbols import (
    D,
    D_f,
    L,
    Lambda,
    N,
    S,
    T,
    calls,
    eps,
    lam,
    n,
    sigma,
    statement,
    threshold,
)
from bounds.ghadimi2013.two_phase_rsg import MARKOV_TAIL, MISS, SELECTED, counts

_bias = (n + 4) * L**2 * D_f**2 / N
_BEGINS_335 = (
    8 * L * B_BAR + 3 * _bias / 2 + 24 * (n + 4) * lam / T * (L * B_BAR + _bias + sigma**2)
)

ITERATIONS_336 = sp.Max(
    12 * (n + 4) * (6 * L * D_f) ** 2 / eps,
    (72 * L * sp.sqrt(n + 4) * (D + D_f**2 / D) * sigma / eps) ** 2,
)
SAMPLES_337 = 24 * (n + 4) * (S + 1) / Lambda * sp.Max(1, 6 * sigma**2 / eps)

_SECOND_PHASE = (
    "The second phase is held to the exact law of its scores, and to selecting the least of them."
)

thm34_tail = statement(
    "ghadimi2013.thm3.4.tail",
    "2-RSGF tail",
    tail(SELECTED, _BEGINS_335, MARKOV_TAIL),
    eq332.hypotheses,
    where="Theorem 3.4(a), (3.35)",
    parameters={**TUNED, threshold: _BEGINS_335},
    note="(3.44) ignores that x̄* is selected, but follows from (3.43), the maximum over s. "
    "The threshold needs its term in T. No case needs its second term, which is at most 1/64 of "
    "the first, or any one of the three parts of the term in T.",
    stand_in="One run of RSGF already meets a bound of 0.02 in the cases tried. A smaller bound "
    "asks for about 10⁵ samples of each candidate, which is out of reach. " + _SECOND_PHASE,
)

thm34_complexity = statement(
    "ghadimi2013.thm3.4.complexity",
    "S, N and T with which 2-RSGF finds an (ε, Λ)-solution",
    [MISS],
    [*cor33_nonconvex.hypotheses, Lambda < 1],
    where="Theorem 3.4(b), (3.36)-(3.38), (3.45)",
    parameters={**counts(ITERATIONS_336, SAMPLES_337), **TUNED, calls: 2 * S * (N + T)},
    note="N and T are rounded up. The proof drops a factor 2, with which (3.35) gives only 1.18ε. "
    "The claim stands, because the triangle inequality in the place of (3.40) gives 0.73ε.",
    stand_in="Real runs take the prescribed S, N and T for Λ ≥ 0.1, where one run of RSGF would "
    "do. Selection would matter below about Λ = 0.005, where T exceeds 2·10⁵ and is out of reach. "
    "The algebra of the proof covers every Λ. " + _SECOND_PHASE,
)
