"""Python's operators, subscripts and loops, on the reader's values."""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from zoverify.program import building
from zoverify.program.language import Node, Op, Type
from zoverify.program.reader import arrays
from zoverify.program.reader.context import Context
from zoverify.program.reader.outside import is_record
from zoverify.program.reader.values import (
    Builtin,
    Closure,
    Counter,
    Cursor,
    FailureError,
    Frame,
    Instance,
    Numeric,
    Outside,
    OutsideDict,
    Partial,
    Range,
    Some,
    Storage,
    Table,
    Token,
    Zipped,
    described,
    is_number,
    is_numeric,
    lifted,
    numeric,
    plain,
    refuse,
)

_NATIVE: Mapping[str, Callable[..., object]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "//": operator.floordiv,
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "@": operator.matmul,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ARITHMETIC: Mapping[str, Op] = {
    "+": "add",
    "-": "subtract",
    "*": "multiply",
    "/": "divide",
    "**": "power",
}
_FUNCTIONS = {"//": "floor_divide", "%": "remainder"}
_LONGEST = 100_000


def is_table(value: object) -> bool:
    """Tell whether a value is a fixed array of numbers."""
    return type(value) is np.ndarray and value.dtype in (np.float64, np.int64, np.bool_)


def is_sequence(value: object) -> bool:
    """Tell whether a value is a plain list or tuple."""
    return type(value) in (tuple, list, Outside) or is_record(value)


def is_fixed(value: object) -> bool:
    """Tell whether a value is plain data, on which Python's own operations can be used."""
    if isinstance(value, tuple | list) and is_sequence(value):
        return all(map(is_fixed, value))
    if isinstance(value, slice):
        return is_fixed((value.start, value.stop, value.step))
    return is_number(value) or is_table(value) or type(value) in (str, type(None), type(...))


def natively(function: Callable[..., object], *args: object, **keywords: object) -> object:
    """Apply one of Python's or NumPy's own functions to plain data."""
    try:
        with np.errstate(all="ignore"):
            result = function(*args, **keywords)
    except Exception as error:
        raise FailureError(f"{type(error).__name__}: {error}") from None
    if isinstance(result, np.ndarray) and not result.shape:
        own = lifted(result[()])
        return Numeric(Storage(own.formula), (), "array", own.floating, writable=False)
    if not is_fixed(result):
        refuse(f"computes {described(result)}")
    if isinstance(result, np.ndarray):
        result.flags.writeable = False
    return result


def own_list(value: object) -> list[object]:
    """Return a list that the code may change."""
    if type(value) is not list:
        refuse("changes a list that outlives the run")
    return value


def key(value: object) -> object:
    """Return a key of a dict."""
    if type(value) not in (str, int, bool, type(None)):
        refuse(f"uses {described(value)} as a key")
    return value


def truth(context: Context, value: object) -> bool:
    """Return what `if` makes of a value."""
    if isinstance(value, Numeric):
        return context.path.decide(arrays.nonzero(arrays.only_entry(context.path, value)))
    if isinstance(value, Some):
        return context.path.decide(value.nonzero)
    if is_sequence(value) or type(value) in (dict, OutsideDict) or is_fixed(value):
        return natively(bool, value) is True
    if isinstance(value, Closure | Partial | Builtin | Frame):
        return True
    kind = value.of if isinstance(value, Instance) else type(value)
    if (
        isinstance(value, Token | Range)
        or kind is Table
        or hasattr(kind, "__bool__")
        or hasattr(kind, "__len__")
    ):
        refuse(f"asks for the truth of {described(value)}")
    return True


def _is_unique(value: object) -> bool:
    """Tell whether a value is None, or a mark that stands for a missing argument."""
    return value is None or type(value) is object or type(value).__module__ == "dataclasses"


def is_same(left: object, right: object) -> bool:
    """Do `is`, where it cannot depend on how Python stores numbers."""
    if not (_is_unique(left) or _is_unique(right) or type(left) is type(right) is bool):
        refuse("uses `is`, other than with None")
    return left is right


def contains(context: Context, value: object, container: object) -> bool:
    """Do `in`."""
    if isinstance(container, dict) and type(container) in (dict, OutsideDict):
        return key(value) in container
    if type(container) is frozenset and is_fixed(members := tuple(container)):
        container = members
    if is_number(value) and value != value:
        refuse("looks for NaN, which Python finds by its identity")
    if not is_sequence(container):
        refuse(f"looks for something in {described(container)}")
    return any(
        truth(context, compared(context, "==", value, own)) for own in each(context, container)
    )


def signed(value: object) -> object:
    """Return what may take a sign."""
    if not (is_numeric(value) or is_table(value)):
        refuse(f"puts a sign before {described(value)}")
    return value


def inverted(value: object) -> object:
    """Do `~`, which is `not` only for NumPy's truth values."""
    if is_fixed(value):
        return natively(operator.invert, value)
    own = lifted(value)
    if own.kind == "python" or not own.formula.type.is_truth:
        refuse("applies ~ to something other than NumPy's truth values")
    return arrays.elementwise(building.negation, own)


def logical(symbol: str, a: Node, b: Node) -> Node:
    """Join two truth values by ``&``, ``|`` or ``^``."""
    if not (a.type.is_truth and b.type.is_truth):
        refuse(f"applies {symbol} to numbers that vary")
    if symbol == "&":
        return building.select(a, b, building.FALSE)
    return building.select(a, building.TRUE if symbol == "|" else building.negation(b), b)


def inner_product(left: object, right: object) -> Numeric:
    """Do `@`, or ``np.dot``, on two single vectors."""
    a, b = lifted(left), lifted(right)
    if not (a.shape == b.shape == (Token.COORDINATES,) and (a.floating or b.floating)):
        refuse("multiplies something other than two single vectors by @ or dot")
    return numeric(building.dot(a.formula, b.formula), (), "scalar")


def _on_numbers(symbol: str, left: object, right: object) -> Numeric:
    if symbol in _ARITHMETIC:
        return arrays.arithmetic(_ARITHMETIC[symbol], left, right)
    if symbol in _FUNCTIONS:
        if any(lifted(own).formula.type.is_truth for own in (left, right)):
            refuse(f"applies {symbol} to truth values")
        return arrays.elementwise(partial(building.function, _FUNCTIONS[symbol]), left, right)
    if symbol in ("&", "|", "^"):
        return arrays.elementwise(partial(logical, symbol), left, right)
    if symbol != "@":
        refuse(f"applies {symbol} to numbers that vary")
    return inner_product(left, right)


def _on_sequences(context: Context, symbol: str, left: object, right: object) -> object:
    first, second = (left, right) if is_sequence(left) else (right, left)
    assert isinstance(first, tuple | list)
    made = tuple if isinstance(first, tuple) else list
    if symbol == "+" and is_sequence(second) and isinstance(second, made):
        return made([*each(context, left), *each(context, right)])
    if symbol == "*" and is_numeric(second) and lifted(second).kind == "python":
        count = context.path.fixed(second, "the length of a list")
        if type(count) is int and count * len(first) <= _LONGEST:
            return made(list(first) * count)
    refuse(f"applies {symbol} to a list or a tuple")


def binary(context: Context, symbol: str, left: object, right: object) -> object:
    """Do an operator such as ``+``, or ``+=``."""
    in_place, symbol = symbol.endswith("="), symbol.removesuffix("=")
    if in_place and isinstance(left, list):
        if symbol != "+" or not is_sequence(right):
            refuse(f"applies {symbol}= to a list")
        own_list(left).extend(list(each(context, right)))
        return left
    if in_place and isinstance(left, np.ndarray):
        refuse("changes a fixed array in place")
    if is_sequence(left) or is_sequence(right):
        return _on_sequences(context, symbol, left, right)
    if is_fixed(left) and is_fixed(right):
        if symbol in ("**", "<<") and type(left) is type(right) is int and right > _LONGEST:
            refuse("computes a whole number that is too large")
        return natively(_NATIVE[symbol], left, right)
    result = _on_numbers(symbol, left, right)
    if in_place and isinstance(left, Numeric) and left.kind == "array":
        arrays.store(left, result)
        return left
    return result


def comparison(symbol: str, a: Node, b: Node) -> Node:
    """Return a comparison of two formulas, such as ``>=``."""
    if symbol == "!=":
        return building.negation(building.compare("equal", a, b))
    if symbol in (">", ">="):
        a, b = b, a
    return building.compare(
        "equal" if symbol == "==" else "at most" if "=" in symbol else "less", a, b
    )


def _are_equal(context: Context, left: object, right: object) -> bool:
    """Compare two tuples, such as shapes."""
    ours, theirs = list(each(context, left)), list(each(context, right))
    if isinstance(left, tuple) != isinstance(right, tuple) or len(ours) != len(theirs):
        return False
    if any(
        isinstance(own, Numeric) and own.formula.type is not Type.WHOLE for own in ours + theirs
    ):
        refuse("compares lists or tuples of numbers that vary")
    pairs = zip(ours, theirs, strict=True)
    return all(truth(context, compared(context, "==", a, b)) for a, b in pairs)


def compared(context: Context, symbol: str, left: object, right: object) -> object:
    """Do a comparison."""
    if is_fixed(left) and is_fixed(right):
        return natively(_NATIVE[symbol], left, right)
    if symbol in ("==", "!="):
        if is_sequence(left) and is_sequence(right):
            return _are_equal(context, left, right) == (symbol == "==")
        if left is right is Token.RUNS:
            return symbol == "=="
        if left is Token.RUNS and type(right) is int and right == 1:
            return context.path.decide(building.SINGLE) == (symbol == "==")
    return arrays.elementwise(partial(comparison, symbol), left, right)


def _position(context: Context, index: Numeric, count: int) -> Node:
    """Return an index that varies, where it is in range."""
    if index.shape or index.formula.type is not Type.WHOLE:
        refuse(f"uses {described(index)} as an index")
    i, size = index.formula, building.constant(count)
    wraps = i.op == "function" and i.name == "remainder" and i.args[1] is size
    if not wraps and not (i.op == "draw" and i.args[0] is size):
        inside = logical(
            "&", comparison("<", i, size), comparison(">=", i, building.constant(-count))
        )
        context.path.require(inside, "IndexError: the index is out of range")
    return i


def _entry(context: Context, items: list[object], index: Node) -> object:
    """Return the item at an index that varies: a formula for numbers, and otherwise a choice."""
    if is_uniform(items):
        first = lifted(items[0])
        floating = all(isinstance(own, float) for own in items)
        return numeric(building.entry(tuple(map(plain, items)), index), (), first.kind, floating)
    wrapped = building.function("remainder", index, building.constant(len(items)))
    for i, own in enumerate(items[:-1]):
        if context.path.decide(building.compare("equal", wrapped, building.constant(i))):
            return own
    return items[-1]


def is_uniform(items: list[object]) -> bool:
    """Tell whether a list has only numbers of Python's, or only numbers of NumPy's."""
    kinds = set(map(type, items))
    plain_numbers = kinds <= {int, float} or kinds <= {np.int64, np.float64}
    return bool(items) and plain_numbers and all(abs(plain(own)) < 2**53 for own in items)


def _fixed_index(context: Context, index: object) -> object:
    if isinstance(index, slice):
        return slice(*(_fixed_index(context, own) for own in (index.start, index.stop, index.step)))
    if isinstance(index, tuple):
        return tuple(_fixed_index(context, own) for own in index)
    return index if is_fixed(index) else context.path.fixed(index, "an index")


def entries_of(value: object) -> object:
    """Return the list behind an array of numbers that is no vector, or else None."""
    is_own = isinstance(value, Instance) and value.of is Table
    return value.attributes["entries"] if isinstance(value, Instance) and is_own else None


def plain_index(index: object) -> object:
    """Return an index of such an array. A slice of it would be a view."""
    if not is_numeric(index) or lifted(index).formula.type is not Type.WHOLE:
        refuse("takes more than one entry of a table")
    return index


def item(context: Context, owner: object, index: object) -> object:
    """Do ``owner[index]``."""
    if is_numeric(owner):
        return arrays.indexed(context.path, lifted(owner), index)
    if (entries := entries_of(owner)) is not None:
        return item(context, entries, plain_index(index))
    if owner is Token.IDENTITY:
        mask = arrays.coordinate_mask(context.path, index)
        return Numeric(
            Storage(building.as_number(mask)), (Token.COORDINATES,), "array", writable=False
        )
    if isinstance(owner, dict) and type(owner) in (dict, OutsideDict):
        if key(index) not in owner:
            raise FailureError(f"KeyError: {index!r}")
        return owner[index]
    if not (
        isinstance(owner, tuple | list | np.ndarray | str)
        and (is_sequence(owner) or is_fixed(owner))
    ):
        refuse(f"takes an item of {described(owner)}")
    if isinstance(index, Numeric) and not context.path.setting.settles(index.formula):
        return _entry(context, list(owner), _position(context, index, len(owner)))
    own = _fixed_index(context, index)
    if isinstance(owner, np.ndarray | str):
        return natively(operator.getitem, owner, own)
    chosen = natively(operator.getitem, tuple(range(len(owner))), own)
    if isinstance(chosen, int):
        return owner[chosen]
    assert isinstance(chosen, tuple)
    return (tuple if isinstance(owner, tuple) else list)(owner[i] for i in chosen)


def set_item(context: Context, owner: object, index: object, value: object) -> None:
    """Do ``owner[index] = value``."""
    if isinstance(owner, Numeric):
        arrays.assign(context.path, owner, index, value)
    elif (
        (entries := entries_of(owner)) is not None and is_numeric(value) and not lifted(value).shape
    ):
        set_item(context, entries, plain_index(index), binary(context, "*", np.float64(1), value))
    elif type(owner) is dict:
        owner[key(index)] = value
    elif type(owner) is list and not isinstance(index, slice):
        chosen = natively(operator.getitem, tuple(range(len(owner))), _fixed_index(context, index))
        assert isinstance(chosen, int)
        owner[chosen] = value
    else:
        refuse(f"changes {described(owner)}, which is not the run's own")


def iterator(iterable: object) -> object:
    """Do ``iter``."""
    if isinstance(iterable, Frame):
        iterable.require_free()
    if isinstance(iterable, Frame | Counter | Cursor | Zipped):
        return iterable
    if (entries := entries_of(iterable)) is not None:
        return Cursor(entries)
    if isinstance(iterable, Range):
        return Counter(iterable.start, iterable.stop, iterable.stride)
    if isinstance(iterable, Numeric) and iterable.shape[:1] == (1,):
        return Cursor(iterable)
    if not (is_sequence(iterable) or is_table(iterable) or type(iterable) is str):
        refuse(f"loops over {described(iterable)}")
    return Cursor(iterable)


def _counted(context: Context, own: Counter) -> tuple[bool, object]:
    if own.stop is not None:
        rising = truth(context, compared(context, ">", own.stride, 0))
        if not truth(context, compared(context, "<" if rising else ">", own.count, own.stop)):
            return False, None
    value, own.count = own.count, binary(context, "+", own.count, own.stride)
    return True, value


def _are_twins(before: tuple[object, ...], now: list[object]) -> bool:
    return is_fixed(before) and is_fixed(now) and repr(list(before)) == repr(now)


def _next_item(context: Context, own: Cursor) -> tuple[bool, object]:
    items = own.items
    if own.seen is not None and isinstance(items, list) and not _are_twins(own.seen, items):
        refuse("changes a list that it cycles through, or has numbers in it that vary")
    count = len(items) if isinstance(items, tuple | list | np.ndarray | str) else 1
    index = binary(context, "%", own.position, count) if own.cyclic and count else own.position
    if not (own.cyclic and count) and not truth(context, compared(context, "<", index, count)):
        # An iterator that has run out stays so, even if its list grows.
        own.items = ()
        return False, None
    own.position = binary(context, "+", own.position, 1)
    if isinstance(index, Numeric) and not isinstance(items, Numeric):
        assert isinstance(items, tuple | list | np.ndarray | str)
        return True, _entry(context, list(items), index.formula)
    return True, item(context, items, index)


def following(context: Context, own: object) -> tuple[bool, object]:
    """Do ``next``. Return whether there was an item, and the item."""
    if isinstance(own, Frame):
        return context.send(own, None)
    if isinstance(own, Counter):
        return _counted(context, own)
    if isinstance(own, Cursor):
        return _next_item(context, own)
    if not isinstance(own, Zipped):
        refuse(f"takes the next item of {described(own)}, which outlives the run")
    values = []
    for part in own.parts:
        found, value = following(context, part)
        if not found:
            return False, None
        values.append(value)
    return bool(values), tuple(values)


def each(context: Context, iterable: object) -> Iterator[object]:
    """Yield all items."""
    own = iterator(iterable)
    for _ in range(_LONGEST):
        found, value = following(context, own)
        if not found:
            return
        yield value
    refuse("makes a list that is too long")
