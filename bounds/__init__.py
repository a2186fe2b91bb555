"""What the papers claim: each lemma and theorem as data, in sympy.

Examples
--------
>>> import bounds
>>> smoothing_error = bounds.get("nesterov2011.thm1.smooth")
>>> smoothing_error.evaluate(mu=0.5, L1=2, n=8)
2.0
"""

from bounds.catalogue import UnknownStatementError, get, statements
from bounds.hypotheses import Condition, Trait, UnmetHypothesisError
from bounds.notation import Notation, Units
from bounds.statement import Claim, Statement

__all__ = [
    "Claim",
    "Condition",
    "Notation",
    "Statement",
    "Trait",
    "Units",
    "UnknownStatementError",
    "UnmetHypothesisError",
    "get",
    "statements",
]
