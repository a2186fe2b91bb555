"""A proof as data: steps, each of which `says` a relation for every draw and iteration.

Making a step checks nothing. `checker` holds each to its rule.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, Relation, formula, le, scalar
from zoverify.proofs.kernel.binders import expected, infimum, mean, substitute, total
from zoverify.proofs.kernel.terms import A
from zoverify.proofs.kernel.theorems import Theorem


@dataclass(frozen=True, eq=False)
class Step:
    """What all steps share. ``multiplier * step`` is a part of a `Follows`."""

    @cached_property
    def says(self) -> Relation:
        """Its conclusion."""
        return self._conclusion()

    def _conclusion(self) -> Relation:
        raise NotImplementedError

    def __rmul__(self, multiplier: Term | int) -> "Part":
        return Part(scalar(multiplier), self)


class Part(NamedTuple):
    """A step with its multiplier, which for an inequality must not be negative."""

    multiplier: Term
    step: Step


@dataclass(frozen=True, eq=False)
class Fact(Step):
    """One of `facts.FACTS`, for these arguments."""

    fact: Callable[..., Relation]
    arguments: tuple[Term | int | str | None, ...]

    def _conclusion(self) -> Relation:
        return self.fact(*(formula(own) if type(own) is int else own for own in self.arguments))


@dataclass(frozen=True, eq=False)
class Stated(Step):
    """A step that is given its conclusion."""

    goal: Relation

    def _conclusion(self) -> Relation:
        return self.goal


@dataclass(frozen=True, eq=False)
class Assumed(Stated):
    """An assumption that the theorem grants."""

    name: str


@dataclass(frozen=True, eq=False)
class Follows(Stated):
    """The goal less the weighted `parts` is not negative, by arithmetic and the steps `knowing`."""

    parts: Sequence[Part] = ()
    knowing: Sequence[Step] = ()


@dataclass(frozen=True, eq=False)
class Traced(Stated):
    """The goal, about the state after iteration i, holds on every way through the method's code."""

    knowing: Sequence[Step] = ()


@dataclass(frozen=True, eq=False)
class Induction(Stated):
    """The goal holds at i = 0 by the steps `first`, and at i + 1 by `parts` and `knowing`.

    The goal at i is one more part, with the `multiplier`. With None, it is one more known step.
    """

    multiplier: Term | int | None = None
    parts: Sequence[Part] = ()
    knowing: Sequence[Step] = ()
    first: Sequence[Step] = ()


@dataclass(frozen=True, eq=False)
class Cases(Stated):
    """The goal follows from `yes` where a condition on the parameters holds, else from `no`."""

    condition: Relation
    yes: Step
    no: Step


@dataclass(frozen=True, eq=False)
class Given(Step):
    """A `step`, all parts of which may use the conclusions of the steps `knowing`."""

    knowing: Sequence[Step]
    step: Step

    def _conclusion(self) -> Relation:
        return self.step.says


def _keep_own(step: "At | Use") -> None:
    """Freeze the values, or a later change would part what a step says from what is checked."""
    object.__setattr__(step, "values", MappingProxyType(dict(step.values)))


@dataclass(frozen=True, eq=False)
class At(Step):
    """A step with values for some of a, b, t, i and ξ."""

    step: Step
    values: Mapping[Atom, Term | int]

    def __post_init__(self) -> None:
        _keep_own(self)

    def _conclusion(self) -> Relation:
        return self.step.says.mapped(lambda side: substitute(side, self.values))


@dataclass(frozen=True, eq=False)
class Averaged(Step):
    """The mean of a step `over` one draw, or over all."""

    step: Step
    over: Atom | None = None

    def _conclusion(self) -> Relation:
        said, over = self.step.says, self.over
        left, right = (mean(over, s) if over else expected(s) for s in (said.left, said.right))
        return Relation(left, "==" if said.op == "==" else "<=", right)


@dataclass(frozen=True, eq=False)
class Summed(Step):
    """The sum of a step over i = 0 … count − 1."""

    step: Step
    count: Term | int

    def _conclusion(self) -> Relation:
        said = self.step.says
        return Relation(total(said.left, self.count), said.op, total(said.right, self.count))


@dataclass(frozen=True, eq=False)
class Infimum(Step):
    """A lower bound for every a is at most the infimum, which is at most the value `at` a point."""

    step: Step
    at: Term | None = None

    def _conclusion(self) -> Relation:
        said = self.step.says
        if self.at is None:
            return le(said.left, infimum(said.right))
        return le(infimum(said.right), substitute(said.right, {A: self.at}))


@dataclass(frozen=True, eq=False)
class Proof:
    """A theorem, and a function that returns the last step of its proof."""

    theorem: Theorem
    build: Callable[[], Step]

    @cached_property
    def step(self) -> Step:
        """The last step."""
        return self.build()


@dataclass(frozen=True, eq=False)
class Use(Step):
    """Another theorem, with `values` for its symbols, points and sequences.

    Its hypotheses must follow from ours and from the steps `knowing`. If it comes without a proof,
    ours only rests on it.
    """

    lemma: Proof | Theorem
    values: Mapping[Term, Term | int] = field(default_factory=dict)
    knowing: Sequence[Step] = ()

    def __post_init__(self) -> None:
        _keep_own(self)

    @property
    def theorem(self) -> Theorem:
        """What is used."""
        return self.lemma.theorem if isinstance(self.lemma, Proof) else self.lemma

    def _conclusion(self) -> Relation:
        return self.theorem.goal.mapped(lambda side: substitute(side, self.values))
