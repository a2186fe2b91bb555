"""Positive spanning sets: the directions that direct search polls, and their cosine measures."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from zoverify.core.arrays import Array, Shape, dot, norm, unit
from zoverify.core.inputs import InputError, require_choice
from zoverify.estimators.directions import sphere

Indices = NDArray[np.intp]
# Maps indices of shape (count, runs) or (count, 1) to the directions, along a new last axis.
Rows = Callable[[Indices], Array]

# Up to this dimension a table of the directions is quicker than building them on demand.
_LARGEST_TABLE = 128
_MOST_FACETS = 200_000


class SpanningSet(Protocol):
    """Directions whose non-negative combinations fill the space."""

    def size(self, n: int, /) -> int:
        """Return the number of directions in dimension n."""

    def rows(self, rng: Generator, shape: Shape, /) -> Rows:
        """Choose the directions of one iteration, for points of shape ``(runs, n)``."""

    def cosine_measure(self, n: int, /) -> float:
        """Return the least, over all vectors, of the largest cosine with a direction."""

    @property
    def lengths(self) -> tuple[float, float]:
        """The least and the greatest length of a direction."""


def _axes(n: int, index: Indices) -> Array:
    """Return rows of [I; −I]."""
    flat = index.ravel()
    rows = np.zeros((len(flat), n))
    rows[np.arange(len(flat)), flat % n] = np.where(flat < n, 1.0, -1.0)
    return rows.reshape(*index.shape, n)


def _vertices(n: int, index: Indices) -> Array:
    """Return vertices of a regular simplex in the unit sphere. The last has equal coordinates."""
    stretch = math.sqrt(1 + 1 / n)
    leading = stretch * _axes(n, index) + (n**-0.5 - stretch) / n
    return np.where((index < n)[..., None], leading, -1 / math.sqrt(n))


@lru_cache(maxsize=32)
def _rows(build: Callable[[int, Indices], Array], n: int, size: int) -> Rows:
    if n > _LARGEST_TABLE:
        return partial(build, n)
    table = build(n, np.arange(size))
    return lambda index: table.take(index, axis=0)


@dataclass(frozen=True)
class Coordinate:
    """The coordinate vectors, then their negatives."""

    lengths = (1.0, 1.0)

    def size(self, n: int) -> int:
        """Return 2n."""
        return 2 * n

    def rows(self, _rng: Generator, shape: Shape) -> Rows:
        """Return the same directions at every iteration."""
        return _rows(_axes, shape[-1], 2 * shape[-1])

    def cosine_measure(self, n: int) -> float:
        """Return 1/√n."""
        return 1 / math.sqrt(n)


@dataclass(frozen=True)
class Rotated(Coordinate):
    """The coordinate set, turned afresh for each run and iteration.

    The set is its own mirror image, so a random reflection turns it, at O(n) a direction.
    """

    def rows(self, rng: Generator, shape: Shape) -> Rows:
        """Draw a mirror for each run."""
        axes, mirror = super().rows(rng, shape), sphere(rng, shape)

        def reflected(index: Indices) -> Array:
            d = axes(index)
            return d - 2 * dot(d, mirror)[..., None] * mirror

        return reflected


@dataclass(frozen=True)
class Minimal:
    """The n + 1 unit vectors with equal angles between them."""

    lengths = (1.0, 1.0)

    def size(self, n: int) -> int:
        """Return n + 1."""
        return n + 1

    def rows(self, _rng: Generator, shape: Shape) -> Rows:
        """Return the same directions at every iteration."""
        return _rows(_vertices, shape[-1], shape[-1] + 1)

    def cosine_measure(self, n: int) -> float:
        """Return 1/n."""
        return 1 / n


@dataclass(frozen=True, eq=False)
class Given:
    """The rows of a matrix. Make it with `spanning_set`, which checks that they span."""

    matrix: Array

    @property
    def lengths(self) -> tuple[float, float]:
        """The least and the greatest length of a row."""
        return float(norm(self.matrix).min()), float(norm(self.matrix).max())

    def size(self, n: int) -> int:
        """Return the number of rows, which must have length n."""
        count, length = self.matrix.shape
        if length != n:
            raise InputError(f"the directions have length {length}, and the points {n}")
        return int(count)

    def rows(self, _rng: Generator, _shape: Shape) -> Rows:
        """Return the same directions at every iteration."""
        return lambda index: self.matrix.take(index, axis=0)

    def cosine_measure(self, n: int) -> float:
        """Return the distance from 0 to the nearest facet of the hull of the unit directions."""
        count, vertices = self.size(n), unit(self.matrix)
        if n == 1:
            return 1.0
        if count == n + 1:
            # A facet of a simplex is where a barycentric coordinate ⟨a, x⟩ + b vanishes.
            affine = np.linalg.inv(np.vstack([vertices.T, np.ones(count)]))
            return float((affine[:, -1] / norm(affine[:, :-1])).min())
        # The upper bound theorem for polytopes, to within a factor of 2.
        if math.comb(count - (n + 1) // 2, n // 2) > _MOST_FACETS:
            raise InputError(f"the cosine measure of {count} directions in R^{n} is out of reach")
        from scipy.spatial import ConvexHull

        return float(-ConvexHull(vertices).equations[:, -1].max())


NAMED: dict[str, SpanningSet] = {
    "coordinate": Coordinate(),
    "minimal": Minimal(),
    "rotated": Rotated(),
}


def _spans(directions: Array) -> bool:
    """Tell whether unit vectors span the space and a strictly positive combination is zero."""
    from scipy.optimize import nnls

    count, n = directions.shape
    if count <= n or np.linalg.matrix_rank(directions) < n:
        return False
    return bool(nnls(directions.T, -directions.sum(axis=0))[1] <= 1e-10 * count)


def spanning_set(directions: str | ArrayLike) -> SpanningSet:
    """Return a set by its name, or that of the rows of a matrix.

    Examples
    --------
    >>> spanning_set("coordinate").cosine_measure(16)
    0.25
    >>> round(spanning_set([[1, 0], [0, 1], [-1, -1]]).cosine_measure(2), 4)
    0.3827
    """
    if isinstance(directions, str):
        require_choice("set of directions", directions, NAMED)
        return NAMED[directions]
    try:
        matrix = np.array(directions, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(f"directions must be {', '.join(NAMED)}, or a matrix of finite numbers")
    if not matrix.any(axis=1).all() or not _spans(unit(matrix)):
        raise InputError("the rows of directions must be non-zero and span the space positively")
    return Given(matrix)
