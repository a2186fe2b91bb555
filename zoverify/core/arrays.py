"""Batches of vectors: the last axis is the space, and the others are independent runs."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Shape = tuple[int, ...]


def dot(a: Array, b: Array) -> Array:
    """Return the inner products along the last axis."""
    product: Array = np.einsum("...i,...i->...", a, b)
    return product


def norm(a: Array) -> Array:
    """Return the Euclidean norms along the last axis."""
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Normalise along the last axis, leaving zero vectors as they are."""
    length = norm(a)[..., None]
    return a / np.where(length > 0, length, 1.0)
