"""What the paper's left sides, traits and symbols mean.

The code is traced for an opportunistic poll of three arbitrary directions, without a search step.
The one that matters stands between the others, as it may in a poll of any length and order. They
change with the iteration, so that a run may go anywhere.
"""

from collections.abc import Iterator

from numpy.random import Generator

from bounds import Statement
from bounds import traits as t
from bounds.dodangeh2014 import gradient_method, nonconvex
from bounds.dodangeh2014 import symbols as s
from zoverify.core.arrays import Array
from zoverify.methods.direct_search import DirectSearch
from zoverify.program import given
from zoverify.proofs import recipes
from zoverify.proofs.kernel import classes
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Relation, le, lt
from zoverify.proofs.kernel.binders import total
from zoverify.proofs.kernel.classes import Assumption
from zoverify.proofs.kernel.terms import (
    F_STAR,
    STEP,
    X0,
    X_STAR,
    adapted,
    choice,
    dot,
    f,
    grad,
    norm,
    sq,
)
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.recipes import assembled, of_method


class _Polling(DirectSearch):
    """Direct search whose directions are any three that the past decides."""

    def poll_directions(self, x: Array, rng: Generator) -> Iterator[Array]:
        for name in ("d′", "d", "d″"):
            yield given.adapted(name, x, rng)[None]


def _search(**options: float) -> DirectSearch:
    return assembled(_Polling, **options, polling="opportunistic")


d = adapted("d")
_OPTIONS = {v.name: v for v in (s.alpha0, s.C, s.p, s.beta1, s.beta2, s.gamma)}
SEARCH = of_method("direct search", _search)(**_OPTIONS)
GRADIENT = recipes.DESCENT(steps=1 / s.nu)

x, alpha = SEARCH(), SEARCH("alpha")
RHO, SUCCESS = s.C * alpha**s.p, lt(f(SEARCH("x", STEP + 1)), f(x))
_parabola = f(x) + alpha * dot(grad(x), d) + s.nu / 2 * sq(alpha * d)

ASSUMPTIONS = [
    *classes.smooth(s.nu),
    *classes.convex(t.CONVEX),
    *classes.minimum(),
    Assumption("smooth on the segment", le(f(x + alpha * d), _parabola), (s.SMOOTH_ON_SEGMENTS,)),
    classes.meaning(s.d_min, le(s.d_min, norm(d))),
    classes.meaning(s.d_max, le(norm(d), s.d_max)),
    classes.meaning(s.gap0, le(f(X0) - F_STAR, s.gap0)),
    classes.meaning(s.distance0, le(sq(X0 - X_STAR), s.distance0**2)),
]
_MEANS = {s.alpha: alpha, s.rho: RHO, s.grad: norm(grad(GRADIENT()))}
_SCOPE = (
    "for an opportunistic poll of three arbitrary directions, without a search step, "
    "and with the factor γ after every success"
)


def _read(statement: Statement, quantity: Term, claim: str = "", *provided: Relation) -> Theorem:
    scope = "" if statement is gradient_method.eq3 else _SCOPE
    return Theorem(statement, quantity, ASSUMPTIONS, claim, _MEANS, s.PLAIN, provided, scope)


# The iteration fails, and d is the direction that the cosine measure promises for −∇f(x).
_AT_FAILURE = (SUCCESS.opposite, le(s.cm * norm(grad(x)) * norm(d), -dot(grad(x), d)))

eq3_rate = _read(gradient_method.eq3, f(GRADIENT("x", s.k)) - F_STAR, "rate")
eq3_decrease = _read(gradient_method.eq3, f(GRADIENT()) - f(GRADIENT("x", STEP + 1)), "decrease")
lem3_1 = _read(nonconvex.lem3_1, total(choice(SUCCESS, RHO, 0), s.k))
thm3_1 = _read(nonconvex.thm3_1, norm(grad(x)), "", *_AT_FAILURE)
cor3_1 = _read(nonconvex.cor3_1, norm(grad(x)), "", *_AT_FAILURE)
