"""Calls a user's code, and turns whatever it does wrong into one sentence."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import Generator

from zoverify.audit.meter import SpentError
from zoverify.core.arrays import Array, Shape, norm
from zoverify.core.errors import one_line, reraise_interrupt
from zoverify.core.random import generator

# The user's code with all else bound: takes a point and a generator, and returns a point or vector.
Call = Callable[[Array, Generator], object]

# Comparisons allow this relative error, so that code may work in single precision.
ROUNDING = 1e-3


class CodeError(Exception):
    """The audited code did not return an answer. The message completes "the code …"."""


def _torch_generator() -> Any:
    return getattr(sys.modules.get("torch"), "default_generator", None)


@contextmanager
def globals_restored() -> Iterator[None]:
    """Put back the generators of NumPy, Python and PyTorch, which each call of the code seeds."""
    numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
    torch = _torch_generator()
    torch_state = torch and torch.get_state()
    try:
        yield
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)
        if torch:
            torch.set_state(torch_state)
        elif imported_meanwhile := _torch_generator():
            imported_meanwhile.seed()


def _seed_globals(seed: int, stream: int) -> None:
    """Seed those generators, so that code that uses them replays."""
    words = generator(seed, stream, 0).integers(2**32, size=9, dtype=np.uint32)
    np.random.seed(words[:4])  # noqa: NPY002
    random.seed(words[4:8].tobytes())
    if torch := _torch_generator():
        torch.manual_seed(int(words[8]))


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


def _answer(call: Call, x: Array, rng: Generator) -> Array:
    """Make one call, which must return finite numbers in the shape of x."""
    try:
        value = call(x, rng)
    except (CodeError, SpentError):
        raise
    except BaseException as error:
        reraise_interrupt(error)
        raise CodeError(f"raises {one_line(error)}") from error
    result = _as_array(value, x.shape).astype(float)
    if not np.isfinite(result).all():
        raise CodeError(f"returns {'NaN' if np.isnan(result).any() else 'an infinite value'}")
    return result


def drift_of(given: Array, after: Array) -> float:
    """Return how far the code has moved its argument. NaN counts as very far."""
    return float(np.fmin(norm(after.ravel() - given), 1e100))


def seeded_call(call: Call, x: Array, rng: Generator, seed: int, number: int) -> Array:
    """Return the output of one call, which is given x itself. Raises `CodeError` as `outputs`."""
    _seed_globals(seed, 2**30 + number)
    return _answer(call, x, rng)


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
    start, rng = np.tile(x, (count, 1)) if vectorized else x, generator(seed, stream, 1)
    _seed_globals(seed, stream)
    results = [_answer(call, start.copy(), rng) for _ in range(1 if vectorized else count)]
    return np.reshape(results, (count, len(x)))
