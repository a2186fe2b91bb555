"""Times rivals side by side, and prints their ratios against targets."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

from threadpoolctl import threadpool_limits

from zoverify.core.fast import SWITCH


@dataclass(frozen=True)
class Figure:
    """A measurement. One with neither limit is only reported."""

    name: str
    value: float
    unit: str = "×"
    least: float = -math.inf
    most: float = math.inf

    @property
    def met(self) -> bool:
        """Whether it is within its limits."""
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        limits = {"≥": self.least, "≤": self.most}
        target = "".join(f"{sign} {v:g}" for sign, v in limits.items() if math.isfinite(v))
        outcome = "" if not target else "met" if self.met else "MISSED"
        return f"{self.name:74}{self.value:8.2f} {self.unit:3}{target:8}{outcome}".rstrip()


def show(figures: Iterable[Figure]) -> int:
    """Print figures as they come, and return the exit status: 1 if a target is missed."""
    missed = False
    for figure in figures:
        print(figure, flush=True)
        missed |= not figure.met
    return int(missed)


def best_seconds(*rivals: Callable[[], object], repeats: int = 9) -> list[float]:
    """Return the least CPU time of each. They take turns, so that a busy spell slows all alike."""
    best = [math.inf] * len(rivals)
    with threadpool_limits(1):
        for _ in range(repeats):
            for i, rival in enumerate(rivals):
                began = time.process_time()
                rival()
                best[i] = min(best[i], time.process_time() - began)
    return best


@contextmanager
def kernels(*, on: bool) -> Iterator[None]:
    """Turn the kernels of the ``fast`` extra on or off."""
    with mock.patch.dict(os.environ, {SWITCH: str(int(on))}):
        yield
