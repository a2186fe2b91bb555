"""The numbers that define a generated function, and their text."""

import math
import re
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

from zoverify.core.inputs import InputError

Kind = Literal["pieces", "kinks", "rings", "facets"]
MOST_KNOTS = 6
_LISTS = ("knots", "levels")


@dataclass(frozen=True)
class Shape:
    """A function with its minimum 0 at the origin, and a start at distance 1, in any dimension.

    Parameters
    ----------
    kind
        ``pieces`` and ``kinks`` are φ(y₁) + rest·Σ φ(yᵢ) over i > 1, for a φ that is piecewise
        quadratic or piecewise linear. ``rings`` is φ(‖y‖) for a convex one of the first kind.
        ``facets`` is max(0, y₁, …, yₙ) − depth·Σyᵢ/(n + 1), a maximum of affine functions.
    knots, levels
        Where φ changes, in increasing order; its curvature or its slope on each piece.
    rest
        0 leaves n − 1 flat directions, and a small value gives bad conditioning.
    depth
        From 0, where an orthant is flat, to 1, where all facets are equally steep.
    width, ridge
        Replace the facets by their Moreau envelope of this width, and add ridge·‖y‖²/2.
    lean
        Turns the start from the first axis of y, at 0, to the diagonal of the others, at 1.
    turn
        Rotates y against x in the same plane, by this share of a right angle.

    Examples
    --------
    >>> print(Shape.parse("pieces(levels=1:0 knots=0.5 rest=0)"))
    pieces(knots=0.5 levels=1:0 rest=0)
    """

    kind: Kind
    knots: tuple[float, ...] = ()
    levels: tuple[float, ...] = ()
    rest: float = 1.0
    depth: float = 1.0
    width: float = 0.0
    ridge: float = 0.0
    lean: float = 0.0
    turn: float = 0.0

    def __post_init__(self) -> None:
        shares = (self.rest, self.depth, self.lean, self.turn)
        numbers = (*self.knots, *self.levels, self.width, self.ridge)
        pieces = 0 if self.kind == "facets" else len(self.knots) + 1
        rules = {
            "rest, depth, lean and turn lie in [0, 1]": all(0 <= share <= 1 for share in shares),
            "its numbers are finite": all(map(math.isfinite, numbers)),
            "width and ridge are not negative": min(self.width, self.ridge) >= 0,
            "its knots increase": list(self.knots) == sorted(set(self.knots)),
            f"it has at most {MOST_KNOTS} knots": len(self.knots) <= MOST_KNOTS,
            "it has a level for each piece": len(self.levels) == pieces,
        }
        for rule, met in rules.items():
            if not met:
                raise InputError(f"{self} is a function only if {rule}")

    def __str__(self) -> str:
        given = {f.name: v for f in fields(self)[1:] if (v := getattr(self, f.name)) != f.default}
        parts = (
            f"{name}={':'.join(f'{v + 0.0:g}' for v in (value if name in _LISTS else [value]))}"
            for name, value in given.items()
        )
        return f"{self.kind}({' '.join(parts)})"

    @classmethod
    def parse(cls, text: str) -> "Shape":
        """Read the text of a shape, as data."""
        match = re.fullmatch(r"(\w+)\((.*)\)", text)
        try:
            if match is None or match[1] not in get_args(Kind):
                raise TypeError
            values: dict[str, Any] = {"kind": match[1]}
            for name, numbers in (part.split("=") for part in match[2].split()):
                values[name] = (
                    tuple(map(float, numbers.split(":"))) if name in _LISTS else float(numbers)
                )
            return cls(**values)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(f"{text!r} is not the text of a generated function") from None


def is_shape(name: object) -> bool:
    """Tell the text of a shape from the name of a family."""
    return isinstance(name, str) and name.endswith(")")


def kind_of(name: str) -> str:
    """Return the kind of a shape's text, and any other name as it is."""
    kind = name.partition("(")[0]
    return kind if kind in get_args(Kind) else name
