"""Lemma 2.3: large deviations of vector martingales."""

import sympy as sp

from bounds.ghadimi2013.errata import ZERO_THRESHOLD
from bounds.ghadimi2013.symbols import (
    LIGHT_INCREMENTS,
    MARTINGALE,
    lam,
    statement,
    threshold,
    variance,
)
from bounds.notation import NUMBER, SQUARED_GRADIENT
from bounds.statement import Claim

_SUM = r"\|\sum_i \zeta_i\|"
_MOMENT = Claim(rf"\mathbb{{E}} {_SUM}^2", "<=", variance, SQUARED_GRADIENT, "moment")


def _markov(*hypotheses: sp.Rel) -> Claim:
    quantity = rf"\mathrm{{Prob}}\{{{_SUM}^2 \geq \lambda \sum_i \sigma_i^2\}}"
    return Claim(quantity, "<=", 1 / lam, NUMBER, "tail", [lam > 0, *hypotheses])


lem23_moment = statement(
    "ghadimi2013.lem2.3.moment",
    "vector martingales",
    [_MOMENT, _markov(variance > 0)],
    [MARTINGALE],
    where="Lemma 2.3(a)",
    parameters={threshold: lam * variance},
    degenerate=[lam <= 1],
)

lem23_moment_printed = lem23_moment.as_printed(
    "A degenerate case only. If every σᵢ is 0, the event is 0 ≥ 0 and has probability 1.",
    "Require that some σᵢ is positive, or make the inequality in the event strict.",
    claims=[_markov()],
    erratum=ZERO_THRESHOLD,
)

lem23_light_tail = statement(
    "ghadimi2013.lem2.3.light-tail",
    "vector martingales with light tails",
    [
        Claim(
            rf"\mathrm{{Prob}}\{{{_SUM} \geq (1 + \lambda) \sqrt{{2 \sum_i \sigma_i^2}}\}}",
            "<=",
            sp.exp(-(lam**2) / 3),
            NUMBER,
        )
    ],
    [MARTINGALE, LIGHT_INCREMENTS, variance > 0],
    where="Lemma 2.3(b)",
    parameters={threshold: 2 * (1 + lam) ** 2 * variance},
    note="The hypothesis divides by each σᵢ², so they are positive.",
)
