"""Proofs and orders of growth, by sympy."""

import itertools
from collections.abc import Iterable

import sympy as sp

from bounds.numeric import symbols_of
from zoverify.stats.verdict import Relation

_PROBES = (1, 2, sp.Rational(1, 7), 50)
_MOST_PROBES = 256


def _from_zero(expression: sp.Expr, given: Iterable[sp.Rel]) -> sp.Expr:
    """Write each symbol that has a lower limit as that limit plus a non-negative number."""
    limits = {s: 1 for s in expression.free_symbols if s.is_integer and s.is_positive}
    limits |= {r.lhs: r.rhs for r in given if r.rel_op == ">=" and r.lhs.is_Symbol}
    return expression.subs(
        {s: low + sp.Dummy(nonnegative=True, integer=s.is_integer) for s, low in limits.items()}
    )


def _surplus(left: sp.Expr, relation: Relation, right: sp.Expr) -> sp.Expr:
    return sp.sympify(left - right if relation in (">=", ">") else right - left)


def proves(left: sp.Expr, relation: Relation, right: sp.Expr, given: Iterable[sp.Rel] = ()) -> bool:
    """Try to prove a relation from the symbols' assumptions and the lower limits in `given`.

    Examples
    --------
    >>> n = sp.Symbol("n", positive=True, integer=True)
    >>> cube, product = (n + 5) ** 3, (n + 8) * (n + 4) ** 2
    >>> proves(cube, "<=", product), proves(product, "<=", cube)
    (True, False)
    """
    surplus = _surplus(left, relation, right)
    shifted = _from_zero(surplus, given)
    goal = {"==": "is_zero", "<": "is_positive", ">": "is_positive"}.get(relation, "is_nonnegative")
    return any(
        getattr(rewrite(form), goal)
        for rewrite in (sp.expand, sp.factor, sp.simplify)
        for form in (surplus, shifted)
    )


def counterexample(
    left: sp.Expr, relation: Relation, right: sp.Expr, given: Iterable[sp.Rel] = ()
) -> dict[str, float] | None:
    """Look for rational values, within the assumptions and `given`, that break a relation."""
    surplus, conditions = _surplus(left, relation, right), list(given)
    symbols = symbols_of(sp.sympify(left), sp.sympify(right), *conditions)
    candidates = [
        [
            v
            for v in map(sp.sympify, _PROBES)
            if all(getattr(v, f"is_{k}") == w for k, w in s.assumptions0.items())
        ]
        for s in symbols
    ]
    for values in itertools.islice(itertools.product(*candidates), _MOST_PROBES):
        point = dict(zip(symbols, values, strict=True))
        if not all(condition.subs(point) is sp.true for condition in conditions):
            continue
        value = surplus.subs(point)
        number = value.evalf(50, chop=1e-40)
        if not number.is_real:
            continue
        strictly = relation in ("<", ">") and value.is_zero
        if strictly or number < 0 or (relation == "==" and number > 0):
            return {symbol.name: float(v) for symbol, v in point.items()}
    return None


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
    moving = expression.subs(fixed | {symbol: 1 / t if towards == sp.oo else t})
    order = moving.leadterm(t)[1]
    return -order if towards == sp.oo else order
