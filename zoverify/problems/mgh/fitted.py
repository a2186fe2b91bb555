"""The problems that fit a model to a table of data."""

import numpy as np

from zoverify.core.arrays import Array
from zoverify.problems.mgh.definition import SumOfSquares, split

# fmt: off
_BARD = np.array([
    0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.10, 4.39,
])
_BELL = np.array([
    9, 44, 175, 540, 1295, 2420, 3521, 3989, 3521, 2420, 1295, 540, 175, 44, 9,
]) / 1e4
_MEYER = np.array([
    34780.0, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820,
    3307, 2872,
])
_KOWALIK_U = np.array([4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625])
_KOWALIK_Y = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
_OSBORNE_1 = np.array([
    844, 908, 932, 936, 925, 908, 881, 850, 818, 784, 751, 718, 685, 658, 628, 603, 580, 558, 538,
    522, 506, 490, 478, 467, 457, 448, 438, 431, 424, 420, 414, 411, 406,
]) / 1e3
_OSBORNE_2 = np.array([
    1366, 1191, 1112, 1013, 991, 885, 831, 847, 786, 725, 746, 679, 608, 655, 616, 606, 602, 626,
    651, 724, 649, 649, 694, 644, 624, 661, 612, 558, 533, 495, 500, 423, 395, 375, 372, 391, 396,
    405, 428, 429, 523, 562, 607, 653, 672, 708, 633, 668, 645, 632, 591, 559, 597, 625, 739, 710,
    729, 720, 636, 581, 428, 292, 162, 98, 54,
]) / 1e3
# fmt: on


def _bard(x: Array) -> Array:
    (a, b, c), u = split(x), np.arange(1.0, 16)
    r: Array = _BARD - a - u / ((16 - u) * b + np.minimum(u, 16 - u) * c)
    return r


def _gaussian(x: Array) -> Array:
    (a, b, c), t = split(x), np.arange(3.5, -4, -0.5)
    r: Array = a * np.exp(-b * (t - c) ** 2 / 2) - _BELL
    return r


def _meyer(x: Array) -> Array:
    (a, b, c), t = split(x), np.arange(50.0, 130, 5)
    r: Array = a * np.exp(b / (t + c)) - _MEYER
    return r


def _kowalik_osborne(x: Array) -> Array:
    (a, b, c, d), u = split(x), _KOWALIK_U
    r: Array = _KOWALIK_Y - a * u * (u + b) / (u * (u + c) + d)
    return r


def _osborne_1(x: Array) -> Array:
    (a, b, c, d, e), t = split(x), np.arange(0.0, 330, 10)
    r: Array = _OSBORNE_1 - (a + b * np.exp(-t * d) + c * np.exp(-t * e))
    return r


def _osborne_2(x: Array) -> Array:
    p, t = split(x), np.arange(65.0) / 10
    peaks = (p[j] * np.exp(-((t - p[j + 7]) ** 2) * p[j + 4]) for j in (1, 2, 3))
    r: Array = _OSBORNE_2 - sum(peaks, p[0] * np.exp(-t * p[4]))
    return r


FITTED = {
    8: SumOfSquares("Bard", _bard, [1, 1, 1], 8.21487e-3),
    9: SumOfSquares("Gaussian", _gaussian, [0.4, 1, 0], 1.12793e-8),
    10: SumOfSquares("Meyer", _meyer, [0.02, 4000, 250], 87.9458),
    15: SumOfSquares(
        "Kowalik and Osborne", _kowalik_osborne, [0.25, 0.39, 0.415, 0.39], 3.07505e-4
    ),
    17: SumOfSquares("Osborne 1", _osborne_1, [0.5, 1.5, -1, 0.01, 0.02], 5.46489e-5),
    19: SumOfSquares(
        "Osborne 2", _osborne_2, [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], 4.01377e-2
    ),
}
