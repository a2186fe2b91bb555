"""Calls an estimator once at a time, and keeps the points that it evaluated."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.audit.calling import CodeError, drift_of, seeded_call
from zoverify.audit.meter import Meter
from zoverify.audit.objective import SeededNoise, plain
from zoverify.audit.subject import Subject
from zoverify.core.arrays import Array, norm
from zoverify.core.random import generator, normal
from zoverify.problems.problem import Field

# Vectorized code gets this many rows, which is no case's n. They lie `_APART` × μ apart along the
# first axis, each on a copy of f, so that an evaluation belongs to the nearest.
ROWS, _APART = 5, 32


class Record(NamedTuple):
    """One estimate g at x, with the `points` evaluated for it, in their order, and their `values`.

    `blur` is how far rounding may have moved a point, `height` is f(x), and `slope` is ‖∇f(x)‖.
    `drift` is by how much the code changed x, and `noise` the size of what it saw beyond `values`.
    `slop` is the error with which g itself is known.
    """

    x: Array
    mu: float
    points: Array
    values: Array
    g: Array
    height: float
    slope: float
    precision: float
    blur: float
    drift: float
    noise: float
    slop: float


@dataclass
class Recorder:
    """The estimates near a point, each at an x of its own, so that no cache can hide a point.

    With `noise`, the code sees noisy values. The records have those only if they are `unshared`.
    """

    subject: Subject
    meter: Meter
    value: Field
    gradient: Field
    x: Array
    mu: float
    seed: int
    noise: SeededNoise | None = None
    unshared: bool = False
    _made: list[Record] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rows = ROWS if self.subject.vectorized else 1
        self._spacing = _APART * self.mu * np.eye(1, len(self.x))[0]
        self._own, self._theirs = generator(self.seed, 0, 4), generator(self.seed, 0, 5)
        self._seen: list[tuple[float, Array, float]] = []
        self._f = plain(self._evaluate, len(self.x), self.subject.stochastic, self._evaluate)
        self._code: Callable[..., object] = self.subject.instance()
        self._calls = itertools.count()

    def _unfolded(self, y: Array) -> tuple[Array, Array]:
        """Return the row to which each point belongs, and its place on the first copy of f."""
        if self._rows == 1:
            return np.zeros(y.shape[:-1]), y.copy()
        rows = np.clip(np.rint((y[..., 0] - self.x[0]) / self._spacing[0]), 0, self._rows - 1)
        return rows, y - rows[..., None] * self._spacing

    def _evaluate(self, y: Array, seed: ArrayLike | None = None) -> Array:
        if not np.isfinite(y).all():
            raise CodeError("evaluates f at a point that is NaN or infinite")
        rows, points = self._unfolded(y)
        clean = seen = np.asarray(self.value(points))
        if self.noise is not None:
            seen = clean + self.noise.offsets(seed, clean.shape, self._own)
        kept = seen if self.unshared else clean
        if (shape := np.shape(seen)) != rows.shape:
            # One point may come with several seeds.
            rows, kept = np.broadcast_to(rows, shape), np.broadcast_to(kept, shape)
            points = np.broadcast_to(points, (*shape, len(self.x)))
        self._seen += zip(rows.flat, points.reshape(-1, len(self.x)), kept.flat, strict=True)
        return seen

    def _record(self, row: int, given: Array, after: Array, g: Array) -> Record:
        x, own = given - row * self._spacing, [seen for seen in self._seen if seen[0] == row]
        points = np.reshape([point for _, point, _ in own], (-1, len(x)))
        reach = min(float(norm(points - x).max(initial=0.0)), 4 * self.mu * len(x) ** 0.5)
        precision = self.subject.precision
        blur = 2 * precision * (float(norm(given)) + reach)
        return Record(
            x,
            self.mu,
            points,
            np.array([value for *_, value in own]),
            g,
            float(self.value(x)),
            float(norm(self.gradient(x))),
            precision,
            blur,
            drift_of(given, after),
            self.noise.size if self.noise else 0.0,
            self.subject.slop(blur),
        )

    def _call(self) -> None:
        n, rows = len(self.x), np.arange(self._rows)
        given = self.x + rows[:, None] * self._spacing
        given += self.mu / 4 / n**0.5 * normal(self._own, given.shape)
        x, self._seen = given.copy(), []

        def call(argument: Array, rng: Generator) -> object:
            return self._code(self._f, argument, self.mu, rng)

        argument = x if self.subject.vectorized else x[0]
        self.meter.charge()
        g = seeded_call(call, argument, self._theirs, self.seed, next(self._calls)).reshape(-1, n)
        self._made += map(self._record, rows.tolist(), given, x, g)

    def __getitem__(self, number: int) -> Record:
        while len(self._made) <= number:
            self._call()
        return self._made[number]

    def first(self, count: int) -> Iterator[Record]:
        """Yield the first records, and call the code only for those that are reached."""
        return (self[number] for number in range(count))
