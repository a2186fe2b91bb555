"""`minimize` against the package directsearch, and `import zoverify` against `import numpy`.

Run it as ``python -m benchmarks.black_box``, with the ``bench`` extra.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np
from directsearch import solve_directsearch, solve_stp

import zoverify as zv
from benchmarks.timing import Figure, best_seconds, show
from zoverify.core.arrays import Array

N = 16
EVALUATIONS = 5000
X0 = np.zeros(N)
CENTRE = np.linspace(1.0, 2.0, N)
WEIGHTS = np.logspace(0.0, 3.0, N)


def cheap(x: Array) -> float:
    """A quadratic on which both libraries spend thousands of evaluations."""
    d = x - CENTRE
    return float(d @ (WEIGHTS * d))


def against_directsearch() -> Iterator[Figure]:
    """Compare the time of a whole run, divided by its evaluations."""
    for name, options, solve in [
        ("stp", {}, solve_stp),
        ("direct-search", {}, solve_directsearch),
        ("direct-search", {"polling": "complete"}, solve_directsearch),
    ]:
        ours = partial(zv.minimize, cheap, X0, name, seed=0, max_evals=EVALUATIONS, options=options)
        theirs = partial(solve, cheap, X0, maxevals=EVALUATIONS)
        mine, other = np.divide(best_seconds(ours, theirs, repeats=15), [ours().nfev, theirs().nf])
        label = ", ".join([name, *options.values()])
        yield Figure(f"{label}: time an evaluation, n = {N}", 1e6 * mine, "µs")
        yield Figure(f"{label}: that ÷ directsearch's", mine / other, most=1)


def _seconds(statement: str) -> float:
    """Return the CPU time of a statement in a new interpreter."""
    code = f"from time import process_time as t; s = t(); {statement}; print(t() - s)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def against_numpy() -> Iterator[Figure]:
    """Compare imports. The first use of `minimize` also loads `scipy.optimize`."""
    statements = ["import numpy", "import zoverify", "from zoverify import minimize"]
    numpy, bare, used = np.min([list(map(_seconds, statements)) for _ in range(5)], axis=0)
    yield Figure("import zoverify ÷ import numpy", bare / numpy, most=2)
    yield Figure("from zoverify import minimize ÷ import numpy", used / numpy)


if __name__ == "__main__":
    sys.exit(show(chain(against_directsearch(), against_numpy())))
