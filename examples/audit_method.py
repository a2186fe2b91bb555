"""Audit an optimiser, and one whose steps never shrink: ``python audit_method.py``.

From the shell: ``zoverify audit audit_method.py:three_points --like stp``.
"""

from functools import partial

import numpy as np

import zoverify as zv


def three_points(f, x, rng, iterations, step, decay=0.5):
    """Run the stochastic three points method."""
    fx = f(x)
    for k in range(iterations):
        s = rng.standard_normal(len(x))
        s *= step / (k + 1) ** decay / np.linalg.norm(s)
        for y in (x + s, x - s):
            if (fy := f(y)) < fx:
                x, fx = y, fy
    return x


if __name__ == "__main__":
    print(zv.audit_method(three_points, like="stp"))
    print(zv.audit_method(partial(three_points, decay=0), like="stp", only="pseudocode"))
