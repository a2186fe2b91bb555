"""Looks for the proof of a rate unaided, in the worst-case program of one iteration.

That program has the class's inequalities between x, its successor and x*. In the mean, each is
linear in the gap and in the Gram matrix of ∇f(x) and x − x*. A vertex of its dual uses at most two
of them, so their multipliers solve two linear equations, here for symbolic parameters. What is
found is checked like any other proof.
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zoverify import symbols as s
from zoverify.proofs.kernel import runs
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, ProofError, eq, le, require, within
from zoverify.proofs.kernel.binders import expected, substitute
from zoverify.proofs.kernel.checker import check
from zoverify.proofs.kernel.rules import Averaged, Induction, Part, Proof, Step
from zoverify.proofs.kernel.terms import STEP, X_STAR, dot, f, grad, split, sq
from zoverify.proofs.lemmas import iterations, smooth
from zoverify.proofs.rates import Reading, at_a_point
from zoverify.proofs.writing import Cite, added, at, averaged, follows, later, moved, parts, square


@dataclass(frozen=True)
class _Program:
    reading: Reading

    @property
    def cite(self) -> Cite:
        return Cite(self.reading.theorem)

    @property
    def x(self) -> Term:
        return self.reading.run()

    @cached_property
    def values(self) -> dict[str, Term]:
        return at_a_point(self.x)

    @cached_property
    def ahead(self) -> Term:
        run, known = self.reading.run.atom, self.reading.theorem.knowledge
        possible = [
            way
            for way in runs.ways_of(run)
            if not any(known.shows(condition.opposite) for condition in way.conditions)
        ]
        require(len(possible) == 1, "none is sought for a method that makes a choice, as of mu = 0")
        require(not possible[0].failure, f"the code may fail: {possible[0].failure}")
        ahead = possible[0].result[runs.program_of(run).output]
        require(
            set(within(ahead, "state")) <= {self.x}, "none is sought for a method with a memory"
        )
        return ahead

    def step_of(self, name: str) -> Step:
        """Bound the mean of the gap or of the squared distance after iteration i."""
        x, ahead = self.x, self.ahead
        require(not within(ahead, "value"), "none is sought for differences with μ > 0")
        step = (
            smooth.descent(self.cite, s.L, x, ahead)
            if name == "gap"
            else moved(self.values[name], (x, ahead))
        )
        slopes = {
            item: self.cite("differentiable", item.term(0), item.term(1))
            for item in within(ahead, "slope")
        }
        said = added(step).says
        # Terms in the successor itself have cancelled.
        right = sp.expand(later(self.values[name]) + said.surplus)
        linear = substitute(right, {item: own.says.right for item, own in slopes.items()})
        same = follows(eq(right, linear), knowing=list(slopes.values()))
        draws: list[Atom] = within(ahead, "draw")
        return averaged(follows(le(later(self.values[name]), linear), step, same), *draws)

    @cached_property
    def facts(self) -> list[Step]:
        cite, x, found = self.cite, self.x, []
        makers: list[Callable[[], Step]] = [
            lambda: added(cite("strongly convex", x, X_STAR), cite("minimiser")),
            lambda: smooth.distance_by_gap(cite, s.tau, x),
            lambda: smooth.interpolation(cite, s.L, x),
            lambda: smooth.gradient_by_gap(cite, s.L, x),
            lambda: smooth.gap_by_distance(cite, s.L, x),
        ]
        for make in makers:
            with suppress(ProofError):
                found.append(make())
        return found

    def _coefficients(self, term: Term) -> list[Term]:
        """Of the gap, ‖∇f‖², ⟨∇f, x − x*⟩ and ‖x − x*‖²."""
        x, own = self.x, split(term)
        return [own.get(key, sp.S.Zero) for key in (f(x), sq(grad(x)), dot(grad(x), x), sq(x))]

    def one_step(self, name: str, weight: Term | int, bound: Term) -> Iterator[Step]:
        """Yield candidates for weight·E value[i + 1] ≤ E bound."""
        step = self.step_of(name)
        goal = le(weight * step.says.left, bound)
        known = self.reading.theorem.knowledge
        for size in range(3):
            for chosen in itertools.combinations(self.facts, size):
                weights = sp.symbols(f"w:{size}", cls=sp.Dummy)
                rest = bound - weight * step.says.right
                rest -= sum(w * fact.says.surplus for w, fact in zip(weights, chosen, strict=True))
                gap, *gram = self._coefficients(rest)
                for equations in [[gap, c] for c in gram] if size == 2 else [[gap]]:
                    for solved in sp.solve(equations, weights, dict=True) if size else [{}]:
                        value, a, b, c = (sp.factor(v.xreplace(solved)) for v in (gap, *gram))
                        found = [sp.factor(solved.get(w, sp.nan)) for w in weights]
                        signs = [*found, a, c, 4 * a * c - b**2]
                        if (
                            value == 0
                            and len(solved) == size
                            and all(known.shows(le(0, v)) for v in signs)
                        ):
                            own = [Part(w, fact) for w, fact in zip(found, chosen, strict=True)]
                            yield Averaged(follows(goal, weight * step, *own, self._square(a, b)))

    def _square(self, a: Term, b: Term) -> Part:
        shift = sp.factor(b / (2 * a)) if a != 0 else 0
        return Part(a, square(grad(self.x) + shift * (self.x - X_STAR)))

    def _start(self, name: str) -> Step:
        return self.cite({"gap": "gap0", "distance2": "R"}[name])

    def linear(self) -> Iterator[Step]:
        """A bound with a power of k: the gap or the distance contracts by its base."""
        cite, wanted = self.cite, self.reading.quantity
        name = "distance2" if s.R in cite.theorem.symbols else "gap"
        value, x = self.values[name], self.x
        for power in (p for p in cite.goal.right.atoms(sp.Pow) if p.exp == s.k):
            for step in self.one_step(name, 1, power.base * value):
                last = [at(iterations.contracted(expected(value), power.base, 0, step), s.k)]
                bound = added(*last, power * self._start(name))
                if wanted == name:
                    yield bound
                elif wanted == "gap":
                    yield added(
                        at(Averaged(smooth.gap_by_distance(cite, s.L, x)), s.k), s.L / 2 * bound
                    )

    def sublinear(self) -> Iterator[Step]:
        """A bound of c/k: c times the gap or the distance pays for each iterate's quantity."""
        cite, wanted, x, count = self.cite, self.reading.quantity, self.x, s.k + 1
        name, start = ("gap", s.gap0) if "gradient" in wanted else ("distance2", s.R**2)
        c = sp.cancel(cite.goal.right * count / start)
        require(
            c.is_rational_function(s.k), "the bound is neither a power of k nor a multiple of 1/k"
        )
        above, below = (sp.Poly(part, s.k) for part in sp.fraction(c))
        c, value, paid = (
            above.LC() / below.LC(),
            self.values[name],
            self.values[wanted.split("_")[-1]],
        )
        floor = Averaged(cite("lower bound", x) if name == "gap" else square(x - X_STAR))
        for step in self.one_step(name, c, c * value - paid):
            if wanted != "gap":
                summed = iterations.telescoped(step, c * expected(value), count)
                best = [iterations.best_of(f(x), count)] * (wanted == "best_gap")
                yield added(
                    1 / count * added(summed, c * self._start(name), c * at(floor, count), *best)
                )
                continue
            for falls in self.one_step("gap", 1, paid):
                kept = le(expected(STEP * paid + c * value), c * later(value, 0))
                held = Induction(kept, 1, parts([step, (STEP + 1) * falls]))
                ends = at(added(held, step), s.k), c * at(floor, count), c * self._start(name)
                yield added(1 / count * added(*ends))


def found_proof(reading: Reading) -> Proof:
    """Return a proof that checks.

    Raises
    ------
    ProofError
        If none is found.
    """
    program = _Program(reading)
    powers = any(p.exp == s.k for p in reading.theorem.goal.right.atoms(sp.Pow))
    for step in itertools.islice(program.linear() if powers else program.sublinear(), 3):
        with suppress(ProofError):
            check(proof := Proof(reading.theorem, lambda step=step: step))  # type: ignore[misc]
            return proof
    raise ProofError("the inequalities of one iteration do not give it")
