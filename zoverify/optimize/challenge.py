"""Looks for a way down that no axis shows: along a kink, a wall or a narrow valley.

It is a short run of an evolution strategy that learns the shape of its steps, with the settings of
Hansen's tutorial on CMA-ES. A library's would not take its randomness from the run's generator.
"""

import math

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Values
from zoverify.core.random import normal

# It gives up once its steps have shrunk by this factor without finding a lower point.
_SHRINK = 1e-3
# Past this n the steps keep their shape, which would cost n² numbers to learn.
_LARGEST_LEARNT = 100


class _Strategy:
    """A normal law of steps around a mean, moved towards the better half of each generation."""

    def __init__(self, mean: Array, widths: Array) -> None:
        n = len(mean)
        self.mean, self.widths, self.sigma, self.size = mean, widths, 1.0, 6 + int(3 * math.log(n))
        weights = math.log((self.size + 1) / 2) - np.log(np.arange(1.0, self.size // 2 + 1))
        self._weights = weights / weights.sum()
        self._mass = mass = 1 / float(self._weights @ self._weights)
        self._rates = ((mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + 2 * mass / n))
        self._one = 2 / ((n + 1.3) ** 2 + mass)
        self._many = min(2 * (mass - 2 + 1 / mass) / ((n + 2) ** 2 + mass), 1 - self._one)
        self._paths = np.zeros((2, n))
        self._root = np.eye(n) if n <= _LARGEST_LEARNT else None

    @property
    def spread(self) -> float:
        """The longest step, as a multiple of the first ones."""
        return self.sigma * (1.0 if self._root is None else float(np.abs(self._root).max()))

    def shaped(self, z: Array) -> Array:
        return z if self._root is None else z @ self._root

    def points(self, z: Array) -> Array:
        return self.mean + self.sigma * self.widths * self.shaped(z)

    def learn(self, best: Array) -> None:
        """Take the normals of the better half, the best first."""
        n, z, y = len(self.mean), self._weights @ best, self.shaped(best)
        self.mean = self.points(z)
        for path, rate, step in zip(self._paths, self._rates, (z, self._weights @ y), strict=True):
            path += math.sqrt(rate * (2 - rate) * self._mass) * step - rate * path
        if self._root is not None:
            cover = (1 - self._one - self._many) * self._root @ self._root
            cover += self._one * np.outer(self._paths[1], self._paths[1])
            values, axes = np.linalg.eigh(cover + self._many * (y.T * self._weights) @ y)
            self._root = (axes * np.sqrt(np.maximum(values, 1e-16 * values[-1]))) @ axes.T
        length = float(np.linalg.norm(self._paths[0])) / (math.sqrt(n) * (1 - 1 / (4 * n)))
        self.sigma *= math.exp(min(self._rates[0] / (1 + self._rates[0]) * (length - 1), 1.0))


def challenge(
    x: Array, level: float, visible: float, widths: Array, tol: float, rng: Generator
) -> Asking[bool]:
    """Tell whether a point beyond `tol` from x is visibly under `level`. If so, follow it down."""
    strategy, found, n = _Strategy(x, widths), False, len(x)
    record, idle, flat = math.inf, 0, 0
    while idle < 20 * (n + 4) and flat < 3 and strategy.spread < 1e20:
        z = normal(rng, (strategy.size, n))
        points = strategy.points(z)
        (values,) = yield Values((points[:, None],))
        values = values.ravel()
        order = np.argsort(values, kind="stable")
        lowest = float(values[order[0]])
        found |= lowest < level - visible and np.abs(points[order[0]] - x).max() > 4 * tol
        idle, record = (0, lowest) if lowest < record - visible else (idle + 1, record)
        if lowest == math.inf:
            strategy.sigma /= 2
        else:
            flat = (flat + 1) * (values[order[-1]] - lowest <= visible)
            strategy.learn(z[order[: strategy.size // 2]])
        if strategy.spread * widths.max() < tol or (strategy.spread < _SHRINK and not found):
            break
    return found
