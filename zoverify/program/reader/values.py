"""What a variable of the code can hold while it is being read.

Plain numbers, strings, tuples and the like stand for themselves. Anything that differs between
runs, iterations or parameters is a `Numeric`, whose formula speaks of one run.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from types import CodeType
from typing import Literal, NamedTuple, NoReturn

import numpy as np

from zoverify.program import building
from zoverify.program.language import Node, Number, Type


class RefusalError(Exception):
    """The code does something outside the subset that can be read."""


class FailureError(Exception):
    """On this way, the code raises an exception."""


def refuse(why: str) -> NoReturn:
    """Say what the code does that cannot be read."""
    raise RefusalError(why)


class Token(Enum):
    """Values of which there is just one."""

    FUNCTION = "f"
    GENERATOR = "rng"
    RUNS = "the number of runs"
    COORDINATES = "the coordinates"
    IDENTITY = "an identity matrix"
    UNTOLD = "a text, or the size of a whole batch"
    ERRSTATE = "np.errstate"
    NULL = "nothing"


class Copies(NamedTuple):
    """The axis of a mini-batch. The formula of an array that has it is the mean along it."""

    size: Node


Axis = Literal[1, Token.RUNS, Token.COORDINATES] | Copies
Shape = tuple[Axis, ...]
# Python's numbers and NumPy's scalars never change. An array can be changed in place.
Kind = Literal["python", "scalar", "array"]


@dataclass(eq=False)
class Storage:
    """The memory of an array, which its views share."""

    formula: Node


@dataclass(frozen=True, eq=False)
class Numeric:
    """A number or an array. It is `floating` if its dtype is certainly float."""

    storage: Storage
    shape: Shape = ()
    kind: Kind = "python"
    floating: bool = True
    writable: bool = True

    @property
    def formula(self) -> Node:
        """Its value now."""
        return self.storage.formula


def numeric(
    formula: Node, shape: Shape = (), kind: Kind = "python", floating: bool = True
) -> Numeric:
    """Return a new number or array. One with the axis of the coordinates is a vector."""
    if Token.COORDINATES in shape:
        formula = building.spread(formula)
    floating = floating and formula.type in (Type.REAL, Type.VECTOR)
    return Numeric(Storage(formula), shape, "array" if shape else kind, floating)


# Subclasses are left out, since their arithmetic could be anything.
_PLAIN: Mapping[type, Callable[..., Number]] = {
    bool: bool,
    int: int,
    float: float,
    np.bool_: bool,
    np.int64: int,
    np.float64: float,
}


def is_number(value: object) -> bool:
    """Tell whether a value is a plain number, of Python or of NumPy."""
    return type(value) in _PLAIN


def plain(value: object) -> Number:
    """Return a plain number as one of Python's."""
    return _PLAIN[type(value)](value)


def is_numeric(value: object) -> bool:
    """Tell whether a value is a number or an array of the run."""
    return isinstance(value, Numeric) or is_number(value)


def lifted(value: object) -> Numeric:
    """Return a number or an array of the run as a formula."""
    if isinstance(value, Numeric):
        return value
    if not is_number(value):
        refuse(f"computes with {described(value)}")
    if value != value:
        refuse("computes with NaN")
    kind: Kind = "scalar" if isinstance(value, np.generic) else "python"
    return numeric(building.constant(plain(value)), (), kind)


class Outside(list[object]):
    """A copy of a list that outlives the run, and so must not be changed."""


class OutsideDict(dict[object, object]):
    """The same, of a dict."""


@dataclass(frozen=True)
class Stale:
    """A variable that was dropped between iterations, as nothing had been seen to need it."""

    variable: tuple[CodeType, str]


@dataclass(eq=False)
class Cell:
    """A variable that inner functions share. One from `outside` the run must not be changed."""

    variable: tuple[CodeType, str]
    content: object = Token.NULL
    outside: bool = False


@dataclass(eq=False)
class Closure:
    """A function written in Python."""

    code: CodeType
    scope: dict[str, object]
    defaults: tuple[object, ...] = ()
    keyword_defaults: dict[str, object] = field(default_factory=dict)
    cells: tuple[Cell, ...] = ()


@dataclass(eq=False)
class Partial:
    """A function with some of its arguments, such as a method with its object."""

    function: object
    args: tuple[object, ...]
    keywords: dict[str, object] = field(default_factory=dict)


@dataclass(eq=False)
class Instance:
    """An object that the run has made, of a class written in Python."""

    of: type
    attributes: dict[str, object] = field(default_factory=dict)


class Table:
    """The class of an `Instance` that stands for an array of floats, such as a list of steps."""


@dataclass(eq=False)
class Frame:
    """A call in progress, or a generator. After a yield it is `waiting` for what is sent.

    One that is `delegated` to by ``yield from`` would be closed when its delegator is dropped.
    """

    code: CodeType
    scope: dict[str, object]
    variables: dict[str, object]
    stack: list[object] = field(default_factory=list)
    position: int = 0
    waiting: bool = False
    done: bool = False
    delegated: bool = False

    def require_free(self) -> None:
        """Refuse to use a generator that another may have closed."""
        if self.delegated and not self.done:
            refuse("uses a generator that `yield from` has taken")


@dataclass(eq=False)
class Range:
    """A range, whose limits may be formulas."""

    start: object
    stop: object
    stride: object


@dataclass(eq=False)
class Counter:
    """Iterates over a range or, with no `stop`, for ever."""

    count: object
    stop: object
    stride: object


@dataclass(eq=False)
class Cursor:
    """Iterates over a sequence, and starts again if it is `cyclic`. A list was once `seen`."""

    items: object
    position: object = 0
    cyclic: bool = False
    seen: tuple[object, ...] | None = None


@dataclass(eq=False)
class Zipped:
    """Iterates over several iterators in step."""

    parts: tuple[object, ...]


@dataclass(frozen=True)
class Schedule:
    """A parameter that is a function of the iteration."""

    name: str


@dataclass(frozen=True)
class Some:
    """A count over the runs of a batch, of which the code may only ask whether it is 0."""

    nonzero: Node


@dataclass(frozen=True)
class Builtin:
    """A function that the reader carries out itself, by its name."""

    name: str


def described(value: object) -> str:
    """Name a value for a message."""
    if isinstance(value, Token):
        return value.value
    if isinstance(value, Numeric):
        return f"a {value.formula.type.value}"
    if isinstance(value, np.ndarray):
        return "a fixed array"
    return (
        f"an object of type {(value.of if isinstance(value, Instance) else type(value)).__name__}"
    )
