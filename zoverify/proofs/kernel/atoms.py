"""The leaves of formulas, and the relations between formulas.

A formula is a sympy expression in parameters and atoms. To sympy an atom is only a symbol, so its
algebra is that of real numbers. An atom stands for its `head`, applied to its `parts`.
Every formula is a function on one probability space, whose coordinates are the draws.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, reduce
from typing import Any, Literal

import sympy as sp

from zoverify.core.inputs import InputError

Term = Any
_INTERNED: dict[tuple[Any, ...], "Atom"] = {}


class ProofError(InputError):
    """A proof does not check. The message names the step."""


def require(condition: object, message: str) -> None:
    """Refuse with a message unless a condition holds."""
    if not condition:
        raise ProofError(message)


class Atom(sp.Symbol):  # type: ignore[misc]
    """A leaf. It is a `vector` or a number, and is `plain` if it involves no vector and no chance.

    `inside` has every symbol that occurs in it. `sources` has the draws and states that it varies
    with, and is empty if it is not random.
    """

    head: str
    parts: tuple[Any, ...]
    vector: bool
    plain: bool
    inside: frozenset[Any]
    sources: frozenset["Atom"]
    made_with: dict[str, Any]

    def __reduce_ex__(self, _protocol: object) -> tuple[Any, ...]:
        return _unpickled, (self.head, self.parts, self.made_with)


def _unpickled(kind: str, parts: tuple[Any, ...], options: dict[str, Any]) -> Atom:
    return atom(kind, *parts, **options)


def spelling(part: Any) -> str:
    """Spell a formula the same way in every process, so that atoms sort the same way."""
    if not isinstance(part, sp.Basic):
        return str(part)
    if part.is_Atom:
        return str(part.name) if part.is_Symbol else str(part)
    return f"{type(part).__name__}({','.join(map(spelling, part.args))})"


def atom(
    kind: str,
    *parts: Any,
    vector: bool = False,
    plain: bool = False,
    random: bool = False,
    integrates: Atom | Literal["all"] | None = None,
    **signs: bool,
) -> Atom:
    """Return the one atom of this kind and these parts. `signs` are sympy assumptions.

    It varies with whatever its parts do, apart from what it `integrates`; a `random` one is itself
    a source.
    """
    if (key := (kind, parts, vector, tuple(signs.items()))) in _INTERNED:
        return _INTERNED[key]
    digest = hashlib.sha256(repr([vector, signs, *map(spelling, parts)]).encode()).hexdigest()[:24]
    # Namesakes with other assumptions spell alike, and must still be different atoms.
    while (name := f"{kind}_{digest}") in _NAMES:
        digest += "'"
    _NAMES.add(name)
    made: Atom = sp.Symbol.__xnew__(Atom, name, real=True, **signs)
    formulas = [part for part in parts if isinstance(part, sp.Basic)]
    made.head, made.parts, made.vector, made.plain = kind, parts, vector, plain
    made.made_with = dict(vector=vector, plain=plain, random=random, integrates=integrates, **signs)
    made.inside = frozenset({made}).union(*map(inside, formulas))
    varies = frozenset({made} if random else ()).union(*map(sources, formulas))
    made.sources = frozenset() if integrates == "all" else varies - {integrates}
    return _INTERNED.setdefault(key, made)


_NAMES: set[str] = set()


@cache
def leaves(term: Term) -> frozenset[Any]:
    """Return the parameters and atoms of a formula, without looking into the atoms."""
    return frozenset(term.free_symbols)


@cache
def inside(term: Term) -> frozenset[Any]:
    """Return every parameter and atom in a formula, at any depth."""
    return frozenset().union(*(getattr(leaf, "inside", {leaf}) for leaf in leaves(term)))


@cache
def sources(term: Term) -> frozenset[Atom]:
    """Return the draws and states that a formula varies with."""
    return frozenset().union(*(getattr(leaf, "sources", ()) for leaf in leaves(term)))


@cache
def is_plain(term: Term) -> bool:
    """Tell whether a formula is a number that involves no vector and no chance."""
    return all(getattr(leaf, "plain", True) for leaf in leaves(term))


def is_a(term: Term, *kinds: str) -> bool:
    """Tell whether a formula is one atom of one of these kinds."""
    return isinstance(term, Atom) and term.head in kinds


def within(term: Term, *kinds: str) -> list[Atom]:
    """Return the atoms of these kinds in a formula, at any depth."""
    return sorted((item for item in inside(term) if is_a(item, *kinds)), key=spelling)


# The declarations that a parameter may have, as sympy spells them out.
_DECLARATIONS = [
    sp.Symbol("_", **dict.fromkeys(names, True)).assumptions0
    for signs in ((), ("real",), ("nonnegative",), ("positive",))
    for names in (signs, (*signs, "integer"))
]


def _is_exact(node: Term) -> bool:
    """Keep out floats, and the constants whose signs sympy would find by floating point."""
    if node.is_Symbol:
        return isinstance(node, Atom) or node.assumptions0 in _DECLARATIONS
    if node.is_Atom or node.is_Add or node.is_Mul:
        return bool(node.is_Rational or not node.is_Atom)
    return (node.is_Pow or not node.is_number) and not any(s.is_number for s in node.atoms(sp.Add))


@lru_cache(maxsize=None, typed=True)
def formula(value: object) -> Term:
    """Return a formula of fractions, their roots, and real parameters."""
    term = sp.sympify(value) if isinstance(value, int | sp.Expr) else sp.nan
    if not all(map(_is_exact, sp.preorder_traversal(term))):
        raise ProofError(
            f"{value!r} is not exact: a proof takes fractions such as sp.Rational(1, 2), their "
            "roots, and symbols that are declared real, nonnegative, positive or integer"
        )
    return term


@cache
def _signs(term: Term) -> frozenset[int]:
    """Return the signs that a formula can have, judging by its shape alone."""
    if term.is_Rational:
        return frozenset({int(sp.sign(term))})
    if term.is_Symbol and term.is_nonnegative:
        return frozenset({1} if term.is_positive else {0, 1})
    own = [_signs(part) for part in term.args]
    if term.is_Mul:
        return reduce(lambda left, right: frozenset(a * b for a in left for b in right), own)
    if term.is_Add and not {-1, 1} <= (some := frozenset().union(*own)):
        return some if all(0 in signs for signs in own) else some - {0}
    if term.is_Pow and (-1 not in own[0] or (term.exp.is_Integer and term.exp % 2 == 0)):
        return frozenset({0, 1} if 0 in own[0] else {1})
    return frozenset({-1, 0, 1})


def plainly(left: Term, op: str, right: Term) -> bool:
    """Tell whether the signs of its terms and factors show a relation, where it has a value."""
    return _signs(right - left) <= {"<": {1}, "<=": {0, 1}, "==": {0}}[op]


def scalar(value: object) -> Term:
    """Return a formula that stands for a number."""
    term = formula(value)
    require(not any(getattr(s, "vector", False) for s in leaves(term)), "a vector is no number")
    return term


@dataclass(frozen=True)
class Relation:
    """`left` `op` `right`, wherever all that is `provided` holds."""

    left: Term
    op: Literal["<=", "<", "=="]
    right: Term
    provided: tuple["Relation", ...] = ()

    def __post_init__(self) -> None:
        require(self.op in ("<=", "<", "=="), "a relation is <=, < or ==")
        object.__setattr__(self, "left", scalar(self.left))
        object.__setattr__(self, "right", scalar(self.right))

    @cached_property
    def surplus(self) -> Term:
        """The right side less the left."""
        return self.right - self.left

    @property
    def opposite(self) -> "Relation":
        """What is true where it is false."""
        require(not self.provided, "a relation with conditions has no simple opposite")
        if self.op == "==":
            return Relation(0, "<", self.surplus**2)
        return Relation(self.right, "<" if self.op == "<=" else "<=", self.left)

    def when(self, *conditions: "Relation") -> "Relation":
        """Return it with further conditions."""
        return Relation(self.left, self.op, self.right, (*self.provided, *conditions))

    def mapped(self, change: Callable[[Term], Term]) -> "Relation":
        """Apply a function to each side, also of its conditions."""
        conditions = tuple(condition.mapped(change) for condition in self.provided)
        return Relation(change(self.left), self.op, change(self.right), conditions)

    def sides(self) -> Iterator[Term]:
        """Yield its sides, and those of its conditions."""
        yield from (self.left, self.right)
        for condition in self.provided:
            yield from condition.sides()

    @property
    def inside(self) -> frozenset[Any]:
        """Every parameter and atom in it, at any depth."""
        return frozenset().union(*map(inside, self.sides()))


def le(left: Term, right: Term) -> Relation:
    """Return left ≤ right."""
    return Relation(left, "<=", right)


def lt(left: Term, right: Term) -> Relation:
    """Return left < right."""
    return Relation(left, "<", right)


def eq(left: Term, right: Term) -> Relation:
    """Return left = right."""
    return Relation(left, "==", right)
