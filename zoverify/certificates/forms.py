"""The values of a linear method: exact combinations of estimates, directions and readings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, NoReturn, TypeVar

from zoverify.certificates.description import CertificateError, Estimate, Law
from zoverify.program.language import Stream

if TYPE_CHECKING:
    from fractions import Fraction as Fraction
else:
    # The same arithmetic, ten times as fast.
    from gmpy2 import mpq as Fraction

K = TypeVar("K")
# The code's own coefficients are floats, so 1 − β and β may miss 1 by this share of their sizes.
ROUNDING = Fraction(1, 2**50)
ZERO, ONE = Fraction(0), Fraction(1)


class NotLinearError(CertificateError):
    """A method is not linear in its estimates."""


def refuse(why: str) -> NoReturn:
    """Say what a method does that no certificate covers."""
    raise NotLinearError(f"the method is not linear in its estimates: it {why}")


def added(a: Mapping[K, Fraction], b: Mapping[K, Fraction]) -> dict[K, Fraction]:
    """Add two combinations."""
    found = dict(a)
    for key, value in b.items():
        if total := found.get(key, 0) + value:
            found[key] = total
        else:
            del found[key]
    return found


def scaled(a: Mapping[K, Fraction], factor: Fraction) -> dict[K, Fraction]:
    """Multiply a combination."""
    return {key: value * factor for key, value in a.items()} if factor else {}


class Draw(NamedTuple):
    """A draw, by its place among all of its stream."""

    stream: Stream
    place: int


class Direction(NamedTuple):
    """A random direction of some law, and the draw that it is made of."""

    draw: Draw
    law: Law


class Call(NamedTuple):
    """One point of a query, by the query's place among all."""

    place: int
    point: int


class Source(NamedTuple):
    """The direction of an estimate, and its calls, each at −1, 0 or 1 times μ along that."""

    direction: Direction | None
    calls: tuple[tuple[Call, int], ...]


@dataclass(frozen=True, eq=False)
class Made:
    """An estimate, the point at which it was made, its sample ξ, and what it is made of."""

    at: "Form"
    estimate: Estimate
    sample: tuple[str, int]
    source: Source


@dataclass(frozen=True, eq=False)
class Form:
    """A vector as it was made in one stage, of that stage's estimates and of earlier forms.

    `weight` is how often it contains x₀: 1 for a point, and 0 for a difference.
    """

    stage: int
    terms: Mapping["Form | Made", Fraction] = field(default_factory=dict)
    weight: Fraction = ZERO

    def terms_in(self, stage: int) -> Mapping["Form | Made", Fraction]:
        """Return it in a stage's terms, in which an earlier form is one of them."""
        is_zero = not self.terms and not self.weight
        return self.terms if self.stage == stage or is_zero else {self: ONE}


class Vector(NamedTuple):
    """A form, plus multiples of random directions."""

    form: Form
    along: Mapping[Direction, Fraction]


@dataclass(frozen=True)
class Reading:
    """A value of f at base + offset·direction or, with no offset, its derivative along that.

    Two calls at one point are the same reading, unless each can have an `error` of its own.
    """

    base: Form
    direction: Direction | None
    offset: Fraction | None
    sample: tuple[str, int]
    samples: int
    error: Call | None
    call: Call = field(compare=False)


class Readings(NamedTuple):
    """A combination of readings."""

    terms: Mapping[Reading, Fraction]


class Coin(NamedTuple):
    """A uniform number or, once compared with a `chance`, an event."""

    draw: Draw
    chance: float | None = None


@dataclass(frozen=True, eq=False)
class Mixture:
    """A random output: `new` if the coin says so, and otherwise the `old` one."""

    coin: Coin
    new: Form
    old: "Mixture | Form"


class Step(NamedTuple):
    """What one iteration did: its estimates, and the point that becomes its output, or may."""

    made: list[Made]
    output: Form
    coin: Coin | None = None
