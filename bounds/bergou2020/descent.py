"""Section 3: what one iteration of STP achieves."""

import sympy as sp

from bounds.bergou2020.symbols import STANDING, L, alpha, fx, grad, mu, statement
from bounds.notation import VALUE
from bounds.statement import Claim
from bounds.traits import EUCLIDEAN, NOISELESS, UNCONSTRAINED

lem3_1 = statement(
    "bergou2020.lem3.1",
    "STP is monotone",
    [Claim("f(x_{k+1})", "<=", fx, VALUE)],
    [UNCONSTRAINED, EUCLIDEAN, *NOISELESS],
    where="Lemma 3.1",
    note="It holds on every run, and (3.1) follows. The two sides meet whenever both trials fail.",
)

lem3_5 = statement(
    "bergou2020.lem3.5",
    "the expected decrease of one step",
    [
        Claim(
            r"\mathbb{E}[f(x_k) - f(x_{k+1}) \mid x_k] + \frac{L}{2} \alpha_k^2",
            ">=",
            mu * alpha * grad,
            VALUE,
        )
    ],
    STANDING,
    where="Lemma 3.5, (3.7)",
    parameters={alpha: mu * grad / L},
    note="The terms are arranged so that both sides are positive, and (3.8) is the mean over xₖ. "
    "The step must not depend on sₖ. The one given here makes the promised decrease largest.",
    degenerate=[sp.Eq(alpha, 0), sp.Eq(grad, 0)],
)
