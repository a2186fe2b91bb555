"""All that a generator holds between two iterations, as a structure with numbers at its leaves."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, fields, replace
from types import CodeType
from typing import NamedTuple

import numpy as np

from zoverify.program.language import Node
from zoverify.program.reader.operators import is_sequence
from zoverify.program.reader.values import (
    Builtin,
    Cell,
    Closure,
    Counter,
    Cursor,
    Frame,
    Instance,
    Numeric,
    Partial,
    Range,
    Schedule,
    Some,
    Stale,
    Storage,
    Token,
    Zipped,
    is_number,
    lifted,
    refuse,
)

_COMPOUND = (Closure, Partial, Instance, Range, Counter, Cursor, Zipped)
# The fields that name a class, a module's globals or some code, which are never copied.
_KEPT = ("of", "scope", "code", "cyclic", "seen")
_MOST_LEAVES = 4096


class Leaf(NamedTuple):
    """Where a number or an array stands. Two names of one array have the same `owner`."""

    name: str
    owner: str
    formula: Node


@dataclass
class Copier:
    """Copies a generator, with another formula for each leaf that `change` gives one.

    Variables that are not `live` are dropped. Two generators with the same `structure` behave
    alike, but for the values of their `leaves`.
    """

    live: Collection[tuple[CodeType, str]]
    change: Callable[[Leaf], Node | None] = lambda _: None
    structure: list[object] = field(default_factory=list)
    leaves: dict[str, Leaf] = field(default_factory=dict)
    _copies: dict[int, tuple[int, object]] = field(default_factory=dict)
    _arrays: dict[int, tuple[str, Storage]] = field(default_factory=dict)

    def __call__(self, value: object, name: str = "") -> object:
        """Return a copy of a value that stands under a name."""
        if isinstance(value, Numeric) or (is_number(value) and value == value):
            return self._leaf(value, name)
        if isinstance(value, tuple) and is_sequence(value):
            self.structure.append((type(value), len(value)))
            names = getattr(value, "_fields", range(len(value)))
            parts = [self(own, f"{name}.{key}") for key, own in zip(names, value, strict=True)]
            return tuple.__new__(type(value), parts)
        if id(value) in self._copies:
            self.structure.append(("again", self._copies[id(value)][0]))
            return self._copies[id(value)][1]
        if type(value) in (list, dict) or isinstance(value, (Frame, Cell, *_COMPOUND)):
            return self._mutable(value, name)
        self.structure.append(_identity(value))
        return value

    def _leaf(self, value: object, name: str) -> object:
        while name in self.leaves:
            name += "′"
        if len(self.leaves) == _MOST_LEAVES:
            refuse("keeps too many values between iterations")
        own = lifted(value)
        shared = self._arrays.get(id(own.storage)) if own.kind == "array" else None
        leaf = self.leaves[name] = Leaf(name, shared[0] if shared else name, own.formula)
        self.structure.append((name, leaf.owner, own.shape, own.kind, own.floating, own.writable))
        self.structure.append(own.formula.type.is_truth)
        if shared:
            return replace(own, storage=shared[1])
        changed = self.change(leaf)
        if changed is None and not isinstance(value, Numeric):
            return value
        storage = Storage(changed or own.formula)
        if own.kind == "array":
            self._arrays[id(own.storage)] = (name, storage)
        return replace(own, storage=storage)

    def _remember(self, value: object, made: object) -> None:
        self._copies[id(value)] = (len(self._copies), made)

    def _mutable(self, value: object, name: str) -> object:
        self.structure.append(type(value))
        if isinstance(value, list):
            self._remember(value, items := list[object]())
            self.structure.append(len(value))
            items += [self(own, f"{name}.{i}") for i, own in enumerate(value)]
            return items
        if isinstance(value, dict):
            self._remember(value, entries := dict[object, object]())
            self.structure.append(tuple(value))
            entries |= {key: self(own, f"{name}.{key}") for key, own in value.items()}
            return entries
        if isinstance(value, Frame):
            return self._frame(value)
        if isinstance(value, Cell):
            return self._cell(value)
        assert isinstance(value, _COMPOUND)
        self._remember(value, made := replace(value))
        for key in (own.name for own in fields(value)):
            if key in _KEPT:
                self.structure.append(_identity(getattr(value, key)))
            else:
                inner = name if key == "attributes" else f"{name}.{key}"
                setattr(made, key, self(getattr(value, key), inner))
        return made

    def _variable(self, variable: tuple[CodeType, str], value: object) -> object:
        return self(value, variable[1]) if variable in self.live else Stale(variable)

    def _cell(self, cell: Cell) -> Cell:
        self._remember(cell, made := replace(cell))
        self.structure.append((cell.variable, cell.outside))
        made.content = self._variable(cell.variable, cell.content)
        return made

    def _frame(self, frame: Frame) -> Frame:
        self._remember(frame, made := replace(frame, variables={}, stack=[]))
        code = frame.code
        self.structure.append(
            (id(code), id(frame.scope), frame.position, frame.waiting, frame.done)
        )
        self.structure.append(frame.delegated)
        for name in dict.fromkeys((*code.co_varnames, *code.co_cellvars, *code.co_freevars)):
            value = frame.variables.get(name, Token.NULL)
            own = self(value) if isinstance(value, Cell) else self._variable((code, name), value)
            made.variables[name] = own
        self.structure.append(len(frame.stack))
        made.stack = [self(own, "loop") for own in frame.stack]
        return made


def _identity(value: object) -> Hashable:
    """Return what tells apart values that have no leaves."""
    if isinstance(value, Some | slice):
        refuse("keeps a slice or a count over its runs between iterations")
    if isinstance(value, str | bool | Builtin | Schedule | Stale):
        return value
    if type(value) is np.ndarray:
        return value.dtype.str, value.shape, value.tobytes()
    if type(value) is tuple or type(value) is float:
        return repr(value)
    return "object", id(value)
