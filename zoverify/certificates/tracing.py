"""Runs a method's own code on stand-ins, and records the recursion that it performs."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from zoverify.certificates.description import CertificateError, Estimate, Law, Recursion
from zoverify.certificates.reduction import Made, Step, reduced
from zoverify.certificates.vectors import (
    Clock,
    Coin,
    Direction,
    Mixture,
    Node,
    Reading,
    Value,
    Vector,
    refuse,
)
from zoverify.core.errors import one_line
from zoverify.core.queries import Gradients, Query, Slopes

# Given a stand-in for f, for x₀ and for the generator, yields the output after each iteration.
Traceable = Callable[[Any, Any, Any], Iterator[Any]]
# The number of the ξ that a stage's plain calls of f share.
_SHARED = -1


class _Tape:
    """Plays the generator and the function, and notes each estimate as it is formed."""

    def __init__(self, n: int, shape: tuple[int, ...], noisy: bool) -> None:
        self.n, self.shape, self.noisy = n, shape, noisy
        self.clock, self.made = Clock(self._estimate), list[Made]()
        self._numbers = itertools.count()
        self._draws: dict[int, tuple[Hashable, Made] | None] = {}
        self._spent: set[int] = set()

    def next_stage(self) -> None:
        self.clock.stage += 1
        self.made, self._draws, self._spent = [], {}, set()

    def _direction(self, law: Law, size: Any) -> Vector:
        if (size if isinstance(size, tuple) else (size,)) != self.shape:
            refuse(f"draws an array of shape {size}, which is not one direction for each run")
        self._draws[draw := next(self._numbers)] = None
        return Vector(self.clock, self.shape, Node(self.clock.stage), {Direction(draw, law): 1.0})

    def standard_normal(self, size: Any = None, dtype: Any = float) -> Vector:
        del dtype
        return self._direction("gaussian", size)

    def normal(self, loc: float = 0.0, scale: float = 1.0, size: Any = None) -> Vector:
        return self._direction("gaussian", size) * scale + loc

    def choice(self, a: Any, size: Any = None) -> Vector:
        if sorted(np.ravel(a).tolist()) != [-1, 1]:
            refuse("draws from a list other than the two signs")
        return self._direction("rademacher", size)

    def random(self, size: Any = None) -> Coin:
        return Coin(lambda: self._direction("rademacher", size))

    def __getattr__(self, name: str) -> NoReturn:
        refuse(f"calls {name}, which draws no Gaussian, spherical or Rademacher direction")

    def _base(self, x: Any) -> Node:
        if not isinstance(x, Vector):
            refuse("asks f about a point that is not made of its own vectors")
        return Node(self.clock.stage, x.terms(), x.node.weight)

    def _reading(self, x: Vector, xi: int) -> Value:
        base = self._base(x)
        if len(x.along) > 1:
            refuse("probes along two directions at once")
        direction, offset = next(iter(x.along.items()), (None, 0.0))
        return Value({Reading(base, direction, offset, xi): 1.0}, x.copies)

    def _note(self, base: Node, estimate: Estimate, xi: int) -> Made:
        if self.noisy and xi in self._spent:
            refuse("uses one ξ for two estimates")
        self._spent.add(xi)
        self.made.append(made := Made(base, estimate))
        return made

    def _gradient(self, x: Vector, xi: int) -> Vector:
        base = self._base(x)
        if x.along or x.copies > 1:
            refuse("asks for gradients at random points, or for a batch of them")
        made = self._note(base, Estimate(0, "gradient"), xi)
        return Vector(self.clock, self.shape, Node(self.clock.stage, {made: 1.0}))

    def __call__(self, x: Vector, seed: object = None) -> Value:
        if seed is not None:
            refuse("picks its noise by a seed")
        return self._reading(x, _SHARED)

    def gradient(self, x: Vector) -> Vector:
        return self._gradient(x, _SHARED)

    def answer(self, query: Query) -> Sequence[Any]:
        xi, points = next(self._numbers), list[Any](query.points)
        if isinstance(query, Gradients):
            return [self._gradient(x, xi) for x in points]
        if isinstance(query, Slopes):
            along: Any = query.direction
            direction, factor = along.only_direction()
            if any(x.along for x in points):
                refuse("asks for a derivative at a random point")
            return [Value({Reading(self._base(x), direction, None, xi): factor}) for x in points]
        return [self._reading(x, xi) for x in points]

    def _estimate(self, readings: dict[Reading, float], direction: Direction) -> Node:
        """Read (a combination of readings)·direction as a multiple of an unbiased estimate."""
        if not readings:
            return Node(self.clock.stage)
        first = next(iter(readings))
        alike = all(
            (r.base.stage, r.base.terms, r.xi, r.samples)
            == (self.clock.stage, first.base.terms, first.xi, first.samples)
            and r.direction in (None, direction)
            for r in readings
        )
        if not alike or direction.draw not in self._draws:
            refuse("multiplies a direction by something other than a difference along it")
        mu, central, slope = _difference([(r.offset, c) for r, c in readings.items()])
        estimate = Estimate(0, direction.law, mu, central, samples=first.samples)
        key = (estimate, first.xi, frozenset(readings))
        if (earlier := self._draws[direction.draw]) is None:
            earlier = self._draws[direction.draw] = (
                key,
                self._note(first.base, estimate, first.xi),
            )
        if earlier[0] != key:
            refuse("uses one direction for two estimates")
        scale = self.n if direction.law == "sphere" else 1
        return Node(self.clock.stage, {earlier[1]: slope / scale})


def _difference(terms: list[tuple[float | None, float]]) -> tuple[float, bool, float]:
    """Return μ, whether the difference is central, and the multiple of the quotient that it is."""
    (a, weight_a), (b, weight_b) = terms[0], terms[-1]
    if len(terms) == 1 and a is None:
        return 0.0, False, weight_a
    if (
        len(terms) != 2
        or a is None
        or b is None
        or not math.isclose(weight_a, -weight_b, rel_tol=1e-12)
    ):
        refuse("combines values other than as the difference of two")
    if a * b and a != -b:
        refuse("takes a difference that is neither forward nor central")
    return max(abs(a), abs(b)), bool(a * b), weight_a * (a - b)


def _steps(method: Traceable, tape: _Tape) -> Iterator[Step]:
    start = Node(0, {"x0": 1.0}, 1.0)
    outputs = method(tape, Vector(tape.clock, tape.shape, start), tape)
    previous: Mixture | Node = start
    yield Step([], start, 1.0)
    while True:
        tape.next_stage()
        output = next(outputs, None)
        if output is None:
            return
        if isinstance(output, Mixture) and output.old is previous:
            previous = output
            yield Step(tape.made, output.new, output.chance)
        elif isinstance(output, Vector) and not output.along:
            previous = output.node
            yield Step(tape.made, output.node, 1.0)
        else:
            refuse("outputs something other than a point, or a random choice among its points")


def trace(
    method: Traceable, n: int, iterations: int, *, vectorized: bool = True, noisy: bool = False
) -> Recursion:
    """Return the recursion of a method's first iterations.

    Raises
    ------
    CertificateError
        If the method is not linear in its estimates.
    """
    shape = (1, n) if vectorized else (n,)
    steps, again = (_steps(method, _Tape(n, shape, noisy)) for _ in range(2))
    try:
        found = list(itertools.islice(steps, iterations + 1))
        repeated = list(itertools.islice(again, min(iterations, 4) + 1))
    except CertificateError:
        raise
    except Exception as error:
        raise CertificateError(f"the method cannot be traced: {one_line(error)}") from None
    if len(found) <= iterations:
        raise CertificateError(f"the method stopped after {len(found) - 1} iterations")
    if reduced(found[: len(repeated)]) != reduced(repeated):
        refuse("takes randomness from somewhere other than rng")
    return reduced(found)
