"""What the code takes from outside its run: globals, defaults, and the attributes of objects.

None of it can be changed by the code, so no state outlives a run. Each look is noted, since a
program stands for the code only for as long as they would all see the same.
"""

import builtins
import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Generic, TypeGuard

import numpy as np

from zoverify.program import building
from zoverify.program.reader.values import (
    Cell,
    Closure,
    FailureError,
    Numeric,
    Outside,
    OutsideDict,
    Partial,
    Storage,
    Token,
    refuse,
)

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "scipy", "sympy"}
_DEEPEST = 8


def is_library(item: object) -> bool:
    """Tell whether a function or class is Python's or NumPy's. Only listed ones can be called."""
    module = getattr(item, "__module__", None)
    return isinstance(module, str) and module.partition(".")[0] in _LIBRARIES


def is_record(value: object) -> TypeGuard[tuple[object, ...]]:
    """Tell whether a value is a named tuple that behaves as one."""
    return isinstance(value, tuple) and is_record_class(type(value))


def is_record_class(kind: type) -> bool:
    """Tell whether a class is that of a named tuple, without arithmetic or the like of its own."""
    special = {
        name
        for name, own in vars(kind).items()
        if "__" in name and (callable(own) or hasattr(own, "__get__"))
    }
    usual = {
        "__new__",
        "__repr__",
        "__getnewargs__",
        "__replace__",
        "__annotate_func__",
        "__annotate__",
    }
    plain = [base for base in kind.__bases__ if base is not Generic] == [tuple]
    return plain and hasattr(kind, "_fields") and special <= usual


def _imprint(value: object, depth: int = 0) -> object:
    """Return something that is equal later only if a value has not changed."""
    if depth > _DEEPEST:
        refuse("uses containers that are nested too deeply")
    if type(value) in (list, tuple) or is_record(value):
        assert isinstance(value, list | tuple)
        return type(value), [_imprint(item, depth + 1) for item in value]
    if type(value) is dict:
        return dict, [_imprint(item, depth + 1) for item in value.items()]
    if type(value) is np.ndarray:
        return value.dtype, value.shape, value.tobytes()
    if type(value) is functools.partial:
        return _imprint((value.func, value.args, value.keywords), depth + 1)
    return _Identity(value)


@dataclass(frozen=True, eq=False)
class _Identity:
    value: object

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self.value is other.value

    def __hash__(self) -> int:
        return id(self.value)


def _content(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return Token.NULL


@dataclass
class Surroundings:
    """The looks that one reading has taken."""

    _looks: dict[object, tuple[Callable[[], object], object, object]] = field(default_factory=dict)

    def are_unchanged(self) -> bool:
        """Tell whether every look would see the same again."""
        return all(_imprint(look()) == seen for look, seen, _ in self._looks.values())

    def look(self, owner: object, name: str, look: Callable[[], object]) -> object:
        """Return a value from outside, in a form that the code cannot change."""
        if (key := (_Identity(owner), name)) not in self._looks:
            value = look()
            self._looks[key] = (look, _imprint(value), admitted(value))
        return self._looks[key][2]

    def named(self, scope: dict[str, object], name: str) -> object:
        """Return a global or a builtin."""
        found = self.look(
            scope, name, lambda: scope.get(name, vars(builtins).get(name, Token.NULL))
        )
        if found is Token.NULL:
            raise FailureError(f"NameError: name {name!r} is not defined")
        return found

    def of_module(self, module: ModuleType, name: str) -> object:
        """Return an attribute of a module."""
        # These two load some names on demand. Another module might answer differently each time.
        if name not in vars(module) and module.__name__ not in ("numpy", "zoverify"):
            refuse(f"uses {module.__name__}.{name}, which is made on demand or is missing")
        found = self.look(module, name, lambda: getattr(module, name, Token.NULL))
        if found is Token.NULL:
            raise FailureError(f"AttributeError: {module.__name__} has no attribute {name!r}")
        return found

    def closure(self, function: FunctionType) -> Closure:
        """Return a function as the reader calls it."""
        code = function.__code__
        self.look(function, "its code", lambda: function.__code__)
        defaults = self.look(function, "its defaults", lambda: function.__defaults__ or ())
        keywords = self.look(function, "its keywords", lambda: function.__kwdefaults__ or {})
        assert isinstance(defaults, tuple)
        assert isinstance(keywords, dict)
        cells = (
            Cell((code, name), self.look(own, name, functools.partial(_content, own)), outside=True)
            for name, own in zip(code.co_freevars, function.__closure__ or (), strict=True)
        )
        return Closure(code, function.__globals__, defaults, keywords, tuple(cells))


def admitted(value: object) -> object:
    """Return a value from outside in a form that the code cannot change."""
    if type(value) is tuple or is_record(value):
        assert isinstance(value, tuple)
        return tuple.__new__(type(value), map(admitted, value))
    if type(value) is list:
        return Outside(map(admitted, value))
    if type(value) is dict:
        return OutsideDict({key: admitted(item) for key, item in value.items()})
    if type(value) is np.ndarray:
        if value.shape or value.dtype != np.float64 or np.isnan(value):
            fixed = value.copy()
            fixed.flags.writeable = False
            return fixed
        return Numeric(Storage(building.constant(float(value))), (), "array", writable=False)
    if type(value) is functools.partial:
        keywords = {key: admitted(item) for key, item in value.keywords.items()}
        return Partial(admitted(value.func), tuple(map(admitted, value.args)), keywords)
    if type(value) is MethodType:
        return Partial(value.__func__, (value.__self__,))
    return value
