"""RG on Nesterov's quadratic as one compiled loop: what giving up all generality would gain."""

import numba
import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array


@numba.njit(cache=True, fastmath=True)  # type: ignore[untyped-decorator]
def fused_rg(rng: Generator, runs: int, n: int, iterations: int, h: float) -> Array:
    """Return the last iterates. A single run draws the directions that `simulate` would."""
    result, u = np.empty((runs, n)), np.empty(n)
    for run in range(runs):
        # A zero at each end spares the gradient its special cases.
        x = np.zeros(n + 2)
        for _ in range(iterations):
            for i in range(n):
                u[i] = rng.standard_normal()
            slope = -u[0]
            for i in range(n):
                slope += (2 * x[i + 1] - x[i] - x[i + 2]) * u[i]
            for i in range(n):
                x[i + 1] -= h * slope * u[i]
        result[run] = x[1:-1]
    return result
