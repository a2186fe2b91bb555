"""Why a run ends."""

from enum import IntEnum


class Status(IntEnum):
    """The `status` of a result. 99 is SciPy's code for a callback's StopIteration."""

    UNFINISHED = -1
    SUCCESS = 0
    EVALUATIONS = 1
    ITERATIONS = 2
    NOT_FINITE = 3
    ROUNDING = 4
    DIVERGED = 5
    CALLBACK = 99


class Stop(Exception):
    """Ends a run from wherever the reason is found. It never reaches a user."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status, self.message = status, message
