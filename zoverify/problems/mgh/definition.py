"""A sum of squares, and the problem that it defines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array, dot
from zoverify.core.limits import KEPT, require_at_most
from zoverify.problems.problem import Problem

# Small enough that its square is lost to rounding, so that the complex step is exact.
_IMAGINARY = 1e-40


@dataclass(frozen=True, eq=False)
class SumOfSquares:
    """f = Σ rᵢ², with its standard start and, where they are known, its minimum and a minimiser.

    `residuals` maps ``(..., n)`` to ``(..., m)``. It must be analytic and accept complex points,
    since that is how it is differentiated.
    """

    name: str
    residuals: Callable[[Array], Array]
    x0: ArrayLike
    f_star: float | None = 0.0
    x_star: ArrayLike | None = None

    def value(self, x: Array) -> Array:
        """Return f, which far from the start may overflow or be NaN without a warning."""
        with np.errstate(all="ignore"):
            r = self.residuals(x)
            return dot(r, r)

    def gradient(self, x: Array) -> Array:
        """Return ∇f by the complex step, at the cost of n values."""
        require_at_most("runs × n² for this gradient", x.size * x.shape[-1], KEPT)
        nudged = x[..., None, :] + 1j * _IMAGINARY * np.eye(x.shape[-1])
        return self.value(cast("Array", nudged)).imag / _IMAGINARY

    def problem(self) -> Problem:
        """Return it as a problem."""
        x_star = None if self.x_star is None else np.array(self.x_star, dtype=float)
        x0 = np.array(self.x0, dtype=float)
        return Problem(self.name, self.value, self.gradient, x0, x_star, self.f_star)


def split(x: Array) -> list[Array]:
    """Return the coordinates, each with a last axis of length 1 to broadcast against data."""
    return [x[..., j : j + 1] for j in range(x.shape[-1])]


def join(*parts: Array) -> Array:
    """Put groups of residuals side by side."""
    return np.concatenate(parts, axis=-1)


def total(terms: Array) -> Array:
    """Sum along the last axis, and keep it."""
    summed: Array = terms.sum(axis=-1, keepdims=True)
    return summed
