"""Runs some code once for each way in which its yes-or-no questions can be answered."""

from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")


class Answers:
    """Gives the answers of an earlier attempt, and after them True."""

    def __init__(self, given: list[bool]) -> None:
        self.given, self.asked = given, 0

    def __call__(self) -> bool:
        """Answer the next question."""
        if self.asked == len(self.given):
            self.given.append(True)
        self.asked += 1
        return self.given[self.asked - 1]


def every_way(attempt: Callable[[Answers], T]) -> Iterator[T]:
    """Yield the result of each way, with True before False."""
    given: list[bool] = []
    while True:
        yield attempt(Answers(given))
        while given and not given[-1]:
            given.pop()
        if not given:
            return
        given[-1] = False
