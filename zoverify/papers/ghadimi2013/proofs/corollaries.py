"""The constant steps, and Markov's inequality."""

from collections.abc import Callable

import sympy as sp

from bounds.ghadimi2013.symbols import D_f, L, N, gamma, lam, largest, mu, n, threshold
from zoverify.papers.ghadimi2013.proofs import rates
from zoverify.papers.ghadimi2013.proofs import readings as r
from zoverify.papers.ghadimi2013.proofs.readings import H
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import expected
from zoverify.proofs.kernel.rules import Averaged, Proof, Step, Use
from zoverify.proofs.kernel.terms import sq
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.lemmas.iterations import telescoped
from zoverify.proofs.writing import HALF, Cite, added, fact, follows, proof


def _constant_step(
    general: Proof, claims: list[Theorem], *hints: Callable[[Step], Step]
) -> list[Proof]:
    """Put the step into the theorem, and then D̃ into the result."""

    def any_guess(cite: Cite) -> Step:
        step: Step = Use(general, {H: gamma, largest: gamma})
        for hint in hints:
            step = hint(step)
        return follows(cite.goal, step)

    first = proof(claims[0])(any_guess)
    return [first, proof(claims[1])(lambda _: Use(first))]


def _without_mu(step: Step) -> Step:
    """By (3.25), the terms of (3.16) in μ come to less than D_f²/2. The weights exceed Nγ/2."""
    above, below = sp.fraction(step.says.right)
    rounder, least = above.subs(mu, 0) + D_f**2 / 2, N * gamma / 2
    short = follows(le(4 * L * (n + 4) * gamma, 1))
    small = follows(le(2 * N * (n + 4) ** 2 * mu**2, D_f**2))
    bracket = follows(
        le(2 + 2 * L * (n + 4) ** 2 * N * gamma * (HALF / 2 + L * gamma), N * (n + 4)),
        knowing=[short],
    )
    top = follows(le(above, rounder), mu**2 * (n + 4) * bracket, HALF * small)
    bottom = follows(le(least, below), knowing=[short])
    return follows(
        le(step.says.left, rounder / least),
        step,
        1 / below * top,
        rounder / (least * below) * bottom,
    )


cor22_nonconvex = _constant_step(rates.thm21_nonconvex, r.cor22_nonconvex)
cor22_convex = _constant_step(rates.thm21_convex, r.cor22_convex)
cor33_nonconvex = _constant_step(rates.thm32_nonconvex, r.cor33_nonconvex, _without_mu)
cor33_convex = _constant_step(rates.thm32_convex, r.cor33_convex)


def _markov(cite: Cite, number: Term, level: Term, in_the_mean: Step) -> Step:
    return follows(
        cite.goal, 1 / level * added(Averaged(fact(facts.markov, number, level)), in_the_mean)
    )


@proof(r.eq219)
def eq219(cite: Cite) -> Step:
    """Markov's inequality, on (2.14)."""
    return _markov(cite, r.at_output(r.TUNED_RSG), threshold, added(L * Use(cor22_nonconvex[0])))


@proof(r.eq332)
def eq332(cite: Cite) -> Step:
    """Markov's inequality, on (3.26)."""
    return _markov(cite, r.at_output(r.TUNED_RSGF), threshold, added(L * Use(cor33_nonconvex[0])))


@proof(r.lem23_moment)
def lem23_moment(cite: Cite) -> Step:
    """The differences are orthogonal in the mean."""
    step = added(cite("variances"), 2 * Averaged(cite("martingale")))
    return follows(cite.goal, telescoped(step, expected(sq(r.SUM)), N), Averaged(cite("empty sum")))


@proof(r.lem23_tail)
def lem23_tail(cite: Cite) -> Step:
    """Markov's inequality."""
    return _markov(cite, r.LAST_SUM, lam * r.lem23_moment.goal.right, Use(lem23_moment))
