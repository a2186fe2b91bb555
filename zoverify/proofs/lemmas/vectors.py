"""Inequalities for vectors and random directions."""

import sympy as sp

from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, le
from zoverify.proofs.kernel.binders import mean
from zoverify.proofs.kernel.rules import Averaged, Step
from zoverify.proofs.kernel.terms import absolute, dot, n, norm, sq
from zoverify.proofs.writing import fact, follows, square


def cauchy(a: Term, b: Term) -> Step:
    """⟨a, b⟩ ≤ ‖a‖‖b‖."""
    return fact(facts.cauchy_schwarz, a, b)


def mean_length(u: Atom) -> Step:
    """E‖u‖ ≤ √n, for a Gaussian."""
    root = sp.sqrt(n)
    return follows(le(mean(u, norm(u)), root), 1 / (2 * root) * Averaged(square(norm(u) - root), u))


def two_sided(number: Term, bound: Term, *knowing: Step) -> Step:
    """|number| ≤ bound, from a step for each side."""
    return follows(le(absolute(number), bound), knowing=knowing)


def squared(step: Step) -> Step:
    """a² ≤ b², from |a| ≤ b."""
    a, b = step.says.left, step.says.right
    return follows(le(a**2, b**2), knowing=[step])


def times_inner(step: Step, number: Term, u: Term, w: Term) -> Step:
    """number·⟨u, w⟩ ≤ b‖u‖‖w‖, from the step |number| ≤ b."""
    size, product = absolute(number), norm(u) * norm(w)
    inner = two_sided(dot(u, w), product, cauchy(u, w), cauchy(u, -w))
    signs = follows(le(number * dot(u, w), size * inner.says.left))
    return follows(
        le(number * dot(u, w), step.says.right * product), signs, size * inner, product * step
    )


def by_projection(w: Term, bound: Term, step: Step) -> Step:
    """‖w‖ ≤ bound, from a step that gives ‖w‖² ≤ bound·‖w‖."""
    return follows(le(norm(w), bound), knowing=[follows(le(sq(w), bound * norm(w)), step)])
