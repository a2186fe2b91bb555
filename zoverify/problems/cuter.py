"""Five convex problems of the CUTEr collection. Three are those of Moré, Garbow and Hillstrom."""

from collections.abc import Callable

import numpy as np

from zoverify.core.arrays import Array
from zoverify.problems.mgh import mgh
from zoverify.problems.mgh.definition import SumOfSquares, join
from zoverify.problems.problem import Problem


def dqrtic(n: int) -> Problem:
    """Return Σ (xᵢ − i)⁴, started at 2."""
    x_star = np.arange(1.0, n + 1)
    start = np.full(n, 2.0)
    return SumOfSquares("dqrtic", lambda x: (x - x_star) ** 2, start, x_star=x_star).problem()


def nondquar(n: int) -> Problem:
    """Return (x₁ − x₂)² + (xₙ₋₁ − xₙ)² + Σ (xᵢ + xᵢ₊₁ + xₙ)⁴ over i ≤ n − 2, from (1, −1, …)."""

    def residuals(x: Array) -> Array:
        sums = x[..., :-2] + x[..., 1:-1] + x[..., -1:]
        return join(x[..., :1] - x[..., 1:2], x[..., -2:-1] - x[..., -1:], sums**2)

    start = np.resize([1.0, -1.0], n)
    return SumOfSquares("nondquar", residuals, start, x_star=np.zeros(n)).problem()


CUTER: dict[str, Callable[[int], Problem]] = {
    "arglinc": lambda n: mgh(34, n),
    "dqrtic": dqrtic,
    "vardim": lambda n: mgh(25, n),
    "nondquar": nondquar,
    "powellsg": lambda n: mgh(22, n),
}
