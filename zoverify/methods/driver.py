"""What a method is, and the loop that runs one."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple, Protocol, TypeVar

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.queries import Answer, Asking, resolve


class State(Protocol):
    """Everything that changes between iterations: a named tuple of arrays and numbers."""

    @property
    def x(self) -> Array:
        """What the method would return now, shape ``(runs, n)``."""


S = TypeVar("S", bound=State)


class Point(NamedTuple):
    """The state of a method that keeps only its iterate."""

    x: Array


class Method(Protocol[S]):
    """A frozen dataclass of options, with two generators that yield queries and return a state.

    Neither changes its arguments, and `step` depends on nothing else, so that a run can be resumed
    from a state, an iteration number and the generator.
    """

    def start(self, x0: Array, rng: Generator, /) -> Asking[S]:
        """Return the state before the first iteration."""

    def step(self, state: S, k: int, rng: Generator, /) -> Asking[S]:
        """Return the state after iteration k, counting from 0."""


class Answering(Protocol):
    """The `f` of a rate."""

    @property
    def answer(self) -> Answer:
        """Answers queries."""


def iterate(method: Method[S], x0: Array, answer: Answer, rng: Generator) -> Iterator[S]:
    """Yield the states after 0, 1, 2, … iterations, without end."""
    state = resolve(method.start(x0, rng), answer)
    for k in itertools.count():
        yield state
        state = resolve(method.step(state, k, rng), answer)


def outputs_of(method: Method[S], f: Answering, x0: Array, rng: Generator) -> Iterator[Array]:
    """Run a method as a user's generator would run: yield its output after each iteration."""
    state = resolve(method.start(x0, rng), f.answer)
    for k in itertools.count():
        state = resolve(method.step(state, k, rng), f.answer)
        yield state.x
