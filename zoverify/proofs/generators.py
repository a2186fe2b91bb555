"""Reads a user's generator as a method whose only state is its point. This is trusted as a reading.

A generator can remember anything, so it is first shown to remember nothing: it reaches nothing that
can change, and its frame after two iterations is that after one, started from the first output.
"""

import builtins
import dis
import inspect
import itertools
import math
from collections.abc import Callable, Generator, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from numbers import Real
from types import CodeType
from typing import Any

import numpy as np

from zoverify.core.queries import Asking, Gradients, Values, given
from zoverify.estimators.two_point import TwoPoint
from zoverify.methods.driver import Point
from zoverify.proofs.kernel.stand_ins import StandIn, Tape, refuse
from zoverify.proofs.kernel.terms import normal

_REMEMBERING = ("FOR_ITER", "SEND", "IMPORT_", "MAKE_FUNCTION", "DELETE_", "BEFORE_", "PUSH_EXC")
# These would see a stand-in, and not the number that it stands for.
_IDENTIFYING = ("IS_OP", "CONTAINS_OP", "MATCH_")
_HARMLESS = (Real, str, type(None), np.bool_)
_TRUSTED = ("builtins", "fractions", "numpy", "sympy")
_BUILTINS = (abs, min, max)
# All that the code may ask of a module or of another object.
_ATTRIBUTES = {"gradient", "standard_normal", "shape", "copy", "sqrt", "abs", "where", "einsum"}


def _reached(item: object, seen: list[object]) -> Iterator[object]:
    """Yield the code of a function and of those that it calls, and all else that they name.

    A function that comes up again is known by its place, since closures share their code.
    """
    if not inspect.isfunction(item):
        yield item
    elif item in seen:
        yield seen.index(item)
    else:
        seen.append(item)
        yield item.__code__
        used = inspect.getclosurevars(item)
        own = [op.argval for op in dis.get_instructions(item) if op.opname == "LOAD_GLOBAL"]
        named = [item.__globals__.get(name, getattr(builtins, name, None)) for name in own]
        defaults = [*(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values()]
        attached = [value for name, value in vars(item).items() if name in _ATTRIBUTES]
        for value in (*named, *used.nonlocals.values(), *defaults, *attached):
            yield from _reached(value, seen)


def _is_harmless(item: object) -> bool:
    # A user's subclass, or a ufunc made from a function, could count its calls.
    if isinstance(item, np.ufunc):
        return getattr(np, item.__name__, None) is item
    if isinstance(item, _HARMLESS):
        return type(item).__module__.partition(".")[0] in _TRUSTED
    return type(item) is TwoPoint or any(item is own for own in (np, math, *_BUILTINS))


def definition(method: object) -> tuple[object, ...]:
    """Return all that a trace takes for fixed. It changes if a global is given another value."""
    kept = (x for x in _reached(method, []) if isinstance(x, CodeType) or _is_harmless(x))
    return tuple(kept)


def _require_forgetful(method: object) -> None:
    """Refuse what could change from call to call, or keep something between them."""
    for item in _reached(method, []):
        if isinstance(item, CodeType):
            _require_plain(item)
        elif not _is_harmless(item):
            refuse(f"uses a {type(item).__name__}, which may keep a state")


def _require_plain(code: CodeType) -> None:
    ops = [op for op in dis.get_instructions(code) if op.opname != "RESUME"]
    for op, following in itertools.pairwise(ops):
        if op.opname.startswith(_IDENTIFYING) or op.opname.endswith("_NONE"):
            refuse("uses `is` or `in`")
        if op.opname == "YIELD_VALUE" and following.opname != "POP_TOP":
            refuse("yields inside an expression")
        stores = op.opname.startswith("STORE_") and not op.opname.startswith("STORE_FAST")
        if stores or op.opname.startswith(_REMEMBERING):
            refuse("has more than assignments, `if` and `while` in it")
        if op.opname in ("LOAD_ATTR", "LOAD_METHOD") and op.argval not in _ATTRIBUTES:
            refuse(f"uses .{op.argval}")


@dataclass(frozen=True)
class _Function:
    """The `f` of a rate."""

    tape: Tape

    def __call__(self, x: Any) -> Any:
        return self.tape.answer(Values((x,)))[0]

    def gradient(self, x: Any) -> Any:
        return self.tape.answer(Gradients((x,)))[0]

    def answer(self, query: Any) -> Any:
        return self.tape.answer(query)


def _frame(outputs: Generator[Any, None, None]) -> list[Any]:
    """Describe where a generator stands, its variables, and which of them are one array."""
    frame: Any = getattr(outputs, "gi_frame", None)
    found, values = [frame.f_lasti], sorted(frame.f_locals.items())
    for name, value in values:
        if isinstance(value, StandIn):
            twins = [other for other, item in values if item is value and value.array]
            found.append((name, normal(value.term), value.array, twins))
        elif _is_harmless(value):
            found.append((name, value))
        elif not isinstance(value, _Function | Tape):
            refuse(f"keeps a {type(value).__name__} between iterations")
    return found


@dataclass(frozen=True)
class FromGenerator:
    """``method(f, x, rng, **keywords)``, one iteration at a time."""

    method: Callable[..., Any]
    keywords: Mapping[str, Any]

    def __post_init__(self) -> None:
        if not inspect.isgeneratorfunction(self.method):
            refuse("is not a plain generator function")
        _require_forgetful(self.method)

    def _from(self, x: Any, tape: Tape) -> Any:
        return self.method(_Function(tape), x.copy(), tape, **self.keywords)

    def start(self, x0: Any, _tape: Any) -> Asking[Point]:
        """Start at x₀."""
        return given(Point(x0))

    def step(self, state: Point, _k: Any, tape: Any) -> Asking[Point]:
        """Do one iteration, and a second in both ways to see that nothing is remembered."""
        running = self._from(state.x, tape)
        first, drawn = next(running).copy(), copy(tape.drawn)
        second = normal(next(running).term)
        tape.drawn = drawn
        afresh = self._from(first, tape)
        if normal(next(afresh).term) != second or _frame(afresh) != _frame(running):
            refuse("keeps more than its point between iterations")
        # The trial's second iteration must not have narrowed down the first.
        if any(taken for taken, _ in tape.events):
            refuse("makes a choice; for an estimator, give mu=0 or the condition mu > 0")
        return given(Point(first))
