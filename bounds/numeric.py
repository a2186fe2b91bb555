"""Numbers from sympy expressions, in mpmath."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy as sp

DIGITS = 50


@lru_cache(maxsize=4096)
def _symbols(expressions: frozenset[sp.Basic]) -> list[sp.Symbol]:
    free = {symbol for expression in expressions for symbol in expression.free_symbols}
    return sorted(free, key=lambda symbol: symbol.name)


def symbols_of(*expressions: sp.Basic) -> list[sp.Symbol]:
    """Return the free symbols, sorted by name."""
    return list(_symbols(frozenset(expressions)))


@cache
def _names(expression: sp.Basic) -> list[str]:
    return sorted({symbol.name for symbol in expression.free_symbols})


def arguments(expression: sp.Basic, values: Mapping[str, object]) -> list[str]:
    """Return the names that an expression needs, or say which of them `values` lacks."""
    if missing := [name for name in _names(expression) if name not in values]:
        raise ValueError(f"no value for {', '.join(missing)}")
    return _names(expression)


@cache
def compiled(expression: sp.Expr, *modules: str) -> Callable[..., Any]:
    """Return a function of the `arguments`. Namesakes share one, and none hides a function."""
    symbols = symbols_of(expression)
    places = [_names(expression).index(symbol.name) for symbol in symbols]
    # lambdify puts every symbol's name among the functions, so `gamma` would replace Γ.
    safe = [sp.Symbol(f"{s.name}_{i}", **s.assumptions0) for i, s in enumerate(symbols)]
    renamed = expression.xreplace(dict(zip(symbols, safe, strict=True)))
    plain = sp.lambdify(safe, renamed, list(modules), docstring_limit=0)
    return lambda *values: plain(*(values[place] for place in places))


def evaluate(expression: sp.Expr, values: Mapping[str, float], digits: int = DIGITS) -> mpmath.mpf:
    """Evaluate with `digits` significant digits, so that cancellation in a formula is harmless."""
    names = arguments(expression, values)
    with mpmath.workdps(digits):
        try:
            result = compiled(expression, "mpmath")(
                *(mpmath.mpmathify(values[name]) for name in names)
            )
            return mpmath.mpf(result)
        except (ZeroDivisionError, TypeError):
            at = ", ".join(f"{name} = {values[name]}" for name in names)
            raise ValueError(f"{expression} has no real value at {at}") from None
