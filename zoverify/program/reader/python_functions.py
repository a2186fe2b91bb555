"""The functions of Python and of its standard library that the reader knows."""

import functools
import itertools
import math
import typing
from collections.abc import Mapping
from functools import partial

import numpy as np

from zoverify.program import building
from zoverify.program.language import Type
from zoverify.program.reader import arrays, objects, operators, prelude
from zoverify.program.reader.context import Context, Handler
from zoverify.program.reader.operators import each, is_fixed, iterator, natively, own_list
from zoverify.program.reader.values import (
    Counter,
    Cursor,
    FailureError,
    Numeric,
    Outside,
    OutsideDict,
    Partial,
    Range,
    Token,
    Zipped,
    described,
    is_number,
    is_numeric,
    lifted,
    numeric,
    refuse,
)


def on_fixed(real: Handler, otherwise: Handler | None = None) -> Handler:
    """Use a function itself on plain data, and for formulas another, if there is one."""

    def handler(context: Context, /, *args: object, **keywords: object) -> object:
        if is_fixed((*args, *keywords.values())):
            return natively(real, *args, **keywords)
        if otherwise is not None and not keywords and len(args) == 1:
            return otherwise(context, *args)
        use = f"an argument of {real.__name__}"
        own = [arg if is_fixed(arg) else _settled(context, arg, use) for arg in args]
        named = {k: v if is_fixed(v) else _settled(context, v, use) for k, v in keywords.items()}
        return natively(real, *own, **named)

    return handler


def _settled(context: Context, value: object, use: str) -> object:
    """Return plain data for a formula of the parameters, or for a list or range of them."""
    if isinstance(value, Range) or operators.is_sequence(value):
        return [
            own if is_fixed(own) else _settled(context, own, use) for own in each(context, value)
        ]
    number = context.path.fixed(value, use)
    return number if lifted(value).kind == "python" else np.asarray(number)[()]


def _number(context: Context, value: object) -> Numeric:
    """Return one number as Python's."""
    own = lifted(value)
    return numeric(building.as_number(arrays.only_entry(context.path, own)), floating=own.floating)


def _float(context: Context, value: object) -> Numeric:
    return numeric(building.as_real(_number(context, value).formula))


def _rounded(name: str | None) -> Handler:
    def handler(context: Context, value: object) -> Numeric:
        own = _number(context, value).formula
        if name is not None and own.type is not Type.WHOLE:
            own = building.function(name, own)
        return numeric(building.function("int", own))

    return handler


def _real(name: str) -> Handler:
    return lambda context, value: numeric(building.function(name, _float(context, value).formula))


def _pow(context: Context, base: object, power: object, /) -> object:
    if is_fixed((base, power)):
        return natively(math.pow, base, power)
    return arrays.arithmetic("power", _float(context, base), _number(context, power))


def _is_infinite(context: Context, value: object) -> Numeric:
    size = building.function("absolute", _number(context, value).formula)
    return numeric(building.compare("equal", size, building.constant(math.inf)))


def _length(_: Context, value: object, /) -> object:
    value = operators.entries_of(value) or value
    if isinstance(value, Numeric) and value.shape:
        return arrays.lengths(value)[0]
    if not (operators.is_sequence(value) or is_fixed(value) or type(value) in (dict, OutsideDict)):
        refuse(f"takes the length of {described(value)}")
    return natively(len, value)


def _whole(context: Context, value: object) -> object:
    if not is_numeric(value) or lifted(value).shape or lifted(value).formula.type is not Type.WHOLE:
        refuse(f"counts with {described(value)} that may not be whole")
    return natively(int, value) if is_number(value) else _number(context, value)


def _range(context: Context, first: object, stop: object = None, stride: object = 1, /) -> Range:
    limits = (0, first, stride) if stop is None else (first, stop, stride)
    if operators.truth(context, operators.compared(context, "==", stride, 0)):
        raise FailureError("ValueError: a range with the step 0")
    return Range(*(_whole(context, own) for own in limits))


def _reversed(context: Context, items: object, /) -> Cursor:
    if not (
        isinstance(items, Range) or type(items) in (tuple, Outside) or operators.is_table(items)
    ):
        refuse(f"reverses {described(items)}; use [::-1]")
    return Cursor(tuple(each(context, items))[::-1])


def _count(_: Context, start: object = 0, step: object = 1) -> Counter:
    if any(lifted(own).kind == "array" for own in (start, step)):
        refuse("counts with arrays")
    return Counter(start, None, step)


def _zip(_: Context, *parts: object, strict: object = False) -> Zipped:
    sizes = {len(own) if isinstance(own, tuple | list) else None for own in parts}
    if strict is not False and (len(sizes) > 1 or None in sizes):
        refuse("zips strictly what may differ in length")
    return Zipped(tuple(map(iterator, parts)))


def _enumerate(context: Context, iterable: object, start: object = 0) -> Zipped:
    return Zipped((Counter(_whole(context, start), None, 1), iterator(iterable)))


def _islice(context: Context, items: object, first: object, stop: object = Token.NULL, /) -> object:
    start, stop = (0, first) if stop is Token.NULL else (first or 0, stop)
    if (
        stop is not None
        and start != 0
        and operators.truth(context, operators.compared(context, ">", start, stop))
    ):
        refuse("slices from beyond the end")
    rows = Zipped((Counter(0, None if stop is None else _whole(context, stop), 1), iterator(items)))
    return context.call(prelude.sliced, rows, _whole(context, start))


def _repeat(context: Context, value: object, times: object = None) -> object:
    endless = Cursor((value,), cyclic=True)
    return endless if times is None else _islice(context, endless, times)


def _cycle(_: Context, items: object, /) -> Cursor:
    if not (operators.is_sequence(items) or operators.is_table(items)):
        refuse(f"cycles through {described(items)}")
    # `cycle` remembers what it first saw, so a list must not change from here on.
    return Cursor(items, cyclic=True, seen=tuple(items) if type(items) is list else None)


def _next(context: Context, items: object, default: object = Token.NULL, /) -> object:
    found, value = operators.following(context, items)
    if not found and default is Token.NULL:
        refuse("takes the next item where there may be none")
    return value if found else default


def _sum(context: Context, items: object, /, start: object = 0) -> object:
    if isinstance(items, Numeric):
        return operators.binary(
            context, "+", start, arrays.reduced(context.path, "sum", items, 0, False)
        )
    return context.call(prelude.total, items, start)


def _extreme(context: Context, *items: object, key: object = None, largest: bool) -> object:
    if len(items) == 1 and isinstance(items[0], Numeric) and key is None:
        return arrays.reduced(context.path, "max" if largest else "min", items[0], 0, False)
    own = items[0] if len(items) == 1 else items
    return context.call(prelude.extreme, own, prelude.itself if key is None else key, largest)


def _literals(_: Context, choices: object, /) -> object:
    if typing.get_origin(choices) is not typing.Literal:
        refuse("looks into a type")
    return natively(typing.get_args, choices)


def _map(context: Context, function: object, items: object, /) -> object:
    return context.call(prelude.mapped, function, _zip(context, items))


def _absolute(_: Context, value: object) -> Numeric:
    if lifted(value).formula.type.is_truth:
        refuse("takes the size of a truth value")
    return arrays.elementwise(partial(building.function, "absolute"), value)


def _dict(_: Context, /, **entries: object) -> object:
    return entries


def _get(
    _: Context, own: Mapping[object, object], name: object, default: object = None, /
) -> object:
    return own.get(operators.key(name), default)


def _extend(context: Context, items: object, more: object, /) -> None:
    """Append one item at a time, as a generator that makes them can see the list grow."""
    for value in each(context, tuple(own_list(items)) if more is items else more):
        own_list(items).append(value)


def _pop(context: Context, items: object, index: object = -1, /) -> object:
    found = operators.item(context, items, position := context.path.fixed(index, "an index"))
    del own_list(items)[int(position)]
    return found


def _replace(_: Context, record: tuple[object, ...], /, **changes: object) -> object:
    fields: tuple[str, ...] = vars(type(record))["_fields"]
    if not changes.keys() <= set(fields):
        raise FailureError("ValueError: no such field")
    return tuple.__new__(type(record), (dict(zip(fields, record, strict=True)) | changes).values())


def _fixed_method(_: Context, owner: object, name: str, /, *args: object) -> object:
    if not is_fixed(args):
        refuse(f"calls .{name} of {described(owner)}")
    return natively(getattr(owner, name), *args)


def _bits(name: str) -> Handler:
    return lambda context, own: natively(getattr(int, name), context.path.fixed(own, name))


def _nothing(_: Context, /, *shown: object, **__: object) -> None:
    for value in shown:
        if not (is_numeric(value) or is_fixed(value) or isinstance(value, Token)):
            refuse(f"prints {described(value)}")


def _print(
    context: Context, /, *shown: object, sep: object = "", end: object = "", flush: object = False
) -> None:
    _nothing(context, *shown, sep, end, flush)


_REAL = ("sqrt", "cbrt", "exp", "log", "log2", "log10", "log1p", "sin", "cos", "tanh")
_ONLY_FIXED = (
    "gamma",
    "lgamma",
    "comb",
    "factorial",
    "isqrt",
    "gcd",
    "prod",
    "fsum",
    "hypot",
    "tan",
    "atan",
    "acos",
    "asin",
    "acosh",
    "cosh",
    "sinh",
    "expm1",
    "isclose",
)
KNOWN: list[tuple[object, Handler]] = [
    *((getattr(math, name), on_fixed(getattr(math, name), _real(name))) for name in _REAL),
    *((getattr(math, name), on_fixed(getattr(math, name))) for name in _ONLY_FIXED),
    *((real, on_fixed(real)) for real in (round, divmod, bin, sorted)),
    (math.fabs, on_fixed(math.fabs, _real("absolute"))),
    (math.floor, on_fixed(math.floor, _rounded("floor"))),
    (math.ceil, on_fixed(math.ceil, _rounded("ceil"))),
    (math.isinf, on_fixed(math.isinf, _is_infinite)),
    (math.pow, _pow),
    (pow, lambda context, base, power, /: operators.binary(context, "**", base, power)),
    (abs, on_fixed(abs, _absolute)),
    (float, on_fixed(float, _float)),
    (int, on_fixed(int, _rounded(None))),
    (bool, lambda context, value=False, /: operators.truth(context, value)),
    (len, _length),
    (range, _range),
    (reversed, _reversed),
    (zip, _zip),
    (enumerate, _enumerate),
    (iter, lambda _, items, /: iterator(items)),
    (next, _next),
    (sum, _sum),
    (min, partial(_extreme, largest=False)),
    (max, partial(_extreme, largest=True)),
    (any, lambda context, items, /: context.call(prelude.some, items, True)),
    (all, lambda context, items, /: not context.call(prelude.some, items, False)),
    (map, _map),
    (list, lambda context, items=(), /: list(each(context, items))),
    (tuple, lambda context, items=(), /: tuple(each(context, items))),
    (dict, _dict),
    (print, _print),
    (itertools.count, _count),
    (itertools.cycle, _cycle),
    (itertools.repeat, _repeat),
    (itertools.islice, _islice),
    (itertools.chain, lambda context, /, *parts: context.call(prelude.chain, parts)),
    (functools.partial, lambda _, function, /, *args, **named: Partial(function, args, named)),
    (typing.get_args, _literals),
    (typing.cast, lambda _, _kind, value, /: value),
]
NAMED: Mapping[str, Handler] = {
    "nothing": _nothing,
    "set field": objects.set_field,
    "replace": _replace,
    "fixed method": _fixed_method,
    "chain.from_iterable": lambda context, parts, /: context.call(prelude.chain, parts),
    "list.append": lambda _, items, value, /: own_list(items).append(value),
    "list.extend": _extend,
    "list.copy": lambda _, items, /: list(items),
    "list.pop": _pop,
    "dict.get": _get,
    "array.bit_length": _bits("bit_length"),
    "array.bit_count": _bits("bit_count"),
}
