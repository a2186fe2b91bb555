"""Draws shapes, moves them a little, and makes them simpler. A result may not be a function."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from numpy.random import Generator

from zoverify.core.inputs import InputError
from zoverify.problems.generated.shape import Shape

# Between them: asymmetry, flat directions, long linear pieces, bad conditioning and local minima.
EXEMPLARS = tuple(
    map(
        Shape.parse,
        (
            "pieces(knots=0 levels=0.25:1)",
            "pieces(knots=-0.2:0.2 levels=0:1:0 rest=0)",
            "pieces(knots=0:0.3 levels=0:1:0.1 rest=0.5 lean=0.4 turn=0.5)",
            "pieces(knots=-0.1:0.15 levels=0.5:1:0.1 rest=0.5 lean=0.8 turn=0.7)",
            "rings(knots=0.1 levels=1:0)",
            "facets(width=1 depth=0.5 lean=0.3)",
            "pieces(knots=0.46:0.95 levels=1:-1:1 rest=0)",
            "kinks(knots=0:0.3 levels=-1:0.1:0.3 rest=0.2 lean=0.3 turn=0.5)",
            "facets(lean=0.3)",
            "facets(ridge=0.5 depth=0.5 lean=0.3)",
            "kinks(knots=0:0.7:0.9 levels=-0.5:1:-1:1 rest=0)",
        ),
    )
)
_SHARES = {
    "pieces": ("rest", "lean", "turn"),
    "kinks": ("rest", "lean", "turn"),
    "rings": (),
    "facets": ("depth", "width", "ridge", "lean", "turn"),
}
Change = dict[str, Any]


def _round(number: float, digits: int = 2) -> float:
    return float(f"{number:.{digits}g}")


def _share(rng: Generator) -> float:
    """Draw from [0, 1]: often an end, and often a small number."""
    return (0.0, 1.0, 1.0, _round(rng.random()), _round(10 ** rng.uniform(-2, 0)))[rng.integers(5)]


def _knot(rng: Generator) -> float:
    return _round(10 ** rng.uniform(-1.7, 0.3)) * (-1.0, 0.0, 1.0, 1.0)[rng.integers(4)]


def _level(rng: Generator) -> float:
    return _share(rng) * (-1.0 if rng.random() < 0.25 else 1.0)


def _applied(shape: Shape, changes: Iterator[Change]) -> Iterator[Shape]:
    for change in changes:
        with suppress(InputError):
            if (changed := replace(shape, **change)) != shape:
                yield changed


def _with(values: tuple[float, ...], index: int, *new: float) -> tuple[float, ...]:
    return (*values[:index], *new, *values[index + 1 :])


def _removals(shape: Shape) -> Iterator[Change]:
    for i in range(len(shape.knots)):
        for lost in (i, i + 1):
            yield {"knots": _with(shape.knots, i), "levels": _with(shape.levels, lost)}


def _moves(shape: Shape, stride: float, rng: Generator) -> Iterator[Change]:
    for factor in (math.exp(3 * stride), math.exp(-3 * stride)):
        for i, knot in enumerate(shape.knots):
            yield {"knots": _with(shape.knots, i, _round(knot * factor))}
        for i, level in enumerate(shape.levels):
            moved = _round(min(max(level * factor, -1.0), 1.0)) if level else _level(rng)
            yield {"levels": _with(shape.levels, i, moved if abs(moved) > 1e-3 else 0.0)}
        for name in _SHARES[shape.kind]:
            moved = _round(min(getattr(shape, name) * factor, 1.0)) or _share(rng)
            yield {name: moved if moved > 1e-3 else 0.0}
    yield from ({name: float(getattr(shape, name) < 0.5)} for name in _SHARES[shape.kind])
    yield from ({"levels": _with(shape.levels, i, _level(rng))} for i in range(len(shape.levels)))
    if shape.levels:
        knots = tuple(sorted((*shape.knots, knot := _knot(rng))))
        i = knots.index(knot)
        pair = (shape.levels[i], _level(rng))[:: 1 if knot > 0 else -1]
        yield {"knots": knots, "levels": _with(shape.levels, i, *pair)}
    yield from _removals(shape)


def neighbours(shape: Shape, stride: float, rng: Generator) -> list[Shape]:
    """Return shapes that differ in one number or one knot, in random order."""
    found = list(_applied(shape, _moves(shape, stride, rng)))
    return [found[i] for i in rng.permutation(len(found))]


def fresh(like: Shape, rng: Generator) -> Shape:
    """Draw a shape of the same kind, whose levels tend to have the same signs."""
    change: Change = {name: _share(rng) * (rng.random() < 0.7) for name in _SHARES[like.kind]}
    if "rest" in change:
        change["rest"] = _share(rng)
    if like.levels:
        knots = {_knot(rng) for _ in range(rng.integers(1, 4))}
        knots = {abs(knot) for knot in knots} - {0.0} if like.kind == "rings" else knots
        knots |= {0.0} if like.kind == "kinks" else set()
        levels = [_share(rng) for _ in range(len(knots) + 1)]
        levels[rng.integers(len(levels))] = 1.0
        signs = [-1.0 if like.kind == "kinks" and k <= 0 else 1.0 for k in (*sorted(knots), 1.0)]
        levels = [sign * level for sign, level in zip(signs, levels, strict=True)]
        wavy = min(like.levels[1:], default=0.0) < 0
        if wavy and len(levels) > 2:
            levels[rng.integers(1, len(levels) - 1)] *= -1
        levels = sorted(levels) if like.kind == "kinks" and not wavy else levels
        change |= {"knots": tuple(sorted(knots)), "levels": tuple(levels)}
    return replace(like, **change)


def _simplifications(shape: Shape) -> Iterator[Change]:
    yield from ({name: 0.0} for name in ("turn", "lean", "ridge"))
    yield from _removals(shape)
    for name in _SHARES[shape.kind]:
        if getattr(shape, name) not in (0, 1):
            yield from ({name: value} for value in (1.0, 0.0))
    for name in ("levels", "knots"):
        for i, number in enumerate(numbers := getattr(shape, name)):
            rounder = () if number == round(number) else (float(round(number)), _round(number, 1))
            yield from ({name: _with(numbers, i, value)} for value in rounder)
    yield from ({name: _round(getattr(shape, name), 1)} for name in _SHARES[shape.kind])


def simpler(shape: Shape) -> list[Shape]:
    """Return shapes with fewer or rounder numbers, the boldest change first."""
    return list(_applied(shape, _simplifications(shape)))
