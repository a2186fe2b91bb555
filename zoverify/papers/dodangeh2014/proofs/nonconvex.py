"""Section 3: direct search on any smooth function."""

import sympy as sp

from bounds.dodangeh2014.symbols import C, M, cm, d_max, d_min, k, nu, p
from zoverify.papers.dodangeh2014.proofs import readings as r
from zoverify.papers.dodangeh2014.proofs.readings import RHO, SEARCH, SUCCESS, alpha, d, x
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.atoms import eq, le, lt
from zoverify.proofs.kernel.rules import Given, Step, Traced, Use
from zoverify.proofs.kernel.terms import choice, f, norm
from zoverify.proofs.lemmas.iterations import telescoped
from zoverify.proofs.writing import Cite, at, fact, follows, invariant, later, proof

_POSITIVE = invariant(lt(0, alpha))
_KNOWN = [_POSITIVE, invariant(eq(SEARCH("fx"), f(x)), [_POSITIVE])]


@proof(r.lem3_1)
def lem3_1(cite: Cite) -> Step:
    """A success gains more than ρ, and a failure loses nothing."""
    step = Traced(le(choice(SUCCESS, RHO, 0) + f(later(x)), f(x)), _KNOWN)
    return Given(
        _KNOWN,
        follows(cite.goal, telescoped(step, f(x), k), cite("gap0"), at(cite("lower bound", x), k)),
    )


@proof(r.thm3_1)
def thm3_1(cite: Cite) -> Step:
    """The poll point along d was not low enough, though the parabola above it falls."""
    failed = Traced(le(f(x) - RHO, f(x + alpha * d)).when(SUCCESS.opposite), _KNOWN)
    length, (_, steep) = norm(d), cite.goal.provided
    downhill = follows(steep.when(steep))
    weight = 1 / (cm * alpha * length)
    last = follows(
        cite.goal,
        weight * failed,
        weight * cite("smooth on the segment"),
        weight * alpha * downhill,
        nu * alpha / (2 * cm) * cite("d_max"),
        weight * RHO / d_min * cite("d_min"),
    )
    return Given([_POSITIVE, cite("d_min")], last)


@proof(r.cor3_1)
def cor3_1(cite: Cite) -> Step:
    """Each of the two terms of (4) is α^q times a power of α, which is at most that of M."""
    q = sp.Min(1, p - 1)
    first = nu * d_max * alpha**q / (2 * cm) * fact(facts.power_rises, alpha, M, 1 - q)
    second = C * alpha**q / (cm * d_min) * fact(facts.power_rises, alpha, M, p - 1 - q)
    return Given([_POSITIVE], follows(cite.goal, Use(thm3_1), first, second))
