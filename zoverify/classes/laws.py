"""The moments of each law of directions u. For all of them E uuᵀ is a multiple of the identity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol, Self, TypeVar


class Whole(Protocol):
    """A dimension, or a formula for one."""

    def __add__(self, other: int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...


N = TypeVar("N", bound=Whole)


def rising(first: N, count: int) -> N:
    """Return first·(first + 2)·(first + 4)·…, with `count` factors.

    For a standard Gaussian, E‖u‖ᵖ⁺²ᶜ = rising(n + p, c)·E‖u‖ᵖ. On the unit sphere, the mean of a
    product of 2c inner products with u is the sum over their pairings, over rising(n, c).
    """
    product = first * 0 + 1
    for j in range(count):
        product = product * (first + 2 * j)
    return product


@dataclass(frozen=True)
class DirectionLaw:
    """A law, by the square of its length: 1, n, or chi-squared with n degrees of freedom."""

    square: Literal["1", "n", "chi-squared"]

    def moment(self, n: int, half: int) -> int:
        """Return E‖u‖ᵖ, for p = 2·`half`."""
        if self.square == "chi-squared":
            return rising(n, half)
        return int(n**half) if self.square == "n" else 1

    def scale(self, n: int) -> int:
        """Return the s for which s·E uuᵀ = I, so that s⟨g, u⟩u estimates g."""
        return n if self.square == "1" else 1

    def spread(self, n: int) -> int:
        """Return E‖s⟨g, u⟩u‖²/‖g‖²."""
        return self.scale(n) ** 2 * self.moment(n, 2) // n


LAWS: Mapping[str, DirectionLaw] = {
    "gaussian": DirectionLaw("chi-squared"),
    "sphere": DirectionLaw("1"),
    "rademacher": DirectionLaw("n"),
    "coordinate": DirectionLaw("1"),
}


def scale_of(law: str, n: int) -> int:
    """Return the scale of an estimator. Any set of unit vectors has that of the sphere."""
    return LAWS.get(law, LAWS["sphere"]).scale(n)
