"""Numbers from sympy expressions, in mpmath."""

from collections.abc import Callable, Mapping
from functools import cache

import mpmath
import sympy as sp

DIGITS = 50


def symbols_of(*expressions: sp.Basic) -> list[sp.Symbol]:
    """Return the free symbols, sorted by name."""
    return sorted({s for expression in expressions for s in expression.free_symbols}, key=str)


def arguments(expression: sp.Basic, values: Mapping[str, object]) -> list[str]:
    """Return the names that an expression needs, or say which of them `values` lacks."""
    names = [symbol.name for symbol in symbols_of(expression)]
    if missing := [name for name in names if name not in values]:
        raise ValueError(f"no value for {', '.join(missing)}")
    return names


@cache
def _compiled(expression: sp.Expr) -> Callable[..., mpmath.mpf]:
    function: Callable[..., mpmath.mpf] = sp.lambdify(symbols_of(expression), expression, "mpmath")
    return function


def evaluate(expression: sp.Expr, values: Mapping[str, float], digits: int = DIGITS) -> mpmath.mpf:
    """Evaluate with `digits` significant digits, so that cancellation in a formula is harmless."""
    names = arguments(expression, values)
    with mpmath.workdps(digits):
        try:
            result = _compiled(expression)(*(mpmath.mpmathify(values[name]) for name in names))
            return mpmath.mpf(result)
        except (ZeroDivisionError, TypeError):
            at = ", ".join(f"{name} = {values[name]}" for name in names)
            raise ValueError(f"{expression} has no real value at {at}") from None
