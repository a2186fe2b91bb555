"""The linear problems, in n variables and m ≥ n residuals."""

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.inputs import require_count
from zoverify.problems.mgh.definition import SumOfSquares, join, total


def _full_rank(n: int, m: int) -> SumOfSquares:
    def residuals(x: Array) -> Array:
        return join(x, np.zeros((*x.shape[:-1], m - n))) - 2 / m * total(x) - 1

    return SumOfSquares("linear, full rank", residuals, np.ones(n), float(m - n), -np.ones(n))


def _outer(name: str, rows: Array, columns: Array, minimum: float) -> SumOfSquares:
    return SumOfSquares(
        name, lambda x: rows * total(columns * x) - 1, np.ones(len(columns)), minimum
    )


def _rank_1(n: int, m: int) -> SumOfSquares:
    minimum = m * (m - 1) / (2 * (2 * m + 1))
    return _outer("linear, rank 1", np.arange(1.0, m + 1), np.arange(1.0, n + 1), minimum)


def _zero_edges(n: int, m: int) -> SumOfSquares:
    require_count("n", n, 3)
    rows, columns = np.pad(np.arange(1.0, m - 1), 1), np.pad(np.arange(2.0, n), 1)
    minimum = (m * m + 3 * m - 6) / (2 * (2 * m - 3))
    return _outer("linear, rank 1, with zero columns and rows", rows, columns, minimum)


LINEAR = {32: _full_rank, 33: _rank_1, 34: _zero_edges}
