"""Python's functions on iterables, written out so that the reader can read them like any code."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
S = TypeVar("S")


def total(items: Iterable[float], /, start: float = 0) -> float:
    """Do ``sum``."""
    for item in items:
        start = start + item
    return start


def extreme(items: Iterable[T], key: Callable[[T], float], largest: bool) -> T:
    """Do ``min`` or ``max``. The first of several wins."""
    others = iter(items)
    best = next(others)
    record = key(best)
    for item in others:
        value = key(item)
        if value > record if largest else value < record:
            best, record = item, value
    return best


def itself(item: T) -> T:
    """Return the argument."""
    return item


def position_of_extreme(items: list[float], largest: bool) -> int:
    """Do ``np.argmin`` or ``np.argmax``, for which the first NaN wins."""
    best = 0
    for i in range(1, len(items)):
        if not (
            items[best] != items[best]
            or (items[i] <= items[best] if largest else items[i] >= items[best])
        ):
            best = i
    return best


def some(items: Iterable[object], wanted: bool) -> bool:
    """Tell whether an item has the `wanted` truth, as ``any`` and ``all`` do."""
    for item in items:  # noqa: SIM110
        if bool(item) is wanted:
            return True
    return False


def chain(parts: Iterable[Iterable[T]]) -> Iterator[T]:
    """Do ``itertools.chain.from_iterable``."""
    for part in parts:
        for item in part:  # noqa: UP028
            yield item


def mapped(function: Callable[..., T], rows: Iterable[tuple[object, ...]]) -> Iterator[T]:
    """Do ``itertools.starmap``."""
    for row in rows:
        yield function(*row)


def sliced(rows: Iterable[tuple[int, T]], start: int) -> Iterator[T]:
    """Do ``itertools.islice``, given the items with their numbers."""
    for i, item in rows:
        if i >= start:
            yield item
