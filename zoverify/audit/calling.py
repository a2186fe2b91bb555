"""Calls a user's code, and turns whatever it does wrong into one sentence."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, Shape
from zoverify.core.errors import one_line, reraise_interrupt
from zoverify.core.random import generator

# The user's code with all else bound: takes a point and a generator, and returns a point or vector.
Call = Callable[[Array, Generator], object]

# Comparisons allow this relative error, so that code may work in single precision.
ROUNDING = 1e-3


class CodeError(Exception):
    """The audited code did not return an answer. The message completes "the code …"."""


@contextmanager
def _seeded(seed: int, stream: int) -> Iterator[Generator]:
    """Provide a generator. The global ones are seeded too, so that code that uses them replays."""
    numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
    words = generator(seed, stream, 0).integers(2**32, size=8, dtype=np.uint32)
    np.random.seed(words[:4])  # noqa: NPY002
    random.seed(words[4:].tobytes())
    try:
        yield generator(seed, stream, 1)
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)


def _as_array(value: object, shape: Shape) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        kind = "complex numbers" if array.dtype.kind == "c" else type(value).__name__
        found = "None" if value is None else kind
        raise CodeError(f"returns {found}, not a real array of shape {shape}")
    if array.shape != shape:
        raise CodeError(f"returns the shape {array.shape}, not {shape}")
    return array


def outputs(
    call: Call, x: Array, count: int, seed: int, stream: int, *, vectorized: bool = False
) -> Array:
    """Return `count` outputs in the order of the calls, each of which gets its own copy of x.

    Vectorized code gives them all in one call.

    Raises
    ------
    CodeError
        If the code raises, or returns anything but finite numbers in the shape of its input.
    """
    start = np.tile(x, (count, 1)) if vectorized else x
    results = np.empty((1 if vectorized else count, *start.shape))
    with _seeded(seed, stream) as rng:
        for i in range(len(results)):
            try:
                value = call(start.copy(), rng)
            except CodeError:
                raise
            except BaseException as error:
                reraise_interrupt(error)
                raise CodeError(f"raises {one_line(error)}") from error
            results[i] = _as_array(value, start.shape)
    if not np.isfinite(results).all():
        raise CodeError(f"returns {'NaN' if np.isnan(results).any() else 'an infinite value'}")
    return results.reshape(count, len(x))


def input_changes(call: Call, changes: list[float]) -> Call:
    """Return the same call, which also notes by how much it changes its first argument."""

    def watched(x: Array, rng: Generator) -> object:
        before = x.copy()
        value = call(x, rng)
        changes.append(float(np.nan_to_num(np.abs(x - before), nan=sys.float_info.max).max()))
        return value

    return watched
