"""Appendices A and B: a moment of the sphere, and two recurrences."""

import sympy as sp

from bounds.gorbunov2020.symbols import L2, alpha, b, length, n, rho
from zoverify.papers.gorbunov2020.proofs import readings as r
from zoverify.papers.gorbunov2020.proofs.readings import RADIUS, TERMS
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import total
from zoverify.proofs.kernel.rules import Induction, Step
from zoverify.proofs.kernel.terms import STEP, named
from zoverify.proofs.writing import Cite, at, fact, follows, later, parts, proof

eqA_14 = [proof(theorem)(lambda cite: follows(cite.goal)) for theorem in r.eqA_14]


def _recurrence(cite: Cite, step: Term, added_root: Term) -> Step:
    """By induction, R[l] ≤ √2 times the root of the bound. `added_root` is for l = i + 1."""
    left, root = r.recurrence(step, STEP), sp.sqrt(total(TERMS, STEP + 1))
    bound, grows = root + added_root, sp.sqrt(2) * b * step
    terms, radii = (
        fact(facts.last_term, TERMS, STEP + 1),
        fact(facts.last_term, step * RADIUS, STEP),
    )
    was, own, gain = named("left", left), named("bound", bound), named("gain", grows)
    defined = [fact(facts.definition, name) for name in (was, own, gain)]
    signs = [
        follows(le(0, name), -1 * step) for name, step in zip((own, gain), defined[1:], strict=True)
    ]
    limit = follows(le(RADIUS**2, 2 * was), cite("recurrence"), -2 * defined[0])
    kept = follows(
        le(was + gain * RADIUS / sp.sqrt(2), own**2 + gain * own).when(le(was, own**2)),
        knowing=[limit, *signs],
    )
    rises = follows(le(root, later(root)), knowing=[terms])
    wider = follows(le(grows, later(added_root) - added_root))
    closed = follows(
        le(bound**2 + grows * bound + later(TERMS), later(bound) ** 2),
        -1 * terms,
        2 * later(added_root) * rises,
        bound * wider,
    )
    unfolded = follows(
        le(later(left), later(bound) ** 2).when(le(left, bound**2)),
        kept,
        closed,
        terms,
        b * radii,
        -1 * defined[0],
        (own + bound + gain) * defined[1],
        (bound - RADIUS / sp.sqrt(2)) * defined[2],
        knowing=defined[:2],
    )
    return at(Induction(le(left, bound**2), parts=parts([unfolded])), length - 1)


lemB_1 = proof(r.lemB_1)(
    lambda cite: _recurrence(
        cite, r.GROWING, sp.sqrt(2) * b * (STEP + 1) ** 2 / (96 * n**2 * rho * L2)
    )
)
lemB_2 = proof(r.lemB_2)(lambda cite: _recurrence(cite, alpha, sp.sqrt(2) * b * alpha * (STEP + 1)))
