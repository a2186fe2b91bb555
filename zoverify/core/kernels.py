"""Loops for Numba to compile. Each gives the same bits as the NumPy code that it stands in for.

So none adds up a row, since NumPy's order of summation is its own, and none uses ``fastmath``.
Arrays are C-contiguous, and `out` is filled.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.np.random import _constants as tables
from numpy.random import SFC64
from numpy.typing import NDArray

Array = NDArray[np.float64]
State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
F = TypeVar("F", bound=Callable[..., object])

# NumPy's ziggurat, from Numba's copy of its tables.
_SIGNED_WIDTHS = np.concatenate([tables.wi_double, -tables.wi_double])
_INSIDE, _HEIGHTS = tables.ki_double.astype(np.int64), tables.fi_double
_BASE, _INVERSE_BASE = tables.ziggurat_nor_r, tables.ziggurat_nor_inv_r


def _compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True)(function))
    except RuntimeError:
        # There is nowhere to write the cache.
        return cast(F, numba.njit(function))


@_compiled
def _advance(state: State) -> tuple[np.uint64, State]:
    """Return the next 64 bits of SFC64, and the state after them."""
    a, b, c, count = state
    bits = a + b + count
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    a, b, c = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + bits
    return bits, (a, b, c, count + np.uint64(1))


@_compiled
def _uniform(state: State) -> tuple[float, State]:
    bits, state = _advance(state)
    return float(bits >> np.uint64(11)) * 2.0**-53, state


@_compiled
def _tail(state: State) -> tuple[float, State]:
    """Draw from the normal law beyond the ziggurat's base, by Marsaglia's method."""
    while True:
        u, state = _uniform(state)
        v, state = _uniform(state)
        x = -_INVERSE_BASE * math.log1p(-u)
        if -2 * math.log1p(-v) > x * x:
            return _BASE + x, state


@_compiled
def ziggurat(words: NDArray[np.uint64], out: Array) -> None:
    """Fill a vector with normal numbers, and advance the four words of an SFC64."""
    state, filled = (words[0], words[1], words[2], words[3]), 0
    while filled < len(out):
        # From the lowest: 8 bits pick a layer, 1 the sign, and 52 a place along the layer.
        bits, state = _advance(state)
        layer, place = np.int64(bits) & 255, (np.int64(bits) >> 9) & (2**52 - 1)
        x = place * _SIGNED_WIDTHS[np.int64(bits) & 511]
        if place >= _INSIDE[layer]:
            if layer == 0:
                x, state = _tail(state)
                x = -x if place & 256 else x
            else:
                u, state = _uniform(state)
                height = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * u + _HEIGHTS[layer]
                if height >= math.exp(-0.5 * x * x):
                    continue
        out[np.uint64(filled)] = x
        filled += 1
    words[0], words[1], words[2], words[3] = state


def normals(bits: SFC64, shape: tuple[int, ...]) -> Array:
    """Draw what `Generator.standard_normal` would, and leave the generator as it would.

    Numba's own sampler calls the generator through a pointer for every number. Keeping its state
    in registers, and the sign in a table, is three times as fast.
    """
    drawn, state = np.empty(shape), bits.state
    ziggurat(state["state"]["state"], drawn.reshape(-1))
    bits.state = state
    return drawn


@_compiled
def scale_rows(factors: Array, out: Array) -> None:
    """Multiply each row of a matrix by its factor."""
    for i in range(len(out)):
        factor, row = factors[i], out[i]
        for j in range(len(row)):
            row[j] *= factor


@_compiled
def second_differences(x: Array, out: Array) -> None:
    """Put 2xⱼ − xⱼ₋₁ − xⱼ₊₁ in each row of a matrix, which has two columns or more."""
    flat, inner = x.reshape(-1), out.reshape(-1)
    for j in range(len(flat) - 2):
        inner[j + 1] = 2 * flat[j + 1] - flat[j] - flat[j + 2]
    for i in range(len(x)):
        out[i, 0], out[i, -1] = 2 * x[i, 0] - x[i, 1], 2 * x[i, -1] - x[i, -2]
