"""Counts the calls of audited code, and ends an audit that has spent its calls or its time."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich import progress as bars
from rich.console import Console

from zoverify.core.inputs import require_count, require_positive

# A quick audit of a named kind takes at most this many calls. A smaller `max_calls` thins its
# samples, but by no more than `_THINNEST`, below which a pass would mean too little.
PLANNED, _THINNEST = 3000, 0.08


class SpentError(Exception):
    """The audit may call the code no more. The message says why."""


@dataclass(frozen=True)
class Limits:
    """What an audit may spend, and whether it shows a bar. None shows one on a terminal."""

    max_calls: int | None = None
    time_limit: float | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if self.max_calls is not None:
            require_count("max_calls", self.max_calls)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)

    def share(self, planned: int) -> float:
        """Return the part of its planned samples that an audit can afford."""
        return min(max((self.max_calls or math.inf) / planned, _THINNEST), 1.0)


@dataclass
class Meter:
    """The calls made so far."""

    limits: Limits
    calls: int = 0
    _deadline: float = math.inf
    _counted: Callable[[], None] = lambda: None

    def charge(self) -> None:
        """Count a call that is about to be made, or raise `SpentError`."""
        if self.calls >= (self.limits.max_calls or math.inf):
            raise SpentError(f"max_calls = {self.limits.max_calls} is spent")
        if time.monotonic() > self._deadline:
            raise SpentError(f"the time limit of {self.limits.time_limit:g} s has passed")
        self.calls += 1
        self._counted()

    @contextmanager
    def running(self, checks: int) -> Iterator[Callable[[str, int], None]]:
        """Start the clock and the bar. Provides a function that is told each check's number."""
        self._deadline = time.monotonic() + (self.limits.time_limit or math.inf)
        console, wanted = Console(stderr=True, highlight=False), self.limits.progress
        columns = ("{task.description}", bars.BarColumn(), "{task.fields[calls]} calls")
        with bars.Progress(
            *columns,
            bars.TimeElapsedColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=wanted is False or not console.is_terminal,
        ) as bar:
            task = bar.add_task("", total=checks, calls=self.calls)
            self._counted = lambda: bar.update(task, calls=self.calls)

            def begin(name: str, number: int) -> None:
                bar.update(task, description=name, completed=number)
                if wanted and not console.is_terminal:
                    console.print(f"{name}: check {number + 1} of {checks}, {self.calls} calls")

            yield begin
