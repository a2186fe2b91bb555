"""Appendix A, on moments of the uniform law on the sphere, and Appendix B, on recurrences."""

import sympy as sp

from bounds.gorbunov2020.preliminaries import NORMS
from bounds.gorbunov2020.symbols import (
    AREA,
    L2,
    a_sum,
    alpha,
    b,
    length,
    n,
    p,
    q,
    rho,
    s_2,
    statement,
)
from bounds.notation import NUMBER, Units
from bounds.statement import Claim

_COORDINATE = r"\mathbb{E} |e_2|^q"

eqA_6 = statement(
    "gorbunov2020.eqA.6",
    "moments of a coordinate of a random direction",
    [
        Claim(_COORDINATE, "<=", ((q - 1) / n) ** (q / 2), NUMBER, "bound"),
        Claim(
            _COORDINATE,
            "==",
            # Γ(n/2)Γ((q + 1)/2)/(√π Γ((q + n)/2)), in a form that stays finite for large n.
            sp.beta(n / 2, q / 2) * sp.gamma((q + 1) / 2) / (sp.sqrt(sp.pi) * sp.gamma(q / 2)),
            NUMBER,
            "identity",
        ),
    ],
    [q >= 2],
    where="(A.5), (A.6)",
)

eqA_12 = statement(
    "gorbunov2020.eqA.12",
    "the fourth moment of the dual norm",
    [
        Claim(
            r"\mathbb{E} \|e\|_q^4",
            "<=",
            (n ** (1 - 2 / p) / sp.Max((p - 1) / (p + 1), 1 / (32 * sp.log(n) - 8))) ** 2,
            NUMBER,
        )
    ],
    [n >= 8, *NORMS],
    where="(A.12)",
    note="Both sides are squared, so that the left is a mean. The right, "
    "min{2q − 1, 32 ln n − 8}·n^(2/q − 1), is written in p, where it is finite at q = ∞.",
)

_PROJECTION = r"\mathbb{E} \langle s, e \rangle^4"

eqA_14 = statement(
    "gorbunov2020.eqA.14",
    "the fourth moment of a projection",
    [
        Claim(_PROJECTION, "==", 3 * s_2**4 / (n * (n + 2)), Units(x=4), "identity"),
        Claim(_PROJECTION, "<=", 3 * s_2**4 / n**2, Units(x=4), "bound"),
    ],
    where="(A.14)",
)

_RECURRENCE = "The Rₖ are any non-negative numbers for which Rₗ² is at most twice the left side."
# What each recurrence adds to √Σaₖ. As that becomes the smaller part, both sides tend to Σaₖ.
_GROWING = sp.sqrt(2) * b * length**2 / (96 * n**2 * rho * L2)
_CONSTANT = sp.sqrt(2) * b * alpha * length

lemB_1 = statement(
    "gorbunov2020.lemB.1",
    "a recurrence with the steps of ARDFDS",
    [
        Claim(
            r"\sum_{k<l} a_k + b \sum_{1 \leq k < l} \alpha_{k+1} R_k",
            "<=",
            (sp.sqrt(a_sum) + _GROWING) ** 2,
            AREA,
        )
    ],
    where="Lemma B.1",
    note=_RECURRENCE,
    degenerate=[sp.sqrt(a_sum) >= _GROWING],
)

lemB_2 = statement(
    "gorbunov2020.lemB.2",
    "a recurrence with a constant step",
    [
        Claim(
            r"\sum_{k<l} a_k + b \alpha \sum_{1 \leq k < l} R_k",
            "<=",
            (sp.sqrt(a_sum) + _CONSTANT) ** 2,
            AREA,
        )
    ],
    where="Lemma B.2",
    note=_RECURRENCE,
    degenerate=[sp.sqrt(a_sum) >= _CONSTANT],
)
