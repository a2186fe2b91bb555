"""The problems of a fixed size that need no table of data."""

import math

import numpy as np

from zoverify.core.arrays import Array
from zoverify.problems.mgh.definition import SumOfSquares, join, split

_TEN = np.arange(1.0, 11)
_GULF_T = np.arange(1.0, 100) / 100
_GULF_Y = 25 + (-50 * np.log(_GULF_T)) ** (2 / 3)
_DENNIS_T = np.arange(1.0, 21) / 5
_BIGGS_T = np.arange(1.0, 14) / 10
_BIGGS_Y = np.exp(-_BIGGS_T) - 5 * np.exp(-10 * _BIGGS_T) + 3 * np.exp(-4 * _BIGGS_T)


def _rosenbrock(x: Array) -> Array:
    """Return Rosenbrock's residuals, for each pair of coordinates."""
    a, b = x[..., 0::2], x[..., 1::2]
    return join(10 * (b - a * a), 1 - a)


def _powell_singular(x: Array) -> Array:
    """Return the residuals of Powell's singular function, for each four coordinates."""
    a, b, c, d = (x[..., j::4] for j in range(4))
    return join(a + 10 * b, math.sqrt(5) * (c - d), (b - 2 * c) ** 2, math.sqrt(10) * (a - d) ** 2)


def _freudenstein_roth(x: Array) -> Array:
    a, b = split(x)
    return join(a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b)


def _powell_badly_scaled(x: Array) -> Array:
    a, b = split(x)
    return join(1e4 * a * b - 1, np.exp(-a) + np.exp(-b) - 1.0001)


def _brown_badly_scaled(x: Array) -> Array:
    a, b = split(x)
    return join(a - 1e6, b - 2e-6, a * b - 2)


def _beale(x: Array) -> Array:
    a, b = split(x)
    return join(1.5 - a * (1 - b), 2.25 - a * (1 - b * b), 2.625 - a * (1 - b * b * b))


def _jennrich_sampson(x: Array) -> Array:
    a, b = split(x)
    r: Array = 2 + 2 * _TEN - np.exp(_TEN * a) - np.exp(_TEN * b)
    return r


def _helical_valley(x: Array) -> Array:
    a, b, c = split(x)
    # The turn, from −¼ to ¾, is measured from the nearer axis so that a = 0 is no special case.
    from_first = np.arctan(b / a) / (2 * np.pi) + 0.5 * (a.real < 0)
    second = np.where(b.real > 0, 0.25, np.where(a.real < 0, 0.75, -0.25))
    from_second = second - np.arctan(a / b) / (2 * np.pi)
    turn = np.where(np.abs(a.real) > np.abs(b.real), from_first, from_second)
    return join(10 * (c - 10 * turn), 10 * (np.sqrt(a * a + b * b) - 1), c)


def _gulf(x: Array) -> Array:
    a, b, c = split(x)
    offset = _GULF_Y - b
    r: Array = np.exp(-((offset * np.sign(offset.real)) ** c) / a) - _GULF_T
    return r


def _box(x: Array) -> Array:
    (a, b, c), t = split(x), _TEN / 10
    r: Array = np.exp(-t * a) - np.exp(-t * b) - c * (np.exp(-t) - np.exp(-10 * t))
    return r


def _wood(x: Array) -> Array:
    a, b, c, d = split(x)
    valleys = (10 * (b - a * a), 1 - a, math.sqrt(90) * (d - c * c), 1 - c)
    return join(*valleys, math.sqrt(10) * (b + d - 2), (b - d) / math.sqrt(10))


def _brown_dennis(x: Array) -> Array:
    (a, b, c, d), t = split(x), _DENNIS_T
    return (a + t * b - np.exp(t)) ** 2 + (c + d * np.sin(t) - np.cos(t)) ** 2


def _biggs(x: Array) -> Array:
    (a, b, c, d, e, f), t = split(x), _BIGGS_T
    r: Array = c * np.exp(-t * a) - d * np.exp(-t * b) + f * np.exp(-t * e) - _BIGGS_Y
    return r


SMALL = {
    1: SumOfSquares("Rosenbrock", _rosenbrock, [-1.2, 1], 0.0, [1, 1]),
    2: SumOfSquares("Freudenstein and Roth", _freudenstein_roth, [0.5, -2], 0.0, [5, 4]),
    3: SumOfSquares("Powell badly scaled", _powell_badly_scaled, [0, 1]),
    4: SumOfSquares("Brown badly scaled", _brown_badly_scaled, [1, 1], 0.0, [1e6, 2e-6]),
    5: SumOfSquares("Beale", _beale, [1, 1], 0.0, [3, 0.5]),
    6: SumOfSquares("Jennrich and Sampson", _jennrich_sampson, [0.3, 0.4], 124.362),
    7: SumOfSquares("helical valley", _helical_valley, [-1, 0, 0], 0.0, [1, 0, 0]),
    11: SumOfSquares("Gulf research and development", _gulf, [5, 2.5, 0.15], 0.0, [50, 25, 1.5]),
    12: SumOfSquares("Box three-dimensional", _box, [0, 10, 20], 0.0, [1, 10, 1]),
    13: SumOfSquares("Powell singular", _powell_singular, [3, -1, 0, 1], 0.0, [0, 0, 0, 0]),
    14: SumOfSquares("Wood", _wood, [-3, -1, -3, -1], 0.0, [1, 1, 1, 1]),
    16: SumOfSquares("Brown and Dennis", _brown_dennis, [25, 5, -5, -1], 85822.2),
    18: SumOfSquares("Biggs EXP6", _biggs, [1, 2, 1, 1, 1, 1], 0.0, [1, 10, 1, 5, 4, 3]),
}
