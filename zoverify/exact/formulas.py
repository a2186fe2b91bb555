"""Sympy expressions over NumPy arrays."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from bounds.numeric import arguments, symbols_of
from zoverify.core.arrays import Array


@cache
def _compiled(expression: sp.Expr) -> Callable[..., ArrayLike]:
    function: Callable[..., ArrayLike] = sp.lambdify(
        symbols_of(expression), expression, ["scipy", "numpy"], docstring_limit=0
    )
    return function


def evaluate(expression: sp.Expr, values: Mapping[str, ArrayLike]) -> Array:
    """Evaluate in floats, broadcasting the values."""
    inputs = [np.asarray(values[name], dtype=float) for name in arguments(expression, values)]
    with np.errstate(all="ignore"):
        return np.asarray(_compiled(expression)(*inputs), dtype=float)
