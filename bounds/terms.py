"""Splits a bound into the terms that a reader sees added up."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import sympy as sp


class Term(NamedTuple):
    """One term as it is shown, and the bound without it, with named constants written out."""

    shown: sp.Expr
    without: sp.Expr


@cache
def _replaced(expression: sp.Expr, values: frozenset[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    """Many claims share a constant, and sympy is slow to rebuild one that has a minimum."""
    return expression.xreplace(dict(values))


def written_out(expression: sp.Expr, constants: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute named constants, which may use one another."""

    def value(name: sp.Symbol) -> sp.Expr:
        others = {other: formula for other, formula in constants.items() if other != name}
        return written_out(sp.sympify(constants[name]), others)

    used = expression.free_symbols & constants.keys()
    return _replaced(expression, frozenset((name, value(name)) for name in used))


def _summands(expression: sp.Expr) -> list[sp.Expr]:
    """Multiply out the sums in a product, except those such as n + 4 that only shift a number."""
    found = []
    for part in sp.Add.make_args(expression):
        factors = sp.Mul.make_args(part)
        sums = [f for f in factors if f.is_Add and not any(a.is_number for a in f.args)]
        if len(sums) == 1 and part.is_Mul:
            others = sp.Mul(*(factor for factor in factors if factor is not sums[0]))
            found += [others * inner for inner in _summands(sums[0])]
        else:
            found.append(part)
    return found


@cache
def terms_of(
    expression: sp.Expr, constants: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
) -> tuple[Term, ...]:
    """Return the added terms, or none if there is only one. A subtracted term is not among them.

    Examples
    --------
    >>> a, b, n = sp.symbols("a b n", positive=True)
    >>> [term.shown for term in terms_of((n + 4) * (a + b / n) - 1)]
    [a*(n + 4), b*(n + 4)/n]
    """
    parts = sorted(_summands(expression), key=str)
    added = [i for i, part in enumerate(parts) if not part.could_extract_minus_sign()]
    return tuple(
        Term(parts[i], written_out(sp.Add(*parts[:i], *parts[i + 1 :]), dict(constants)))
        for i in added
        if len(added) > 1
    )
