"""What the paper's left sides, traits and symbols mean."""

from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds import traits as t
from bounds.bergou2020 import convex, descent, nonconvex, strongly_convex
from bounds.bergou2020 import symbols as s
from zoverify.core import arrays, queries
from zoverify.core.arrays import Array
from zoverify.core.queries import Asking
from zoverify.estimators.search_laws import Law
from zoverify.methods.three_points import (
    FiniteDifference,
    FromGap,
    Incumbent,
    Scheduled,
    ThreePoints,
)
from zoverify.program import given
from zoverify.proofs.kernel import classes
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, le
from zoverify.proofs.kernel.binders import expected, least, mean
from zoverify.proofs.kernel.classes import Assumption
from zoverify.proofs.kernel.runs import Recipe, Run
from zoverify.proofs.kernel.terms import (
    F_STAR,
    STEP,
    X0,
    X_STAR,
    A,
    absolute,
    adapted,
    dot,
    draw,
    f,
    grad,
    norm,
    point,
    sequence,
    sq,
)
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.recipes import assembled, of_method

x, S, H = point("x"), draw("direction", 0, STEP), sequence("alpha", positive=False)
_spread = le(s.mu * norm(A, "D"), mean(S, absolute(dot(A, S))))
_radius = le(norm(A - X_STAR, "D*"), s.R0).when(le(f(A), f(X0)))

ASSUMPTIONS = [
    *classes.smooth(s.L),
    *classes.convex(t.CONVEX),
    *classes.minimum(),
    classes.strongly_convex(s.lam, t.STRONGLY_CONVEX, "D*"),
    Assumption("normalised law", le(mean(S, sq(S)), 1), (s.NORMALISED_LAW,)),
    Assumption("spread of the law", _spread, (s.NORMALISED_LAW,)),
    Assumption("level set", _radius, (t.BOUNDED_LEVEL_SETS, s.R0)),
    classes.meaning(s.longest, le(sq(S), s.longest**2)),
    classes.meaning(s.gap0, eq(f(X0) - F_STAR, s.gap0)),
    classes.meaning(s.R, le(sq(X0 - X_STAR), s.R**2)),
]


class _AnyLaw:
    """A law of directions of which only the assumptions are known."""

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        return queries.given(np.asarray(size)[..., None] * given.direction(x, rng))


class _AnyStep:
    """A step that is any number which is not negative and which the past decides."""

    def move(self, law: Law, state: Incumbent, _k: int, rng: Generator) -> Asking[Array]:
        return law.draw(state.x, arrays.norm(given.adapted("step", state.x, rng)), rng)


def _recipe(name: str, rule: type, **fixed: float) -> Recipe:
    def make(**options: float) -> ThreePoints:
        return assembled(ThreePoints, rule=assembled(rule, **options, **fixed), law=_AnyLaw())

    return of_method(f"STP with {name}", make)


_SCHEDULED = _recipe("given steps", Scheduled)
STP, CONSTANT = _SCHEDULED(steps=H), _SCHEDULED(steps=s.alpha)
ADAPTIVE = of_method(
    "STP with any steps", lambda: assembled(ThreePoints, rule=_AnyStep(), law=_AnyLaw())
)()
ANY_STEP = norm(adapted("step"))
FALLING = nonconvex.thm4_1.parameters[s.alpha].subs(s.k, STEP)
DECREASING = _SCHEDULED(steps=FALLING)
BY_GAP = _recipe("steps from the gap", FromGap, power=1.0)(
    factor=convex.thm5_3.parameters[s.alpha] / s.gap, f_star=F_STAR
)
ROOT_FACTOR = strongly_convex.thm6_2.parameters[s.alpha] / sp.sqrt(s.gap)
BY_ROOT = _recipe("steps from the gap's root", FromGap, power=0.5)(
    factor=ROOT_FACTOR, f_star=F_STAR
)
PRACTICAL = _recipe("a finite difference", FiniteDifference)(smoothness=s.L, mu=s.t)


def gap(run: Run, index: Term = STEP) -> Term:
    """Return E f − f* after some iterations."""
    return expected(f(run("x", index))) - F_STAR


def size(run: Run) -> Term:
    """Return ‖∇f‖_D at iteration i."""
    return norm(grad(run()), "D")


def _read(statement: Statement, quantity: Term, claim: str = "", **means: Term) -> Theorem:
    symbols = {getattr(s, name): value for name, value in means.items()}
    return Theorem(
        statement, quantity, ASSUMPTIONS, claim, symbols, (t.UNCONSTRAINED, *t.NOISELESS)
    )


def _decrease(run: Run) -> Term:
    return f(run()) - f(run("x", STEP + 1))


def _least_size(run: Run) -> Term:
    return least(expected(size(run)), s.K + 1)


# These lemmas are about every rule for the steps.
lem3_1 = {
    run: _read(descent.lem3_1, f(run("x", STEP + 1)), fx=f(run()))
    for run in (ADAPTIVE, BY_GAP, BY_ROOT, PRACTICAL)
}
lem3_5, lem3_5_adaptive = (
    _read(descent.lem3_5, mean(S, _decrease(run)) + s.L / 2 * step**2, alpha=step, grad=size(run))
    for run, step in ((STP, H), (ADAPTIVE, ANY_STEP))
)
thm4_1 = _read(nonconvex.thm4_1, _least_size(DECREASING))
eq4_3_gradient = _read(nonconvex.eq4_3, _least_size(DECREASING), "gradient")
eq4_3_step = _read(nonconvex.eq4_3, s.alpha0, "step")
thm4_2 = _read(nonconvex.thm4_2, _least_size(CONSTANT))

eq5_1 = _read(convex.eq5_1, norm(grad(x), "D"), gap=f(x) - F_STAR)
thm5_2, thm5_3 = _read(convex.thm5_2, gap(CONSTANT, s.K)), _read(convex.thm5_3, gap(BY_GAP, s.K))
SLOPE = absolute(dot(grad(PRACTICAL()), S))
eq5_5 = _read(convex.eq5_5, _decrease(PRACTICAL) + s.L * s.t**2 / 8, slope=SLOPE)
_practical = partial(_read, quantity=gap(PRACTICAL, s.K))
thm5_5_target = _practical(convex.thm5_5, claim="target")
thm5_5_implicit = _practical(convex.thm5_5, claim="implicit", gap_before=gap(PRACTICAL, s.K - 1))
thm6_2 = replace(_read(strongly_convex.thm6_2, gap(BY_ROOT, s.K)), scope="for a constant θₖ")
thm6_3 = _practical(strongly_convex.thm6_3)
