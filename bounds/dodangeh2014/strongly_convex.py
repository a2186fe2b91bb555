"""Section 5: direct search on a strongly convex function, with p = 2."""

from functools import partial

import sympy as sp

from bounds.dodangeh2014.constants import (
    AT_P_2,
    beta,
    claim,
    kappa,
    omega,
    omega_g,
)
from bounds.dodangeh2014.convex import CEILING, FAILURES, most_failures
from bounds.dodangeh2014.errata import STRICT_BEFORE_A_SUCCESS
from bounds.dodangeh2014.symbols import (
    GAP,
    PLAIN,
    STEP_RULE,
    C,
    S,
    distance,
    distance_k0,
    gap,
    gap_k0,
    k,
    k0,
    mu,
    notation,
    nu,
    p,
)
from bounds.notation import CURVATURE, LENGTH, NUMBER, VALUE, Notation
from bounds.statement import Statement
from bounds.traits import SMOOTH, STRONGLY_CONVEX

_entries = notation.entries
_notation = Notation({**_entries, C: _entries[C]._replace(units=CURVATURE)})
statement = partial(Statement, notation=_notation)
_claim = partial(claim, constants=AT_P_2)

_DISTANCE = r"\|x_k - x_*\|"
_ASSUMPTION_5_1 = (SMOOTH, STRONGLY_CONVEX, *PLAIN, *STEP_RULE, sp.Eq(p, 2), k >= k0)


def _before_any_success(corrected: Statement, equality: str) -> Statement:
    return corrected.as_printed(
        f"The inequality is strict, but until the first success after k₀ {equality}.",
        "Require a success since k₀, or write ≤.",
        hypotheses=_ASSUMPTION_5_1,
        erratum=STRICT_BEFORE_A_SUCCESS,
    )


lem5_1_values = statement(
    "dodangeh2014.lem5.1.values",
    "the gap against the successes, strongly convex",
    [_claim(GAP, "<", (1 - 2 * omega * mu) ** S * gap_k0, VALUE)],
    [*_ASSUMPTION_5_1, S >= 1],
    where="Lemma 5.1, (28)",
)
lem5_1_values_printed = _before_any_success(lem5_1_values, "its two sides are equal, on every run")

lem5_1_iterates = statement(
    "dodangeh2014.lem5.1.iterates",
    "the distance against the successes, strongly convex",
    [
        _claim(
            _DISTANCE, "<", sp.sqrt(nu / mu) * (1 - 2 * mu * omega) ** (S / 2) * distance_k0, LENGTH
        )
    ],
    lem5_1_values.hypotheses,
    where="Lemma 5.1, (29)",
)
lem5_1_iterates_printed = _before_any_success(lem5_1_iterates, "its two sides are equal if ν = μ")

lem5_2_values = statement(
    "dodangeh2014.lem5.2.values",
    "the failures against the successes and the gap",
    [_claim(FAILURES, "<=", most_failures(omega_g * sp.sqrt(2 * mu * gap)), NUMBER)],
    [*_ASSUMPTION_5_1, gap > 0],
    where="Lemma 5.2, (30)",
    note=CEILING,
)

lem5_2_iterates = statement(
    "dodangeh2014.lem5.2.iterates",
    "the failures against the successes and the distance",
    [_claim(FAILURES, "<=", most_failures(mu * omega_g * distance), NUMBER)],
    [*_ASSUMPTION_5_1, distance > 0],
    where="Lemma 5.2, (31)",
    note=CEILING,
)

_NOT_YET_OPTIMAL = "Its constants take the logarithm of the error at k₀, which must not be zero."

thm5_1_values = statement(
    "dodangeh2014.thm5.1.values",
    "the linear rate of the gap",
    [_claim(GAP, "<", beta ** ((k - kappa[6]) / kappa[5]), VALUE)],
    [*_ASSUMPTION_5_1, gap_k0 > 0],
    where="Theorem 5.1",
    note=_NOT_YET_OPTIMAL,
)

thm5_1_iterates = statement(
    "dodangeh2014.thm5.1.iterates",
    "the linear rate of the distance",
    [_claim(_DISTANCE, "<", beta ** ((k - kappa[7]) / (2 * kappa[5])), LENGTH)],
    [*_ASSUMPTION_5_1, distance_k0 > 0],
    where="Theorem 5.1",
    note=_NOT_YET_OPTIMAL,
)
