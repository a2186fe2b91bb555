"""The plain function that audited code is given."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from zoverify.audit.calling import CodeError
from zoverify.core.arrays import Array
from zoverify.core.random import generator, normal
from zoverify.problems.noise import with_noise
from zoverify.problems.problem import Field, Problem

Function = Callable[..., float | Array]
# Maps points and a seed for each of them to the values F(x, ξ).
Noisy = Callable[[Array, ArrayLike], Array]


def plain(value: Field, n: int, stochastic: bool, noisy: Noisy | None = None) -> Function:
    """Return f, which maps a point to a float and a batch of points to an array.

    A stochastic f takes a seed as well, and ignores it unless there is a `noisy` form.
    """

    def f(x: ArrayLike, seed: ArrayLike | None = None) -> float | Array:
        points = np.asarray(x, dtype=float)
        if points.shape[-1:] != (n,):
            raise CodeError(f"calls f with the shape {points.shape}, not ({n},) or (..., {n})")
        if seed is None and stochastic:
            raise CodeError("calls f without a seed, so that two points cannot share their noise")
        if seed is not None and not stochastic:
            raise CodeError("calls f with a seed; audit it as stochastic")
        values = value(points) if noisy is None or seed is None else noisy(points, seed)
        return float(values) if points.ndim == 1 else values

    return f


def moved(problem: Problem, seed: int, lift: float = 0.0) -> tuple[Field, Array]:
    """Return x ↦ f(x − c) + lift for a random c, and c.

    No two cases then meet at a point, so code may cache its values by the point alone.
    """
    shift, value = normal(generator(seed), (problem.n,)) / 4, problem.value
    return lambda x: value(x - shift) + lift, shift


@dataclass
class SeededNoise:
    """Turns any seed into one of 256 vectors ξ of length σ, whose mean is exactly zero."""

    table: Array
    seeds: set[object] = field(default_factory=set)

    @classmethod
    def of(cls, problem: Problem, sigma: float) -> "SeededNoise":
        """Return noise in the problem's dimension."""
        noisy = with_noise(problem, "bounded", sigma)
        half = noisy.known(noisy.stochastic, "noise").draw(generator(problem.n), (128,))
        return cls(np.vstack([half, -half]))

    def __call__(self, seed: ArrayLike) -> Array:
        """Return ξ for each seed, and remember the seeds."""
        seeds = np.ravel(seed).tolist()
        if not all(isinstance(one, Real) for one in seeds):
            raise CodeError(f"gives f a {type(seed).__name__} as its seed, not an integer")
        self.seeds.update(seeds)
        rows = [hashlib.blake2s(repr(one).encode()).digest()[0] for one in seeds]
        return self.table[rows].reshape(*np.shape(seed), -1)

    def added_to(self, value: Field) -> Noisy:
        """Return f(x) + ξ₁. This noise cancels in a difference exactly if it is shared."""
        return lambda x, seed: value(x) + self(seed)[..., 0]
