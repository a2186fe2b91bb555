"""Section 4: nonconvex problems."""

import sympy as sp

from bounds.bergou2020.symbols import K, L, R, alpha, alpha0, eps_g, gap0, mu
from zoverify.papers.bergou2020.proofs import readings as r
from zoverify.papers.bergou2020.proofs.descent import lem3_5, monotone
from zoverify.papers.bergou2020.proofs.readings import CONSTANT, DECREASING, FALLING, H
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import expected
from zoverify.proofs.kernel.rules import Averaged, Induction, Step, Use
from zoverify.proofs.kernel.terms import STEP, X0
from zoverify.proofs.lemmas import smooth
from zoverify.proofs.lemmas.iterations import telescoped
from zoverify.proofs.writing import Cite, added, at, fact, follows, later, parts, proof


@proof(r.thm4_1)
def thm4_1(cite: Cite) -> Step:
    """Weigh iteration i by i + 1. That is shorter than the paper's way, and gives no larger a K."""
    gap, size, root = r.gap(DECREASING), expected(r.size(DECREASING)), sp.sqrt(STEP + 1)
    falls = Induction(
        le(gap, gap0), 1, parts([Averaged(monotone(DECREASING))]), first=[cite("gap0")]
    )
    power = STEP * sp.sqrt(STEP)
    # Σ√j ≤ 2(m + 1)√m/3, for j = 1 … m.
    potential = power * (gap - gap0) / alpha0 - L * alpha0 * (STEP + 1) * sp.sqrt(STEP) / 3
    step = follows(
        le(later(potential), potential - mu * (STEP + 1) * size),
        root**3 / alpha0 * Averaged(Use(lem3_5, {H: FALLING})),
        (later(power) - power) / alpha0 * falls,
        L
        * alpha0
        / 6
        * follows(le(3 * root, 2 * (STEP + 2) * root - 2 * (STEP + 1) * sp.sqrt(STEP))),
    )
    count, least = K + 1, r.thm4_1.quantity
    weights = fact(facts.telescope, STEP * (STEP + 1) / 2, count)
    bound = (2 * gap0 / alpha0 + 2 * L * alpha0 / 3) / sp.sqrt(count)
    summed = added(
        telescoped(step, potential, count),
        mu * fact(facts.least_of, size, STEP + 1, count),
        -mu * least * weights,
        later(power, count) / alpha0 * at(Averaged(cite("lower bound", DECREASING())), count),
    )
    small = follows(le(mu * least, bound), 2 / (count * (count + 1)) * summed)
    return follows(cite.goal, 1 / mu * small, 1 / mu * follows(le(bound, mu * eps_g)))


eq4_3_gradient = proof(r.eq4_3_gradient)(lambda _: Use(thm4_1))


@proof(r.eq4_3_step)
def eq4_3_step(cite: Cite) -> Step:
    """f(x₀) − f* ≤ LR²/2."""
    start = added(smooth.gap_by_distance(cite, L, X0), -1 * cite("gap0"), L / 2 * cite("R"))
    return follows(cite.goal, knowing=[follows(le(gap0, L * R**2 / 2), start)])


@proof(r.thm4_2)
def thm4_2(cite: Cite) -> Step:
    """Add up Lemma 3.5."""
    count = K + 1
    summed = added(
        telescoped(Averaged(Use(lem3_5, {H: alpha})), r.gap(CONSTANT), count),
        mu * alpha * fact(facts.least_of, expected(r.size(CONSTANT)), 1, count),
        at(Averaged(cite("lower bound", CONSTANT())), count),
        cite("gap0"),
    )
    return follows(cite.goal, 1 / (mu * alpha * count) * summed)
