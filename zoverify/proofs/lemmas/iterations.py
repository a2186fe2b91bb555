"""From one step to many: sums with a potential, and contractions."""

from collections.abc import Sequence

from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, le, lt
from zoverify.proofs.kernel.binders import mean
from zoverify.proofs.kernel.rules import Averaged, Induction, Part, Step, Summed
from zoverify.proofs.kernel.terms import STEP
from zoverify.proofs.writing import added, averaged, fact, follows, later, parts


def in_the_mean(
    potential: Term, bound: Term, step: Step, draws: Sequence[Atom | None], *more: Step | Part
) -> Step:
    """E potential[i + 1] ≤ E bound, from a step's mean over its draws and from more steps."""
    following = later(potential)
    for u in filter(None, draws):
        following = mean(u, following)
    return Averaged(follows(le(following, bound), averaged(step, *draws), *more))


def telescoped(step: Step, potential: Term, count: Term) -> Step:
    """Add up a step in which the potential at i + 1 is on the left, and that at i on the right."""
    return added(Summed(step, count), -1 * fact(facts.telescope, potential, count))


def contracted(value: Term, factor: Term, floor: Term | int, *step: Step | Part) -> Step:
    """value[i] ≤ qⁱ·value[0] + (1 − qⁱ)·floor, from value[i + 1] ≤ q·value[i] + (1 − q)·floor."""
    power = factor**STEP
    return Induction(le(value, power * later(value, 0) + (1 - power) * floor), factor, parts(step))


def best_of(number: Term, count: Term) -> Step:
    """count·E min ≤ Σ E, over the first iterations."""
    return Averaged(fact(facts.least_of, number, 1, count))


def positive_sum(number: Term, count: Term, *knowing: Step) -> Step:
    """A sum of positive numbers is positive."""
    return Summed(follows(lt(0, number), knowing=knowing), count)
