"""Calls a user's function, in whichever way they asked for."""

import copy
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from zoverify.core.inputs import InputError, require_count
from zoverify.core.orphans import end_with
from zoverify.optimize.run import Run

Map: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Sampler: TypeAlias = Callable[[Generator], object]


def number(value: Any) -> float:
    """Read one value of the objective: a real number, or an array that holds one."""
    if isinstance(value, float):
        return float(value)
    return numbers(value, 1)[0]


def numbers(values: Any, count: int) -> list[float]:
    """Read `count` real values, in an array of any shape with that many along one axis."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiubO" and array.size == count == max(array.shape, default=1):
            return [float(value) for value in array.ravel().tolist()]
    except (TypeError, ValueError):
        pass
    wanted = "one real number" if count == 1 else f"{count} real numbers, one for each point"
    found = f"shape {values.shape}" if getattr(values, "size", 1) != 1 else f"{values!r:.80}"
    raise InputError(f"the objective must give {wanted}, not {found}")


@dataclass(frozen=True)
class _Call:
    """The objective as a function of one argument, which a pool of processes can pickle."""

    fun: Callable[..., Any]
    args: tuple[object, ...]

    def __call__(self, leading: tuple[object, ...]) -> Any:
        return self.fun(*leading, *self.args)


@dataclass(frozen=True)
class Objective:
    """A function with its extra arguments, and the way to call it. It gets copies of points."""

    fun: Callable[..., Any]
    args: tuple[object, ...]
    sample: Sampler | None
    vectorized: bool
    workers: Map | None

    def finish(self, run: Run) -> None:
        """Evaluate the points of a run until it stops."""
        fun, args = self.fun, self.args
        plain = not (self.sample or self.vectorized or self.workers)
        while run.stop is None:
            points = run.points
            values: list[float] = []
            try:
                if plain:
                    for point in points:
                        value = fun(point.copy(), *args) if args else fun(point.copy())
                        values.append(value if type(value) is float else number(value))
                else:
                    self._evaluate(run, values)
            except BaseException:
                # What came back still counts, and so do the calls that failed.
                together = self.vectorized or self.workers
                made = len(points) if together else min(len(values) + 1, len(points))
                run.ledger.record(points, values + [np.nan] * (made - len(values)))
                raise
            run.tell(values)

    def _evaluate(self, run: Run, values: list[float]) -> None:
        """Append the values as they come."""
        call, count = _Call(self.fun, self.args), len(run.points)
        noise = [self._draws(self.sample, run.seeds())] if self.sample else []
        if self.vectorized:
            values += numbers(call((np.array(run.points), *map(_stacked, noise))), count)
            return
        calls = list(zip((point.copy() for point in run.points), *noise, strict=True))
        if self.workers is None:
            for leading in calls:
                values.append(number(call(leading)))
            return
        for value in self.workers(call, calls):
            values.append(number(value))
        if len(values) != count:
            returned = len(values)
            values.clear()
            raise InputError(f"workers must return a value for each of {count}, not {returned}")

    @staticmethod
    def _draws(sample: Sampler, seeds: list[int]) -> list[object]:
        """Draw each ξ once. Every point gets its own copy, which the objective may use up."""
        drawn = {seed: sample(np.random.default_rng(seed)) for seed in dict.fromkeys(seeds)}
        return [_own(drawn[seed]) for seed in seeds]


def _own(draw: object) -> object:
    return copy.deepcopy(draw) if isinstance(draw, np.ndarray | Generator) else draw


def _stacked(draws: list[object]) -> object:
    """Stack numbers, or arrays of one shape. Anything else stays a list."""
    numeric = all(isinstance(draw, int | float | np.generic | np.ndarray) for draw in draws)
    alike = numeric and len({getattr(draw, "shape", ()) for draw in draws}) == 1
    return np.array(draws) if alike else draws


@contextmanager
def worker_map(workers: Map | int | None) -> Iterator[Map | None]:
    """Yield the user's map, or that of so many processes, which end with the run."""
    if workers is None or callable(workers):
        yield workers
        return
    if workers != -1:
        require_count("workers, unless it is a map or -1,", workers)
    if workers == 1:
        yield None
        return
    from loky import ProcessPoolExecutor, cpu_count

    pool = ProcessPoolExecutor(
        cpu_count() if workers == -1 else workers, initializer=end_with, initargs=(os.getpid(),)
    )
    try:
        yield pool.map
    finally:
        pool.shutdown(kill_workers=True)
