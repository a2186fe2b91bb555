"""Exact moments of uniform directions, and the law of the mini-batch estimator on quadratics."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import erfc

from zoverify.core.arrays import Array
from zoverify.exact.gaussian import norm_moment
from zoverify.exact.quadratic import EstimatorMoments, descent_moments, gaussian_moments


def _integral(function: Callable[[float], float], end: float) -> float:
    from scipy.integrate import quad

    return quad(function, 0.0, end, epsabs=0.0, epsrel=1e-12, limit=200)[0]


def coordinate_moment(n: int, order: float) -> float:
    """Return E|eᵢ|^order for e uniform on the sphere, by quadrature over the latitude.

    Examples
    --------
    >>> round(coordinate_moment(3, 1), 12)
    0.5
    """
    if n == 1:
        return 1.0
    # In many dimensions all the mass lies this near the equator.
    end = min(math.pi / 2, (math.sqrt(order) + 10) / math.sqrt(n))
    total = _integral(lambda phi: math.cos(phi) ** (n - 2), end)
    return _integral(lambda phi: math.sin(phi) ** order * math.cos(phi) ** (n - 2), end) / total


def largest_coordinate_moment(n: int, order: float) -> float:
    """Return E‖e‖∞^order for e uniform on the sphere.

    A Gaussian vector is e times an independent length, and the largest of its coordinates has a
    known law.
    """

    def tail(size: float) -> float:
        beyond = -math.expm1(n * math.log1p(-erfc(size / math.sqrt(2))))
        return order * math.pow(size, order - 1) * beyond

    return _integral(tail, 12.0) / norm_moment(n, order)


def mini_batch_moments(eigenvalues: Array, mu: float, variance: float = 0.0) -> EstimatorMoments:
    """Return the law of nG, where the batch's mean gradient has this isotropic `variance`.

    Moments of order 4 and 6 on the sphere are the Gaussian ones, divided by n(n + 2) and by
    n(n + 2)(n + 4).
    """
    n, gaussian = len(eigenvalues), gaussian_moments(eigenvalues, mu)
    shrink = n / (n + 2)
    floor = gaussian.floor * shrink / (n + 4) + variance
    return EstimatorMoments(eigenvalues, gaussian.own * shrink, gaussian.shared * shrink, floor)


def average_moments(
    oracle: EstimatorMoments, start: Array, step: float, count: int
) -> Iterator[Array]:
    """Yield the mean squares of the average of x₀ … x_(N−1), for N = 1 … `count`.

    The iterates follow x ← x − hG(x). With s their sum so far, E[s·x] shrinks as E x does.
    """
    ss, sx = np.zeros((2, len(start)))
    for k, xx in enumerate(descent_moments(oracle, start, [step] * (count - 1)), 1):
        ss, sx = ss + 2 * sx + xx, (1 - step * oracle.eigenvalues) * (sx + xx)
        yield ss / k**2
