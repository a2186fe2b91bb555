"""The exact number that a float was written for."""

from fractions import Fraction
from functools import lru_cache

_LARGEST_DENOMINATOR = 10**6


def simple_fraction(number: float) -> Fraction | None:
    """Return the simple fraction or short decimal that rounds to a float, if there is one."""
    near = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    if float(near) == number:
        return near
    short = f"{number:.12g}"
    return Fraction(short) if float(short) == number else None


@lru_cache(maxsize=4096)
def exactly(number: float) -> Fraction:
    """Return the number that a finite float stands for. It rounds to that float again.

    Examples
    --------
    >>> exactly(1 / 3), exactly(0.1)
    (Fraction(1, 3), Fraction(1, 10))
    """
    simple = simple_fraction(number)
    return Fraction(number) if simple is None else simple
