"""Batches of vectors: the last axis is the space, and the others are independent runs."""

import numpy as np
from numpy.typing import NDArray

from zoverify.core import fast

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Shape = tuple[int, ...]


def dot(a: Array, b: Array) -> Array:
    """Return the inner products along the last axis."""
    single = type(a) is type(b) is np.ndarray and a.ndim == 1 and a.shape == b.shape
    # For two single vectors, `einsum` takes several times as long to start as `dot` to finish.
    product: Array = a.dot(b) if single else np.einsum("...i,...i->...", a, b)
    return product


def norm(a: Array) -> Array:
    """Return the Euclidean norms along the last axis."""
    return np.sqrt(dot(a, a))


def scale_rows(factors: Array, a: Array) -> Array:
    """Multiply each vector of `a` by its factor, in place, and return `a`."""
    if fast.pays(a.size) and a.flags.c_contiguous and factors.shape == a.shape[:-1]:
        from zoverify.core import kernels

        kernels.scale_rows(factors.ravel(), a.reshape(-1, a.shape[-1]))
    else:
        a *= factors[..., None]
    return a


def first_differences(a: Array) -> Array:
    """Return aᵢ − aᵢ₊₁ along the last axis, with a zero beyond its end."""
    # One pass over all the vectors end to end is three times as fast as a pass over each. It mixes
    # neighbours at their ends, which are then done again.
    flat, result = a.ravel(), np.empty(a.shape)
    np.subtract(flat[:-1], flat[1:], out=result.ravel()[:-1])
    result[..., -1] = a[..., -1]
    return result


def second_differences(a: Array) -> Array:
    """Return 2aᵢ − aᵢ₋₁ − aᵢ₊₁ along the last axis, with zeros beyond its ends."""
    if (n := a.shape[-1]) == 1:
        return 2 * a
    flat, result = a.ravel(), np.empty(a.shape)
    if fast.pays(a.size):
        from zoverify.core import kernels

        kernels.second_differences(flat.reshape(-1, n), result.reshape(-1, n))
        return result
    inner = np.multiply(flat[1:-1], 2, out=result.ravel()[1:-1])
    inner -= flat[:-2]
    inner -= flat[2:]
    result[..., 0] = 2 * a[..., 0] - a[..., 1]
    result[..., -1] = 2 * a[..., -1] - a[..., -2]
    return result


def unit(a: Array) -> Array:
    """Normalise along the last axis, leaving zero vectors as they are."""
    length = norm(a)[..., None]
    return a / np.where(length > 0, length, 1.0)
