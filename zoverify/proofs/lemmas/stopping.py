"""Stochastic descent that returns a random iterate."""

from dataclasses import dataclass

from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, le, lt
from zoverify.proofs.kernel.binders import expected, substitute, total
from zoverify.proofs.kernel.rules import Averaged, Given, Step, Summed, Traced
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import STEP, choice, draw
from zoverify.proofs.lemmas.iterations import telescoped
from zoverify.proofs.writing import Cite, added, at, fact, follows, invariant, later


@dataclass(frozen=True)
class Stopped:
    """A run of `recipes.RANDOM_STOP`, with the weight of iterate i and the number of iterations."""

    cite: Cite
    run: Run
    weight: Term
    count: Term

    def _output(self, number: Term) -> Step:
        """Σweight·E number(output) = Σ weight·E number(iterate), for a `number` in the iterate."""
        run, weight, count = self.run, self.weight, self.count
        before, u = run("weight"), draw("uniform", 0, STEP)
        output, chance = substitute(number, {run("iterate"): run("x")}), weight / (before + weight)
        grows = Traced(eq(later(before), before + weight))
        chosen = Traced(eq(later(output), choice(lt(u, chance), number, output)))
        tossed = Averaged(added(Averaged(chosen, u), fact(facts.coin, u, chance, number, output)))
        held, last = before * expected(output), expected(later(output, count))
        gained = follows(
            eq(later(held), held + weight * expected(number)),
            (before + weight) * tossed,
            expected(later(output)) * grows,
        )
        goal = eq(total(weight, count) * last, total(weight * expected(number), count))
        return follows(
            goal, telescoped(gained, held, count), -last * telescoped(grows, before, count)
        )

    def concluded(self, number: Term, scale: Term | int, potential: Term, *steps: Step) -> Step:
        """Conclude a claim on E number(output)/scale.

        The three `steps` say that the potential falls by weight·number less some loss, bound it at
        the start from above, and bound it always from below.
        """
        (falls, first, floor), cite = steps, self.cite
        granted = [cite(item.name) for item in cite.theorem.granted if item.name == "largest"]
        positive = follows(lt(0, self.weight), knowing=granted)
        summed = added(
            telescoped(falls, expected(potential), self.count),
            first,
            at(Averaged(floor), self.count),
            self._output(number),
        )
        last = follows(cite.goal, 1 / (scale * total(self.weight, self.count)) * summed)
        known = [positive, invariant(le(0, self.run("weight")), [positive])]
        return Given([*known, Summed(positive, self.count)], last)
