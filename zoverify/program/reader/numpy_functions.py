"""The functions of NumPy, and the methods of its arrays, that the reader knows."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from zoverify.core import arrays as ours
from zoverify.core import fast
from zoverify.program import building
from zoverify.program.language import Node, Op, Type, node
from zoverify.program.reader import arrays, objects, operators, prelude
from zoverify.program.reader.context import Context, Handler
from zoverify.program.reader.operators import each, is_fixed, is_sequence, natively
from zoverify.program.reader.python_functions import on_fixed
from zoverify.program.reader.values import (
    Copies,
    Instance,
    Numeric,
    Shape,
    Some,
    Table,
    Token,
    is_numeric,
    lifted,
    numeric,
    refuse,
)

_ARITHMETIC: Mapping[str, Op] = {
    "add": "add",
    "subtract": "subtract",
    "multiply": "multiply",
    "divide": "divide",
    "power": "power",
}
_COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="}
_ROW_PRODUCTS = {"...i,...i->...": None, "ij,ij->i": 2, "i,i->": 1, "i,i": 1}


def require_float(dtype: object) -> None:
    """Refuse any type of entries but the usual."""
    if not (dtype is None or dtype is float or dtype is np.float64):
        refuse("asks for entries other than floats of 64 bits")


def _ufunc(name: str, apply: Callable[..., Numeric]) -> tuple[object, Handler]:
    real = getattr(np, name)

    def handler(_: Context, /, *operands: object) -> object:
        if len(operands) != real.nin:
            refuse(f"gives numpy.{name} an array for its result")
        return natively(real, *operands) if is_fixed(operands) else apply(*operands)

    return real, handler


def _function(name: str, *operands: object) -> Numeric:
    own = [lifted(operand) for operand in operands]
    if all(operand.formula.type.is_truth for operand in own):
        refuse(f"applies numpy.{name} to truth values")
    floating = name in building.REAL_FUNCTIONS - {"floor", "ceil"}
    if name in ("floor", "ceil") and not own[0].floating:
        return arrays.elementwise(
            lambda a: a if a.type is Type.WHOLE else building.function(name, a), *own, numpy=True
        )
    return arrays.elementwise(partial(building.function, name), *own, numpy=True, floating=floating)


def _is_finite(value: Node) -> Node:
    return building.compare(
        "less", building.function("absolute", value), building.constant(math.inf)
    )


def _logical(symbol: str, a: Node, b: Node) -> Node:
    return operators.logical(symbol, arrays.nonzero(a), arrays.nonzero(b))


def _of_entries(make: Callable[..., Node]) -> Callable[..., Numeric]:
    return partial(arrays.elementwise, make, numpy=True)


def _where(_: Context, condition: object, yes: object, no: object, /) -> Numeric:
    found = arrays.elementwise(
        lambda c, a, b: building.select(arrays.nonzero(c), a, b), condition, yes, no
    )
    floating = lifted(yes).floating or lifted(no).floating
    return _array(found.formula, found.shape, floating)


def _array(formula: Node, shape: Shape, floating: bool) -> Numeric:
    """Return a new array, whose entries are real if it is `floating`."""
    if floating:
        formula = building.as_real(formula)
    return numeric(formula, shape, "array", floating)


def _clip(_: Context, a: object, a_min: object, a_max: object) -> object:
    if a_min is None and a_max is None:
        refuse("clips without a limit")
    raised = a if a_min is None else _function("maximum", a, a_min)
    return raised if a_max is None else _function("minimum", raised, a_max)


def _copy(_: Context, a: object) -> Numeric:
    own = lifted(a)
    if arrays.has_copies(own):
        refuse("copies a mini-batch")
    return numeric(own.formula, own.shape, own.kind, own.floating)


def _converted(context: Context, a: object, dtype: object = None, *, fresh: bool) -> object:
    require_float(dtype)
    if not is_numeric(a):
        return on_fixed(np.array if dtype is None else _float_table)(context, a)
    own = lifted(a)
    if own.kind == "array" and not fresh and (dtype is None or own.floating):
        return own
    made = _array(_copy(context, own).formula, own.shape, own.floating or dtype is not None)
    # An array that is not known to hold floats may or may not have been copied.
    unsure = own.kind == "array" and not fresh and not own.formula.type.is_truth
    return replace(made, writable=not unsure)


def _float_table(data: object) -> object:
    return np.array(data, dtype=float)


def _astype(context: Context, a: Numeric, dtype: object) -> object:
    made = _converted(context, a, dtype, fresh=True)
    assert isinstance(made, Numeric)
    return replace(made, kind=a.kind)


def _full(context: Context, shape: object, fill_value: object, dtype: object = None) -> object:
    require_float(dtype)
    if (count := arrays.table_length(context.path, shape)) is not None:
        if lifted(fill_value).shape or not (lifted(fill_value).floating or dtype is not None):
            refuse("fills a table with something other than a float")
        entry = operators.binary(context, "*", np.float64(1), fill_value)
        return Instance(Table, {"entries": [entry] * count})
    own, axes = lifted(fill_value), arrays.shape_of(context.path, shape)
    if arrays.broadcast(axes, own.shape) != axes:
        refuse("fills an array with one of another shape")
    return _array(own.formula, axes, own.floating or dtype is not None)


def _filled(value: float) -> Handler:
    return lambda context, shape, dtype=None: _full(context, shape, value, dtype)


def _full_like(context: Context, a: object, fill_value: object, dtype: object = None) -> object:
    if not (lifted(a).floating or dtype is not None):
        refuse("makes an array like one of integers")
    return _full(context, arrays.lengths(lifted(a)), fill_value, dtype or float)


def _filled_like(value: float) -> Handler:
    return lambda context, a, dtype=None: _full_like(context, a, value, dtype)


def _arange(context: Context, /, *limits: object) -> object:
    if len(limits) == 1 and isinstance(limits[0], Numeric) and limits[0].formula is building.N:
        return numeric(building.COORDINATES, (Token.COORDINATES,), floating=False)
    return on_fixed(np.arange)(context, *limits)


def _eye(context: Context, size: object, /) -> Token:
    if arrays.shape_of(context.path, size) != (Token.COORDINATES,):
        refuse("makes a matrix")
    return Token.IDENTITY


def _reduction(name: str) -> Handler:
    def handler(
        context: Context, a: object, axis: object = None, *, keepdims: object = False
    ) -> object:
        if is_fixed((a, axis, keepdims)):
            return natively(getattr(np, name), a, axis=axis, keepdims=keepdims)
        if not is_sequence(a):
            return arrays.reduced(context.path, name, lifted(a), axis, keepdims)
        items = [lifted(own) for own in each(context, a)]
        shapes = {own.shape for own in items}
        along = (type(axis) is int and axis == 0) or (axis is None and shapes == {()})
        if not along or keepdims is not False or len(shapes) != 1 or not items[0].floating:
            refuse(f"takes the {name} of a list other than along its length")
        return _of_list(name, items)

    return handler


def _of_list(name: str, items: list[Numeric]) -> Numeric:
    found = arrays.arithmetic("multiply", 1.0, items[0], numpy=True)
    for own in items[1:]:
        if name in ("sum", "mean"):
            found = arrays.arithmetic("add", found, own)
        else:
            found = _function("maximum" if name == "max" else "minimum", found, own)
    return arrays.arithmetic("divide", found, len(items)) if name == "mean" else found


def _argument_of(largest: bool) -> Handler:
    def handler(context: Context, a: object, /) -> object:
        if not is_sequence(a) or any(lifted(own).shape for own in each(context, a)):
            refuse("looks for the position of an extreme other than in a list of numbers")
        return natively(np.int64, context.call(prelude.position_of_extreme, a, largest))

    return handler


def _norm(
    context: Context,
    x: object,
    ord: object = None,  # noqa: A002
    axis: object = None,
    keepdims: object = False,
) -> object:
    own, order = lifted(x), 2 if ord is None else context.path.fixed(ord, "the order of a norm")
    if order not in (1, 2, math.inf) or (axis is None and ord is not None and len(own.shape) != 1):
        refuse("takes a norm other than the 1-, 2- or maximum norm of a vector")
    real = _array(own.formula, own.shape, True) if not arrays.has_copies(own) else own
    if order != 2:
        sizes = _function("absolute", real)
        return arrays.reduced(context.path, "sum" if order == 1 else "max", sizes, axis, keepdims)
    squares = arrays.arithmetic("multiply", real, real)
    return _function("sqrt", arrays.reduced(context.path, "sum", squares, axis, keepdims))


def _row_products(context: Context, a: object, b: object, /) -> Numeric:
    if any(lifted(own).shape[-1:] != (Token.COORDINATES,) for own in (a, b)):
        refuse("takes an inner product of something other than vectors")
    return arrays.reduced(context.path, "sum", arrays.arithmetic("multiply", a, b), -1, False)


def _einsum(context: Context, subscripts: object, a: object, b: object, /) -> Numeric:
    if not isinstance(subscripts, str) or (own := subscripts.replace(" ", "")) not in _ROW_PRODUCTS:
        refuse("contracts arrays other than by an inner product")
    if _ROW_PRODUCTS[own] is not None and {len(lifted(v).shape) for v in (a, b)} != {
        _ROW_PRODUCTS[own]
    }:
        refuse("gives einsum arrays that do not fit its subscripts")
    return _row_products(context, a, b)


def _broadcast_to(context: Context, array: object, shape: object) -> Numeric:
    own, axes = lifted(array), arrays.shape_of(context.path, shape, mini_batch=True)
    inner = axes[1:] if axes and isinstance(axes[0], Copies) else axes
    if arrays.broadcast(inner, own.shape) != inner or (Token.COORDINATES in axes) != (
        Token.COORDINATES in own.shape
    ):
        refuse("broadcasts an array other than to more points")
    return replace(own, shape=axes, kind="array", writable=False)


def _reshape(context: Context, a: Numeric, /, *shape: object) -> Numeric:
    sizes = (
        list(each(context, shape[0])) if len(shape) == 1 and is_sequence(shape[0]) else list(shape)
    )
    long = [axis for axis in a.shape if axis != 1]
    if len(long) <= 1:
        whole = arrays.lengths(replace(a, shape=(*long, 1)))[0]
        sizes = [whole if type(size) is int and size == -1 else size for size in sizes]
    axes = arrays.shape_of(context.path, tuple(sizes))
    if [axis for axis in axes if axis != 1] != long or a.kind != "array" or not a.writable:
        refuse("reshapes an array other than by axes of length 1")
    return replace(a, shape=axes)


def _somewhere(value: object, wanted: bool) -> Node:
    """Return whether some entry of an array, in any run, has the `wanted` truth."""
    own = lifted(value)
    if arrays.has_copies(own):
        refuse("compares the values of a mini-batch")
    test = arrays.nonzero(own.formula) if wanted else building.negation(arrays.nonzero(own.formula))
    if test.type is Type.MASK:
        test = arrays.nonzero(building.reduce("max", test))
    if Token.RUNS in own.shape and test.op != "constant":
        return node("any run", Type.TRUTH, test)
    return test


def _item(context: Context, a: Numeric, /) -> Numeric:
    return numeric(arrays.only_entry(context.path, a), floating=a.floating)


def _errstate(_: Context, /, **handling: object) -> Token:
    if not all(type(own) is str and own in ("ignore", "warn") for own in handling.values()):
        refuse("has NumPy raise exceptions or call back")
    return Token.ERRSTATE


def _float64(context: Context, value: object, /) -> object:
    if is_fixed(value):
        return natively(np.float64, value)
    if lifted(value).shape:
        refuse("calls numpy.float64 on an array")
    return _astype(context, replace(lifted(value), kind="scalar"), float)


def _attribute(name: str) -> Handler:
    return lambda context, a, /: objects.attribute(context, lifted(a), name)


def _any(_: Context, a: object, /) -> Numeric:
    return numeric(_somewhere(a, True), (), "scalar")


def _all(_: Context, a: object, /) -> Numeric:
    return numeric(building.negation(_somewhere(a, False)), (), "scalar")


def _dot(_: Context, a: object, b: object, /) -> Numeric:
    return operators.inner_product(a, b)


_ELEMENTWISE = building.WHOLE_FUNCTIONS | building.REAL_FUNCTIONS
_REDUCTIONS = {name: _reduction(name) for name in ("sum", "mean", "max", "min")}
KNOWN: list[tuple[object, Handler]] = [
    *(_ufunc(name, partial(_function, name)) for name in sorted(_ELEMENTWISE)),
    *(_ufunc(name, partial(arrays.arithmetic, op, numpy=True)) for name, op in _ARITHMETIC.items()),
    *(_ufunc(k, _of_entries(partial(operators.comparison, v))) for k, v in _COMPARISONS.items()),
    _ufunc("negative", partial(arrays.arithmetic, "multiply", -1, numpy=True)),
    _ufunc("square", lambda a: arrays.arithmetic("multiply", a, a, numpy=True)),
    _ufunc("logical_and", _of_entries(partial(_logical, "&"))),
    _ufunc("logical_or", _of_entries(partial(_logical, "|"))),
    _ufunc("logical_not", _of_entries(lambda a: building.negation(arrays.nonzero(a)))),
    _ufunc("isfinite", _of_entries(_is_finite)),
    *((getattr(np, name), handler) for name, handler in _REDUCTIONS.items()),
    *((real, on_fixed(real)) for real in (np.linspace, np.geomspace, np.cumsum, np.prod, np.tile)),
    *((real, _dot) for real in (np.dot, np.inner, np.vdot, np.matmul)),
    *((getattr(np, name), _attribute(name)) for name in ("shape", "size", "ndim")),
    (np.argmin, _argument_of(False)),
    (np.argmax, _argument_of(True)),
    (np.where, _where),
    (np.clip, _clip),
    (np.array, partial(_converted, fresh=True)),
    (np.asarray, partial(_converted, fresh=False)),
    (np.copy, lambda context, a, /: _converted(context, a, fresh=True)),
    (copy.copy, _copy),
    (copy.deepcopy, _copy),
    (np.float64, _float64),
    (np.zeros, _filled(0.0)),
    (np.ones, _filled(1.0)),
    (np.full, _full),
    (np.zeros_like, _filled_like(0.0)),
    (np.ones_like, _filled_like(1.0)),
    (np.full_like, _full_like),
    (np.arange, _arange),
    (np.eye, _eye),
    (np.identity, _eye),
    (np.linalg.norm, _norm),
    (np.einsum, _einsum),
    (np.vecdot, _row_products),
    (np.broadcast_to, _broadcast_to),
    (np.any, _any),
    (np.all, _all),
    (np.count_nonzero, lambda _, a, /: Some(_somewhere(a, True))),
    (np.errstate, _errstate),
    # The library's fast paths give the same numbers as the plain ones.
    (ours.dot, _row_products),
    (fast.pays, lambda _, _size, /: False),
]
NAMED: Mapping[str, Handler] = {
    **{f"array.{name}": handler for name, handler in _REDUCTIONS.items()},
    "array.copy": _copy,
    "array.astype": _astype,
    "array.item": _item,
    "array.dot": _dot,
    "array.clip": _clip,
    "array.any": _any,
    "array.all": _all,
    "array.reshape": _reshape,
}
