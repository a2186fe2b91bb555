"""NumPy's rules for shapes, broadcasting, views and truth values, for the arrays of a run.

An axis is that of the runs, of the coordinates, of a mini-batch, or of length 1. Whatever would
match one of the first three with another is refused, even where their lengths happen to agree.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from zoverify.program import building
from zoverify.program.language import Node, Op, Type
from zoverify.program.reader.path import Path
from zoverify.program.reader.values import (
    Axis,
    Copies,
    FailureError,
    Kind,
    Numeric,
    Shape,
    Token,
    is_number,
    is_numeric,
    lifted,
    numeric,
    refuse,
)

_LINEAR = ("add", "subtract", "multiply", "divide")
_SMALL = 2**20


def _checked(axes: Sequence[Axis]) -> Shape:
    long = [axis for axis in axes if axis != 1]
    if len(set(long)) < len(long) or Token.COORDINATES in axes[:-1]:
        refuse("makes a matrix, or pairs each run with every other")
    if any(isinstance(axis, Copies) for axis in axes[1:]):
        refuse("moves the axis of a mini-batch")
    return tuple(axes)


def broadcast(*shapes: Shape) -> Shape:
    """Return the shape of an elementwise result."""
    axes: list[Axis] = []
    for column in itertools.zip_longest(*(shape[::-1] for shape in shapes), fillvalue=1):
        long = {axis for axis in column if axis != 1}
        if len(long) > 1:
            refuse("broadcasts across runs, or mixes the axes of its arrays in another way")
        axes.append(long.pop() if long else 1)
    return _checked(axes[::-1])


def lengths(array: Numeric) -> tuple[object, ...]:
    """Return an array's shape as the code sees it."""

    def length(axis: Axis) -> object:
        if isinstance(axis, Copies):
            return numeric(axis.size)
        return numeric(building.N) if axis is Token.COORDINATES else axis

    return tuple(map(length, array.shape))


def shape_of(path: Path, size: object, *, mini_batch: bool = False) -> Shape:
    """Return the shape that the code means by a length, or by a tuple of them."""
    sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
    axes: list[Axis] = []
    for i, length in enumerate(sizes):
        if length is Token.RUNS:
            axes.append(Token.RUNS)
            continue
        formula = lifted(length).formula
        if formula.type is not Type.WHOLE:
            refuse("uses a length that is not a whole number")
        if formula is building.ONE:
            axes.append(1)
        elif mini_batch and i == 0 and len(sizes) > 1 and formula.is_planned:
            axes.append(Copies(formula))
        elif formula is building.N or _is_the_dimension(path, formula):
            axes.append(Token.COORDINATES)
        else:
            refuse("makes an array whose length is neither n nor the number of runs")
    return _checked(axes)


def table_length(path: Path, size: object) -> int | None:
    """Return a length that is known now and is neither 1 nor n, as that of a list of steps."""
    formula = lifted(size).formula if is_numeric(size) else None
    if formula is None or formula.type is not Type.WHOLE or not path.setting.settles(formula):
        return None
    is_literal = formula.op == "constant"
    if formula in (building.N, building.ONE) or (is_literal and _is_the_dimension(path, formula)):
        return None
    count = int(path.fixed(size, "a length"))
    return count if 0 <= count <= _SMALL else None


def _is_the_dimension(path: Path, length: Node) -> bool:
    same = building.compare("equal", length, building.N)
    return path.setting.settles(same) and path.decide(same)


def has_copies(array: Numeric) -> bool:
    """Tell whether an array has the axis of a mini-batch."""
    return bool(array.shape) and isinstance(array.shape[0], Copies)


def elementwise(
    make: Callable[..., Node], *values: object, numpy: bool = False, floating: bool = False
) -> Numeric:
    """Apply an operation to each entry. With `numpy`, even Python's numbers give NumPy's."""
    operands = [lifted(value) for value in values]
    if any(map(has_copies, operands)):
        refuse("does more with a mini-batch than add up its differences")
    return _result(make, operands, numpy, floating)


def _result(
    make: Callable[..., Node], operands: list[Numeric], numpy: bool, floating: bool
) -> Numeric:
    kind: Kind = "scalar" if numpy or any(own.kind != "python" for own in operands) else "python"
    shape = broadcast(*(own.shape for own in operands))
    formula = make(*(own.formula for own in operands))
    return numeric(formula, shape, kind, floating or any(own.floating for own in operands))


def _is_small(formula: Node) -> bool:
    if formula.op == "constant":
        return abs(formula.numbers[0]) < _SMALL
    if formula.op in ("add", "subtract", "spread"):
        return all(map(_is_small, formula.args))
    if formula.op == "select":
        return all(map(_is_small, formula.args[1:]))
    drawn = formula.op == "draw" and all(map(_is_small, formula.args))
    return drawn or formula.type.is_truth or formula.op in ("signs", "coordinates")


def _require_no_wrapping(op: Op, a: Numeric, b: Numeric) -> None:
    """NumPy's whole numbers wrap around at 2⁶³, so they may only count."""
    small = [_is_small(own.formula) for own in (a, b)]
    squared = op == "power" and small[0] and building.is_constant(b.formula, 2)
    if not (squared or (any(small) if op in ("add", "subtract") else op != "power" and all(small))):
        refuse("computes with NumPy's integers, which can overflow; use floats")


def arithmetic(op: Op, left: object, right: object, *, numpy: bool = False) -> Numeric:
    """Add, subtract, multiply, divide or raise to a power."""
    a, b = lifted(left), lifted(right)
    if has_copies(a) or has_copies(b):
        scaled = not has_copies(b) or (op == "multiply" and not has_copies(a))
        vector = Token.COORDINATES in a.shape + b.shape
        if op not in _LINEAR or vector or not (scaled or op in ("add", "subtract")):
            refuse("does more with a mini-batch than add up its differences")
    result = _result(partial(building.arithmetic, op), [a, b], numpy, op == "divide")
    if result.kind != "python" and op != "divide" and not (a.floating or b.floating):
        if a.formula.type.is_truth and b.formula.type.is_truth:
            refuse("does arithmetic among NumPy's truth values")
        _require_no_wrapping(op, a, b)
    # A whole number to a power that may be negative could be of either type.
    return (
        replace(result, floating=False)
        if op == "power" and not (a.floating or b.floating)
        else result
    )


def store(target: Numeric, value: Numeric) -> None:
    """Write into an array, and so into all its views."""
    if not target.writable or has_copies(target) or has_copies(value):
        refuse("changes an array in place that is not its own")
    if not target.floating and not (target.formula.type.is_truth and value.formula.type.is_truth):
        refuse("changes an array of integers in place")
    if broadcast(target.shape, value.shape) != target.shape:
        raise FailureError("ValueError: the result does not fit the array that is to hold it")
    formula = building.as_number(value.formula) if target.floating else value.formula
    if target.floating and formula.type is Type.WHOLE:
        formula = building.as_real(formula)
    target.storage.formula = (
        building.spread(formula) if Token.COORDINATES in target.shape else formula
    )


def only_entry(path: Path, array: Numeric) -> Node:
    """Return the formula of an array that has just one entry."""
    if Token.COORDINATES in array.shape:
        refuse("takes a vector for one number or truth value")
    if any(axis != 1 and not (axis is Token.RUNS and path.is_single) for axis in array.shape):
        refuse("takes the numbers of all runs for one; use np.where")
    return array.formula


def nonzero(formula: Node) -> Node:
    """Return a number as a truth value."""
    if formula.type.is_truth:
        return formula
    return building.negation(building.compare("equal", formula, building.ZERO))


def _is_full(part: object) -> bool:
    return isinstance(part, slice) and all(
        own is None for own in (part.start, part.stop, part.step)
    )


def _index_parts(array: Numeric, index: object) -> list[object]:
    """Return one index for each axis, and None for each new one."""
    parts = list(index) if isinstance(index, tuple) else [index]
    if not any(part is Ellipsis for part in parts):
        parts.append(Ellipsis)
    spare = len(array.shape) - sum(part is not None and part is not Ellipsis for part in parts)
    if spare < 0 or array.kind == "python" or sum(part is Ellipsis for part in parts) > 1:
        raise FailureError("IndexError: the index does not fit the array")
    whole: list[object] = [slice(None)] * spare
    return [own for part in parts for own in (whole if part is Ellipsis else [part])]


def coordinate_mask(path: Path, index: object) -> Node:
    """Return the truth values that pick out one coordinate."""
    own = lifted(index)
    if own.shape or own.formula.type is not Type.WHOLE:
        refuse("picks out entries other than by one whole number")
    i = own.formula
    if not (i.op == "draw" and i.args[0] is building.N) and i is not building.ZERO:
        wrapped = building.function("remainder", i, building.N)
        path.require(building.compare("less", i, building.N), "IndexError: no such coordinate")
        below = building.arithmetic("add", i, building.N)
        path.require(
            building.compare("at most", building.ZERO, below), "IndexError: no such coordinate"
        )
        i = wrapped
    return building.compare("equal", building.COORDINATES, i)


def _viewed(path: Path, array: Numeric, index: object) -> tuple[Shape, Node | None]:
    """Return the shape of ``array[index]``, and the mask of any coordinate that it picks."""
    axes, shape, mask = iter(array.shape), list[Axis](), None
    for part in _index_parts(array, index):
        axis = 1 if part is None else next(axes)
        if part is None or _is_full(part):
            shape.append(axis)
        elif axis is Token.COORDINATES and not isinstance(part, slice):
            mask = coordinate_mask(path, part)
        elif not (
            type(part) is int
            and part in (0, -1)
            and (axis == 1 or (axis is Token.RUNS and path.is_single))
        ):
            refuse("picks out some of its runs or entries")
    return _checked(shape), mask


def indexed(path: Path, array: Numeric, index: object) -> Numeric:
    """Return ``array[index]``."""
    shape, mask = _viewed(path, array, index)
    parts = index if isinstance(index, tuple) else (index,)
    is_array = bool(shape) or any(part is Ellipsis for part in parts)
    if mask is not None:
        # A view of one coordinate would have to follow the vector's changes.
        if is_array or array.formula.type.is_truth:
            refuse("takes a view of one coordinate")
        picked = building.reduce("sum", building.select(mask, array.formula, building.ZERO))
        return numeric(picked, (), "scalar", array.floating)
    if array.kind == "array" and is_array:
        return replace(array, shape=shape)
    return numeric(array.formula, shape, "array" if is_array else "scalar", array.floating)


def assign(path: Path, array: Numeric, index: object, value: object) -> None:
    """Do ``array[index] = value``."""
    if array.kind != "array":
        raise FailureError("TypeError: a number has no entries")
    (shape, mask), new = _viewed(path, array, index), lifted(value)
    if broadcast(shape, new.shape) != shape:
        refuse("assigns an array of another shape")
    if mask is None:
        store(replace(array, shape=shape), new)
    elif shape:
        refuse("assigns to one coordinate of several points")
    else:
        store(array, numeric(building.select(mask, new.formula, array.formula), array.shape))


def reduced(path: Path, name: str, array: Numeric, axis: object, keepdims: object) -> Numeric:
    """Take the sum, mean, max or min along an axis, or along all."""
    if axis is None:
        chosen = list(range(len(array.shape)))
    else:
        own = path.fixed(axis, "an axis")
        if type(own) is not int or not -len(array.shape) <= own < len(array.shape):
            refuse("names an axis that its array does not have")
        chosen = [own % len(array.shape)]
    formula = building.as_number(array.formula) if name in ("sum", "mean") else array.formula
    for over in (array.shape[i] for i in chosen):
        formula = _along(name, formula, over, has_copies(array))
    if not is_number(keepdims):
        refuse("gives keepdims a value that varies")
    kept: list[Axis] = [1 if i in chosen else own for i, own in enumerate(array.shape)]
    shape = kept if keepdims else [own for i, own in enumerate(kept) if i not in chosen]
    return numeric(formula, tuple(shape), "scalar", array.floating or name == "mean")


def _along(name: str, formula: Node, axis: Axis, in_mini_batch: bool) -> Node:
    if axis is Token.RUNS:
        refuse("combines the numbers of different runs")
    if axis == 1:
        return formula
    if in_mini_batch and (name not in ("sum", "mean") or not isinstance(axis, Copies)):
        refuse("does more with a mini-batch than add up its differences")
    if isinstance(axis, Copies):
        return formula if name == "mean" else building.arithmetic("multiply", axis.size, formula)
    if name == "mean":
        return building.arithmetic("divide", building.reduce("sum", formula), building.N)
    found = building.reduce(name, formula)
    return nonzero(found) if formula.type.is_truth else found
