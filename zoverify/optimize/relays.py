"""Generators that stand between a method and whoever answers its queries."""

from collections.abc import Callable, Sequence

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Query, T, Values


def relay(asking: Asking[T], answer: Callable[[Query], Asking[Sequence[Array]]]) -> Asking[T]:
    """Answer each query by a generator that may ask in its turn.

    A black box can return huge values, so `asking` runs with NumPy's warnings off. They are on
    again at every yield, which is when the user's code runs.
    """
    reply: Sequence[Array] | None = None
    while True:
        try:
            with np.errstate(all="ignore"):
                query = next(asking) if reply is None else asking.send(reply)
        except StopIteration as stop:
            result: T = stop.value
            return result
        reply = yield from answer(query)


def mapped(asking: Asking[T], transform: Callable[[Array], Array]) -> Asking[T]:
    """Ask for the values at transformed points."""

    def answer(query: Query) -> Asking[Sequence[Array]]:
        return (yield Values(tuple(map(transform, query.points))))

    return relay(asking, answer)


def knowing(asking: Asking[T], x: Array, value: float) -> Asking[T]:
    """Answer a query for f(x) alone with the value that is known."""

    def answer(query: Query) -> Asking[Sequence[Array]]:
        if len(query.points) == 1 and np.array_equal(query.points[0], x):
            return [np.array([value])]
        return (yield query)

    return relay(asking, answer)


class Derailed(Exception):
    """An iteration met a value that it cannot use: one that is too high, or else not finite."""

    def __init__(self, *, too_high: bool) -> None:
        self.too_high = too_high


def guarded(asking: Asking[T], ceiling: float) -> Asking[tuple[T, bool]]:
    """Run an iteration that takes differences, and tell whether rounding swallowed one.

    Raises
    ------
    Derailed
        Before the method sees a value that is above `ceiling`, or is not finite.
    """
    lost = False

    def answer(query: Query) -> Asking[Sequence[Array]]:
        nonlocal lost
        if not np.isfinite(query.points).all():
            raise Derailed(too_high=True)
        reply = yield query
        values = np.asarray(reply)
        if (highest := values.max()) == np.inf or highest > ceiling:
            raise Derailed(too_high=highest < np.inf)
        first, last = float(values.flat[0]), float(values[-1].flat[0])
        lost = first != 0 and abs(last - first) <= 2 * np.spacing(abs(first))
        return reply

    state = yield from relay(asking, answer)
    return state, lost
