"""What a method can ask of an oracle.

A method is a Python generator that yields a query and is sent one array for each of the query's
`points`. The arrays in `points` have one shape, ``(..., runs, n)``. Under stochastic noise they
share one ξ at each index, and every index has a ξ of its own: a mini-batch is a leading axis.
"""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, TypeVar

from zoverify.core.arrays import Array, Mask

T = TypeVar("T")


class Values(NamedTuple):
    """Asks for function values. Where `active` is false, none is counted and any may come back."""

    points: tuple[Array, ...]
    active: Mask | None = None


class Slopes(NamedTuple):
    """Asks for the directional derivatives along `direction`."""

    points: tuple[Array, ...]
    direction: Array


class Gradients(NamedTuple):
    """Asks for gradients, or subgradients at a kink."""

    points: tuple[Array, ...]


Query = Values | Slopes | Gradients
Answer = Callable[[Query], Sequence[Array]]
Asking = Generator[Query, Sequence[Array], T]


def resolve(asking: Asking[T], answer: Answer) -> T:
    """Answer a generator's queries until it returns."""
    reply: Sequence[Array] | None = None
    while True:
        try:
            query = next(asking) if reply is None else asking.send(reply)
        except StopIteration as stop:
            result: T = stop.value
            return result
        reply = answer(query)


def given(value: T) -> Asking[T]:
    """Return `value` without asking anything."""
    yield from ()
    return value
