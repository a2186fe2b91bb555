"""Time `minimize` against `directsearch`, and `import zoverify` against `import numpy`.

Run it as ``python benchmarks/black_box.py``, with ``pip install directsearch``. The two sides of
each ratio take turns, and each is given its least CPU time, which other work disturbs least.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import directsearch
import numpy as np

import zoverify as zv

N = 16
EVALUATIONS = 5000
REPEATS = 7
X0 = np.zeros(N)
CENTRE = np.linspace(1.0, 2.0, N)
WEIGHTS = np.logspace(0.0, 3.0, N)


def cheap(x: np.ndarray) -> float:
    """A quadratic that neither library solves within the budget."""
    d = x - CENTRE
    return float(d @ (WEIGHTS * d))


def ours(method: str, **options: object) -> int:
    """Run one of our methods, and return its evaluations."""
    return zv.minimize(cheap, X0, method, seed=0, max_evals=EVALUATIONS, options=options).nfev


def theirs(solve: Callable[..., Any]) -> int:
    """Run one of their methods, and return its evaluations."""
    return solve(cheap, X0, maxevals=EVALUATIONS).nf


def per_evaluation(run: Callable[[], int]) -> float:
    """Return the CPU seconds of a whole run, divided by its evaluations."""
    start = time.process_time()
    evaluations = run()
    return (time.process_time() - start) / evaluations


def import_time(statement: str) -> float:
    """Return the CPU seconds that a statement takes in a new interpreter."""
    code = f"from time import process_time as t; s = t(); {statement}; print(t() - s)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def compare(label: str, *sides: Callable[[], float], unit: float, target: float | None) -> None:
    """Print the least time of our side and of theirs, and the ratio."""
    mine, other = np.min([[side() for side in sides] for _ in range(REPEATS)], axis=0) / unit
    goal = f"(at most {target:g})" if target else ""
    print(f"{label:42}{mine:9.2f}{other:9.2f}{mine / other:8.2f}  {goal}")


def main() -> None:
    """Print the ratios."""
    print(f"{f'µs an evaluation, n = {N}':42}{'zoverify':>9}{'theirs':>9}{'ratio':>8}")
    stp, search = directsearch.solve_stp, directsearch.solve_directsearch
    for label, mine, solve in [
        ("stp", partial(ours, "stp"), stp),
        ("direct-search", partial(ours, "direct-search"), search),
        ("  with complete polling", partial(ours, "direct-search", polling="complete"), search),
    ]:
        sides = partial(per_evaluation, mine), partial(per_evaluation, partial(theirs, solve))
        compare(label, *sides, unit=1e-6, target=1)
    print(f"{'ms to import':42}{'zoverify':>9}{'numpy':>9}")
    for statement, target in [("import zoverify", 2), ("from zoverify import minimize", None)]:
        sides = partial(import_time, statement), partial(import_time, "import numpy")
        compare(statement, *sides, unit=1e-3, target=target)


if __name__ == "__main__":
    main()
