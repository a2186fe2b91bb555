"""Proofs and orders of growth, by sympy."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from sympy.core.evalf import PrecisionExhausted

from bounds.numeric import symbols_of
from zoverify.core.exactness import exactly, simple_fraction
from zoverify.stats.rounding import RELATIVE
from zoverify.stats.verdict import Relation

_PROBES = (1, 2, sp.Rational(1, 7), 50, 0, -1, 1000)
_MOST_PROBES = 256


def _by_name(symbols: Iterable[sp.Symbol]) -> dict[str, sp.Symbol]:
    """Return one real symbol for each name, with the assumptions of all that bear it."""
    facts: dict[str, dict[str, bool]] = {}
    for symbol in symbols:
        facts.setdefault(symbol.name, {"real": True}).update(symbol.assumptions0)
    return {name: sp.Symbol(name, **known) for name, known in facts.items()}


class _Edge(NamedTuple):
    """A limit on one symbol: the symbol is `value` plus `sign` times a non-negative number."""

    symbol: sp.Symbol
    value: sp.Expr
    sign: int
    strict: bool

    @classmethod
    def of(cls, condition: sp.Basic) -> Iterator["_Edge"]:
        if not isinstance(condition, sp.Le | sp.Lt | sp.Ge | sp.Gt):
            return
        strict, small, large = isinstance(condition, sp.Lt | sp.Gt), condition.lts, condition.gts
        for symbol, value, sign in ((large, small, 1), (small, large, -1)):
            if not symbol.is_Symbol or not value.is_finite:
                continue
            if symbol.is_integer and (value.is_number or value.is_integer):
                inside = sp.floor(sign * value) + 1 if strict else sp.ceiling(sign * value)
                yield cls(symbol, sign * inside, sign, False)
            else:
                yield cls(symbol, value, sign, strict)

    def rewritten(self) -> sp.Expr:
        # The distance to a limit is whole only if the limit is.
        whole = {"integer": True} if self.symbol.is_integer and self.value.is_integer else {}
        size = {"positive" if self.strict else "nonnegative": True}
        return self.value + self.sign * sp.Dummy(**size, **whole)


class Refutation(NamedTuple):
    """The symbols' values at which a relation fails, and its two sides there."""

    at: dict[str, float]
    left: float
    right: float


@dataclass(frozen=True)
class Goal:
    """A relation to prove for all real values that meet the assumptions and `given`.

    It is `inexact` if it had a float that stands for no simple number, such as ``math.pi``.

    Examples
    --------
    >>> n = sp.Symbol("n", positive=True, integer=True)
    >>> cube, product = (n + 5) ** 3, (n + 8) * (n + 4) ** 2
    >>> Goal.of(cube, "<=", product).is_proved(), Goal.of(product, "<=", cube).counterexample()
    (True, Refutation(at={'n': 1.0}, left=225.0, right=216.0))
    """

    left: sp.Expr
    relation: Relation
    right: sp.Expr
    given: tuple[sp.Basic, ...]
    inexact: bool

    @classmethod
    def of(
        cls,
        left: sp.Expr,
        relation: Relation,
        right: sp.Expr,
        given: Iterable[sp.Rel] = (),
        at: Mapping[str, float] | None = None,
    ) -> "Goal":
        """Make floats exact and namesakes one symbol, and put in the values of `at`.

        What `right` and `given` assume of a name overrules what `left` does.
        """
        parts, at = [sp.sympify(part) for part in (left, right, *given)], at or {}
        named = _by_name(symbols_of(parts[0])) | _by_name(symbols_of(*parts[1:]))
        named |= {name: sp.Rational(exactly(value)) for name, value in at.items()}
        floats = {number for part in parts for number in part.atoms(sp.Float)}
        changes = {number: sp.Rational(exactly(float(number))) for number in floats}
        changes |= {symbol: named[symbol.name] for symbol in symbols_of(*parts)}
        left, right, *conditions = (part.xreplace(changes) for part in parts)
        inexact = any(simple_fraction(float(number)) is None for number in (*floats, *at.values()))
        return cls(left, relation, right, tuple(conditions), inexact)

    @property
    def _surplus(self) -> sp.Expr:
        return self.left - self.right if self.relation in (">=", ">") else self.right - self.left

    @property
    def _edges(self) -> list[_Edge]:
        return [edge for condition in self.given for edge in _Edge.of(condition)]

    def _forms(self) -> Iterator[sp.Expr]:
        """Yield the surplus, then the same with symbols counted from their lower or upper limits.

        Each substitution is an identity on the domain, so any order of them is sound.
        """
        yield self._surplus
        counts = [s for s in symbols_of(self._surplus) if s.is_integer and s.is_positive]
        for sign in (1, -1):
            edges = [edge for edge in self._edges if edge.sign == sign]
            edges.sort(key=lambda edge: (edge.value.is_number, str(edge.symbol)))
            form = self._surplus
            for edge in [*edges, *(_Edge(s, sp.Integer(1), 1, False) for s in counts)]:
                form = form.xreplace({edge.symbol: edge.rewritten()})
            if sign == 1 or edges:
                yield form

    def is_proved(self) -> bool:
        """Try to prove it from the assumptions, and the limits on single symbols in `given`."""
        wanted = {"==": "is_zero", "<": "is_positive", ">": "is_positive"}
        forms = list(self._forms())
        return any(
            getattr(rewrite(form), wanted.get(self.relation, "is_nonnegative"))
            for rewrite in (sp.expand, sp.factor, sp.simplify)
            for form in forms
        )

    def _points(self) -> Iterator[dict[sp.Symbol, sp.Expr]]:
        """Yield points of the domain, at and beside its limits and far from them."""
        symbols, candidates = symbols_of(self.left, self.right, *self.given), []
        for symbol in symbols:
            edges = [e for e in self._edges if e.symbol == symbol and e.value.is_number]
            near = [e.value + e.sign * d for d in (0, 1, sp.Rational(1, 64)) for e in edges]
            candidates.append(
                [
                    value
                    for value in dict.fromkeys(map(sp.sympify, (*near, *_PROBES)))
                    if all(getattr(value, f"is_{k}") == w for k, w in symbol.assumptions0.items())
                    and all(bool(e.sign * (value - e.value) >= 0) for e in edges)
                ]
            )
        # With many symbols, a few values of each reach more than all the values of the last.
        depth = max(2, round(_MOST_PROBES ** (1 / max(len(symbols), 1))))
        for values in itertools.islice(
            itertools.product(*(own[:depth] for own in candidates)), _MOST_PROBES
        ):
            point = dict(zip(symbols, values, strict=True))
            if all(_is_true(condition, point) for condition in self.given):
                yield point

    def counterexample(self) -> Refutation | None:
        """Look for a point at which it fails for certain."""
        for point in self._points():
            left, right = (_number(side.xreplace(point)) for side in (self.left, self.right))
            surplus = _number(self._surplus.xreplace(point))
            if left is None or right is None or surplus is None:
                continue
            slack = RELATIVE * max(abs(left), abs(right)) if self.inexact else 0
            tie = surplus == 0 and self.relation in ("<", ">") and not self.inexact
            if tie or (abs(surplus) if self.relation == "==" else -surplus) > slack:
                at = {symbol.name: float(value) for symbol, value in point.items()}
                return Refutation(at, float(left), float(right))
        return None


def _is_true(condition: sp.Basic, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    try:
        return condition.xreplace(point) in (True, sp.true)
    except TypeError:  # A side is not a real number there.
        return False


def _number(value: sp.Expr) -> sp.Expr | None:
    """Return a real number whose digits are all correct, or None if there is none."""
    try:
        number = sp.sympify(value).evalf(20, strict=True)
    except PrecisionExhausted:
        return None
    return number if number.is_Number and number.is_real else None


def _lumped(expression: sp.Expr, symbol: sp.Symbol, names: dict[sp.Expr, sp.Dummy]) -> sp.Expr:
    """Give a name to each sum that is free of a symbol, so that sympy does not multiply it out."""
    if expression.is_Pow:
        return _lumped(expression.base, symbol, names) ** expression.exp
    if expression.is_Add and not expression.has(symbol) and not expression.is_number:
        return names.setdefault(expression, sp.Dummy(positive=True))
    parts = [_lumped(part, symbol, names) for part in expression.args]
    return (
        expression.func(*parts)
        if expression.is_Add or expression.is_Mul or isinstance(expression, sp.log)
        else expression
    )


def exponent(expression: sp.Expr, symbol: sp.Symbol, towards: sp.Expr = sp.oo) -> sp.Expr:
    """Return the a for which the expression grows like symbolᵃ, up to logarithms.

    Examples
    --------
    >>> n, eps = sp.symbols("n eps", positive=True)
    >>> exponent((n + 4) ** 2 / eps, n), exponent(n * sp.log(1 / eps) / sp.sqrt(eps), eps, 0)
    (2, -1/2)
    """
    t = sp.Dummy(positive=True)
    # The other symbols are fixed positive numbers, whatever else they may be.
    fixed = {s: sp.Dummy(positive=True) for s in expression.free_symbols}
    moving = _lumped(expression, symbol, {})
    moving = moving.xreplace(fixed | {symbol: 1 / t if towards == sp.oo else t})
    order = moving.leadterm(t)[1]
    return -order if towards == sp.oo else order
