"""The metric B, which gives points the norm ⟨Bx, x⟩^½ and gradients the dual norm."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array, norm
from zoverify.core.inputs import InputError


def _apply(matrix: Array | None, x: Array) -> Array:
    if matrix is None:
        return x
    return x * matrix if matrix.ndim == 1 else x @ matrix


@dataclass(frozen=True, eq=False)
class Metric:
    """The norm √⟨Bx, x⟩ of a positive definite matrix B. Make it with ``Metric.of(B)``.

    `root` is B's symmetric square root: None for the identity, and a vector if it is diagonal.

    Examples
    --------
    >>> float(Metric.of([4.0, 1.0]).norm(np.array([2.0, 3.0])))
    5.0
    """

    root: Array | None = None
    inverse_root: Array | None = None

    @classmethod
    def of(cls, matrix: ArrayLike) -> "Metric":
        """Make the metric of a positive definite matrix, or of a positive diagonal."""
        b = np.asarray(matrix, dtype=float)
        if b.ndim == 1 and np.all(np.isfinite(b) & (b > 0)):
            return cls(np.sqrt(b), 1 / np.sqrt(b))
        if b.ndim == 2 and b.shape[0] == b.shape[1] and np.allclose(b, b.T, 0, 1e-10 * b.max()):
            values, vectors = np.linalg.eigh(b)
            if values[0] > 0:
                roots = np.sqrt(values)
                return cls((vectors * roots) @ vectors.T, (vectors / roots) @ vectors.T)
        raise InputError("a metric is a symmetric positive definite matrix or a positive diagonal")

    @property
    def is_identity(self) -> bool:
        """Whether B = I."""
        return self.root is None

    def whiten(self, x: Array) -> Array:
        """Return B^½ x: the point in coordinates where the norm is Euclidean."""
        return _apply(self.root, x)

    def colour(self, z: Array) -> Array:
        """Return B^-½ z, the inverse of `whiten`."""
        return _apply(self.inverse_root, z)

    def lower(self, x: Array) -> Array:
        """Return Bx."""
        return self.whiten(self.whiten(x))

    def lift(self, g: Array) -> Array:
        """Return B⁻¹g."""
        return self.colour(self.colour(g))

    def norm(self, x: Array) -> Array:
        """Return the norms of points."""
        return norm(self.whiten(x))

    def dual_norm(self, g: Array) -> Array:
        """Return the norms of gradients."""
        return norm(self.colour(g))


IDENTITY = Metric()
