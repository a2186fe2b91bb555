"""The nonlinear problems whose dimension can be chosen."""

import math
from collections.abc import Callable

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError
from zoverify.core.limits import KEPT, require_at_most
from zoverify.problems.mgh import small
from zoverify.problems.mgh.definition import SumOfSquares, join, total

_PENALTY = math.sqrt(1e-5)


def _grid(n: int) -> Array:
    """Return the n inner points of an even grid on [0, 1]."""
    return np.arange(1.0, n + 1) / (n + 1)


def _neighbours(x: Array) -> tuple[Array, Array]:
    """Return xᵢ₋₁ and xᵢ₊₁, with zeros past the ends."""
    zero = np.zeros_like(x[..., :1])
    return join(zero, x[..., :-1]), join(x[..., 1:], zero)


def _watson(n: int) -> SumOfSquares:
    if not 2 <= n <= 31:
        raise InputError(f"Watson's function needs n from 2 to 31, not {n}")
    powers = (np.arange(1.0, 30) / 29) ** np.arange(n)[:, None]
    slopes = np.arange(1.0, n)[:, None] * powers[:-1]

    def residuals(x: Array) -> Array:
        first, second = x[..., :1], x[..., 1:2]
        return join(x[..., 1:] @ slopes - (x @ powers) ** 2 - 1, first, second - first**2 - 1)

    minimum = {6: 2.28767e-3, 9: 1.39976e-6, 12: 4.72238e-10}.get(n)
    return SumOfSquares("Watson", residuals, np.zeros(n), minimum)


def _extended(block: SumOfSquares, n: int) -> SumOfSquares:
    size = np.size(block.x0)
    if n % size:
        raise InputError(f"the extended {block.name} function needs n to be a multiple of {size}")
    x0, x_star = (np.resize(np.asarray(x), n) for x in (block.x0, block.x_star))
    return SumOfSquares(f"extended {block.name}", block.residuals, x0, 0.0, x_star)


def _penalty_1(n: int) -> SumOfSquares:
    def residuals(x: Array) -> Array:
        return join(_PENALTY * (x - 1), total(x * x) - 0.25)

    minimum = {4: 2.24997e-5, 10: 7.08765e-5}.get(n)
    return SumOfSquares("penalty I", residuals, np.arange(1, n + 1), minimum)


def _penalty_2(n: int) -> SumOfSquares:
    y = np.exp(np.arange(2, n + 1) / 10) + np.exp(np.arange(1, n) / 10)
    weights = np.arange(float(n), 0, -1)

    def residuals(x: Array) -> Array:
        e = np.exp(x / 10)
        small_terms = join(e[..., 1:] + e[..., :-1] - y, e[..., 1:] - math.exp(-0.1))
        return join(x[..., :1] - 0.2, _PENALTY * small_terms, total(weights * x * x) - 1)

    minimum = {4: 9.37629e-6, 10: 2.93660e-4}.get(n)
    return SumOfSquares("penalty II", residuals, np.full(n, 0.5), minimum)


def _variably_dimensioned(n: int) -> SumOfSquares:
    j = np.arange(1.0, n + 1)

    def residuals(x: Array) -> Array:
        moment = total(j * (x - 1))
        return join(x - 1, moment, moment * moment)

    return SumOfSquares("variably dimensioned", residuals, 1 - j / n, 0.0, np.ones(n))


def _trigonometric(n: int) -> SumOfSquares:
    i = np.arange(1.0, n + 1)

    def residuals(x: Array) -> Array:
        drop = 1 - np.cos(x)
        r: Array = total(drop) + i * drop - np.sin(x)
        return r

    return SumOfSquares("trigonometric", residuals, np.full(n, 1 / n), 0.0, np.zeros(n))


def _brown_almost_linear(n: int) -> SumOfSquares:
    def residuals(x: Array) -> Array:
        return join(x[..., :-1] + total(x) - (n + 1), x.prod(axis=-1, keepdims=True) - 1)

    return SumOfSquares("Brown almost-linear", residuals, np.full(n, 0.5), 0.0, np.ones(n))


def _cubes(x: Array, t: Array) -> Array:
    """Return the source term that the boundary value problem and its integral form share."""
    shifted = x + t + 1
    return shifted * shifted * shifted


def _boundary_value(n: int) -> SumOfSquares:
    t = _grid(n)

    def residuals(x: Array) -> Array:
        before, after = _neighbours(x)
        return 2 * x - before - after + _cubes(x, t) / (2 * (n + 1) ** 2)

    return SumOfSquares("discrete boundary value", residuals, t * (t - 1))


def _integral_equation(n: int) -> SumOfSquares:
    t = _grid(n)

    def residuals(x: Array) -> Array:
        cubes = _cubes(x, t)
        below, right = np.cumsum(t * cubes, axis=-1), (1 - t) * cubes
        above = total(right) - np.cumsum(right, axis=-1)
        return x + ((1 - t) * below + t * above) / (2 * (n + 1))

    return SumOfSquares("discrete integral equation", residuals, t * (t - 1))


def _broyden_tridiagonal(n: int) -> SumOfSquares:
    def residuals(x: Array) -> Array:
        before, after = _neighbours(x)
        return (3 - 2 * x) * x - before - 2 * after + 1

    return SumOfSquares("Broyden tridiagonal", residuals, np.full(n, -1))


def _broyden_banded(n: int) -> SumOfSquares:
    def residuals(x: Array) -> Array:
        coupling = x * (1 + x)
        r = x * (2 + 5 * x * x) + 1
        r[..., :-1] -= coupling[..., 1:]
        for lag in range(1, 6):
            r[..., lag:] -= coupling[..., :-lag]
        return r

    return SumOfSquares("Broyden banded", residuals, np.full(n, -1))


def _chebyquad(n: int) -> SumOfSquares:
    require_at_most("the number n² of terms in Chebyquad", n * n, KEPT)
    integrals = np.array([0.0 if i % 2 else 1 / (1 - i * i) for i in range(1, n + 1)])

    def residuals(x: Array) -> Array:
        means: Array = np.polynomial.chebyshev.chebvander(2 * x - 1, n).mean(axis=-2)
        r: Array = means[..., 1:] - integrals
        return r

    # Exact quadratures with equal weights exist only for n ≤ 7 and n = 9.
    minimum = None if n > 9 else 3.51687e-3 if n == 8 else 0.0
    return SumOfSquares("Chebyquad", residuals, _grid(n), minimum)


# Each with its default dimension.
SCALABLE: dict[int, tuple[Callable[[int], SumOfSquares], int]] = {
    20: (_watson, 6),
    21: (lambda n: _extended(small.SMALL[1], n), 10),
    22: (lambda n: _extended(small.SMALL[13], n), 12),
    23: (_penalty_1, 10),
    24: (_penalty_2, 10),
    25: (_variably_dimensioned, 10),
    26: (_trigonometric, 10),
    27: (_brown_almost_linear, 10),
    28: (_boundary_value, 10),
    29: (_integral_equation, 10),
    30: (_broyden_tridiagonal, 10),
    31: (_broyden_banded, 10),
    35: (_chebyquad, 8),
}
