"""The plain function that audited code is given."""

import hashlib
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.audit.calling import CodeError
from zoverify.audit.judging import diagnosed, invariant
from zoverify.audit.subject import Stochastic
from zoverify.core.arrays import Array, Shape
from zoverify.core.random import generator, normal
from zoverify.harness.results import Finding
from zoverify.problems.noise import with_noise
from zoverify.problems.problem import Field, Problem

Function = Callable[..., Any]
# Maps points and a seed for each of them, if there is one, to the values F(x, ξ).
Noisy = Callable[[Array, ArrayLike | None], Array]
UNSHARED = (
    "the two points of a difference do not share their noise, which is then amplified by 1/mu; if "
    "they cannot, audit the code with stochastic='unshared'"
)


def _traced(f: Function, x: Any, seed: Any) -> Any:
    """Return f as a call back from compiled code if JAX is tracing an argument, and else None."""
    jax = sys.modules.get("jax")
    if jax is None or not any(isinstance(given, jax.core.Tracer) for given in (x, seed)):
        return None
    x = jax.numpy.asarray(x)
    result = jax.ShapeDtypeStruct(x.shape[:-1], x.dtype)

    def back(*given: Any) -> Array:
        return np.asarray(f(*map(np.asarray, given)), dtype=x.dtype)

    seeds = [] if seed is None else [jax.numpy.broadcast_to(seed, x.shape[:-1])]
    return jax.pure_callback(back, result, x, *seeds, vmap_method="broadcast_all")


def plain(value: Field, n: int, stochastic: Stochastic, noisy: Noisy | None = None) -> Function:
    """Return f, which maps a point to a float and a batch of points to an array.

    A stochastic f takes a seed as well, which it ignores unless there is a `noisy` form. If noise
    is ``unshared``, the seed may be left out.
    """

    def f(x: ArrayLike, seed: ArrayLike | None = None) -> Any:
        if seed is None and stochastic is True:
            raise CodeError(
                "calls f without a seed, so that two points cannot share their noise; if that is "
                "meant, audit it with stochastic='unshared'"
            )
        if seed is not None and not stochastic:
            raise CodeError("calls f with a seed; audit it as stochastic")
        if (later := _traced(f, x, seed)) is not None:
            return later
        points = np.asarray(x, dtype=float)
        if points.shape[-1:] != (n,):
            raise CodeError(f"calls f with the shape {points.shape}, not ({n},) or (..., {n})")
        values = value(points) if noisy is None else noisy(points, seed)
        return values if getattr(values, "ndim", 0) else float(values)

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

    def __call__(self, seed: Any) -> Array:
        """Return ξ for each seed, and remember the seeds."""
        seeds = np.ravel(seed).tolist()
        if not all(isinstance(one, Real) for one in seeds):
            raise CodeError(f"gives f a {type(seed).__name__} as its seed, not an integer")
        self.seeds.update(seeds)
        rows = [hashlib.blake2s(repr(one).encode()).digest()[0] for one in seeds]
        return self.table[rows].reshape(*np.shape(seed), -1)

    @property
    def size(self) -> float:
        """The largest entry of any ξ."""
        return float(np.abs(self.table).max())

    def offsets(self, seed: ArrayLike | None, shape: Shape, rng: Generator) -> Array:
        """Return ξ₁ to add to values, which cancels in a difference exactly if it is shared.

        Without a seed, each value gets a ξ of its own.
        """
        return self(rng.integers(2**62, size=shape) if seed is None else seed)[..., 0]

    def renewed(self, draws: int, noun: str) -> Finding:
        """Require that the seeds so far are not far fewer than the draws that used them."""
        return diagnosed(
            invariant("different seeds", len(self.seeds), ">=", draws / 2),
            lambda: f"noise is reused: {draws} {noun} used {len(self.seeds)} different seeds",
        )
