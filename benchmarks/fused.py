"""RG on Nesterov's quadratic as one compiled loop: what giving up all generality would gain."""

import numba
import numpy as np
from numpy.random import SFC64
from numpy.typing import NDArray

from zoverify.core.arrays import Array
from zoverify.core.kernels import ziggurat


@numba.njit(fastmath=True)  # type: ignore[untyped-decorator]
def _loop(words: NDArray[np.uint64], runs: int, n: int, iterations: int, h: float) -> Array:
    # A zero at each end spares the gradient its special cases.
    points, directions = np.zeros((runs, n + 2)), np.empty((runs, n))
    for _ in range(iterations):
        ziggurat(words, directions.reshape(-1))
        for run in range(runs):
            x, u = points[run], directions[run]
            slope = -u[0]
            for i in range(n):
                slope += (2 * x[i + 1] - x[i] - x[i + 2]) * u[i]
            for i in range(n):
                x[i + 1] -= h * slope * u[i]
    return points[:, 1:-1]


def fused_rg(seed: int, runs: int, n: int, iterations: int, h: float) -> Array:
    """Return the last iterates, for the directions that `simulate` draws, from the same sampler."""
    last: Array = _loop(SFC64(seed).state["state"]["state"], runs, n, iterations, h)
    return last
