"""Sympy expressions over NumPy arrays."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from bounds import numeric
from zoverify.core.arrays import Array

# Floats are kept where they are this close to the true value, far inside any comparison's slack.
_AGREEMENT = 1e-11


def _inputs(expression: sp.Expr, values: Mapping[str, ArrayLike]) -> dict[str, Array]:
    names = numeric.arguments(expression, values)
    return {name: np.asarray(values[name], dtype=float) for name in names}


def _redone(expression: sp.Expr, inputs: dict[str, Array], rough: Array, where: ArrayLike) -> Array:
    """Recompute the entries at some flat indices in mpmath, unless they have no value at all."""
    result = rough.copy()
    spread = {name: np.broadcast_to(value, rough.shape) for name, value in inputs.items()}
    for i in np.ravel(where):
        with suppress(ValueError):
            point = {name: float(value.flat[i]) for name, value in spread.items()}
            result.flat[i] = float(numeric.evaluate(expression, point))
    return result


def evaluate(expression: sp.Expr, values: Mapping[str, ArrayLike]) -> Array:
    """Evaluate in floats, broadcasting the values, and in mpmath where floats overflow."""
    inputs = _inputs(expression, values)
    with np.errstate(all="ignore"):
        function = numeric.compiled(expression, "scipy", "numpy")
        rough = np.asarray(function(*inputs.values()), dtype=float)
    finite = np.isfinite(rough)
    return rough if finite.all() else _redone(expression, inputs, rough, np.flatnonzero(~finite))


def accurate(expression: sp.Expr, values: Mapping[str, ArrayLike]) -> Array:
    """Like `evaluate`, but all in mpmath if floats are wrong at an end or at an extreme.

    A term that overflows or cancels can leave a finite number that is far from the truth.
    """
    inputs, rough = _inputs(expression, values), evaluate(expression, values)
    if not rough.size:
        return rough
    spots = list({0, rough.size - 1, int(rough.argmin()), int(rough.argmax())})
    checked = _redone(expression, inputs, rough, spots)
    with np.errstate(invalid="ignore"):
        wrong = np.abs(checked - rough) > _AGREEMENT * np.abs(checked) + np.finfo(float).tiny
    return _redone(expression, inputs, rough, np.arange(rough.size)) if wrong.any() else rough
