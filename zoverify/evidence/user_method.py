"""Runs a user's generator as a method, against the `f` that it is handed."""

import inspect
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError
from zoverify.core.queries import Query
from zoverify.core.random import generator
from zoverify.evidence.runs import Runs
from zoverify.problems.oracle import served
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import sphere

_SEEDING = {"default_rng", "seed", "RandomState", "Generator"}


class Function:
    """The `f` of a rate: a problem's values, with its noise.

    Plain calls within one iteration share one ξ for each run, as the two points of a difference
    must. ``f(x, seed)`` picks another by an integer, and `zv.estimator` takes a new one each time.
    """

    def __init__(self, problem: Problem, rng: Generator, runs: tuple[int, ...]) -> None:
        self._problem, self._rng, self._runs = problem, rng, runs
        self._xi: Array | None = None
        self._previous: tuple[Array, Array] | None = None

    def _points(self, x: ArrayLike) -> Array:
        points = np.asarray(x, dtype=float)
        if points.shape[-1:] != (self._problem.n,):
            raise InputError(
                f"f takes points of length n = {self._problem.n}, not the shape {points.shape}"
            )
        return points

    def _noise(self, seed: int | None) -> Array:
        noise = self._problem.known(self._problem.stochastic, "noise")
        if seed is not None:
            return noise.draw(generator(int(seed)), self._runs)
        if self._xi is None:
            self._xi = noise.draw(self._rng, self._runs)
        return self._xi

    def __call__(self, x: ArrayLike, seed: int | None = None) -> Array:
        """Return f at a point, or at each point along the last axis."""
        problem, points = self._problem, self._points(x)
        noise = problem.stochastic
        value = noise.value(points, self._noise(seed)) if noise else problem.value(points)
        if problem.perturbation is None:
            return value[()]
        # An adversary opposes the difference from the value before.
        alike = self._previous is not None and self._previous[1].shape == value.shape
        before, self._previous = self._previous if alike else None, (points.copy(), value)
        pair = (before or self._previous, self._previous)
        return problem.perturbation.apply(*zip(*pair, strict=True))[1][()]

    def gradient(self, x: ArrayLike, seed: int | None = None) -> Array:
        """Return the gradient, for first-order methods."""
        points, noise = self._points(x), self._problem.stochastic
        return (
            noise.gradient(points, self._noise(seed)) if noise else self._problem.gradient(points)
        )

    def answer(self, query: Query) -> Sequence[Array]:
        """Answer a query of one of the library's estimators."""
        self._points(query.points[0])
        return served(self._problem, query, self._rng)

    def next_iteration(self) -> None:
        """Forget the shared ξ."""
        self._xi = None


@dataclass(frozen=True)
class UserMethod:
    """``method(f, x, rng, ...)``, which yields its output after each iteration."""

    method: Callable[..., object]
    vectorized: bool

    @property
    def name(self) -> str:
        """What the method is called."""
        return str(getattr(self.method, "__name__", "the method"))

    def keywords(self) -> dict[str, bool]:
        """Return the names that follow ``f, x, rng``, and whether each must be given."""
        if not callable(self.method):
            raise InputError(
                f"a rate needs a generator function (f, x, rng, ...), not {self.method!r}"
            )
        parameters = list(inspect.signature(self.method).parameters.values())
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        if len(named) < 3 or named[2].kind is named[2].KEYWORD_ONLY:
            raise InputError(f"{self.name} must begin with the three arguments f, x, rng")
        return {p.name: p.default is p.empty for p in named[3:]}

    @property
    def may_seed_itself(self) -> bool:
        """Whether its code names a way to make or seed a generator."""
        code = getattr(getattr(self.method, "func", self.method), "__code__", None)
        return code is not None and not _SEEDING.isdisjoint(code.co_names)

    def divides_by_mu(self, n: int, given: Mapping[str, object]) -> bool:
        """Tell whether it is given μ = 0, and needs a positive one to take a step on ‖x‖²/2."""

        def steps(mu: float) -> bool:
            runs = self.runs(sphere(n), {**given, "mu": mu})(generator(0), 2)
            with suppress(Exception), np.errstate(all="ignore"):
                return bool(np.isfinite(list(itertools.islice(runs, 2))).all())
            return False

        return given.get("mu") == 0 and not steps(0.0) and steps(1e-6)

    def _outputs(
        self, problem: Problem, x0: Array, rng: Generator, given: Mapping[str, object]
    ) -> Iterator[Array]:
        f, count = Function(problem, rng, x0.shape[:-1]), 0
        outputs = self.method(f, x0.copy(), rng, **given)
        if not isinstance(outputs, Iterator):
            raise InputError(f"{self.name} does not yield; end each iteration with `yield x`")
        for output in outputs:
            count += 1
            if (shape := getattr(output, "shape", None)) != x0.shape:
                hint = "" if self.vectorized else "; for all runs at once, give vectorized=True"
                what = f"a {type(output).__name__}" if shape is None else f"the shape {shape}"
                raise InputError(
                    f"{self.name} must yield an array of x's shape {x0.shape}, not {what}{hint}"
                )
            yield np.asarray(output, dtype=float)
            f.next_iteration()
        raise InputError(
            f"{self.name} stopped after {count} iterations; loop with `while True`, "
            "or give it an argument `iterations`"
        )

    def runs(self, problem: Problem, given: Mapping[str, object]) -> Runs:
        """Return its runs on a problem, with these keywords."""

        def together(rng: Generator, count: int) -> Iterator[Array]:
            yield (x0 := np.tile(problem.x0, (count, 1)))
            yield from self._outputs(problem, x0, rng, given)

        def one_by_one(rng: Generator, count: int) -> Iterator[Array]:
            yield np.tile(problem.x0, (count, 1))
            each = [self._outputs(problem, problem.x0, rng, given) for _ in range(count)]
            yield from map(np.array, zip(*each, strict=True))

        return together if self.vectorized else one_by_one
