"""How time and memory grow with the size of a simulation: ``python -m benchmarks.growth``."""

import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import zoverify as zv
from benchmarks.timing import Figure, best_seconds, kernels, show

BASE = {"runs": 1024, "iterations": 100, "n": 16}


def simulation(
    method: str, runs: int, iterations: int, n: int
) -> tuple[Callable[[], object], Callable[[], object]]:
    """Return a call that keeps the last points, and one that keeps only the mean gap."""
    problem = zv.problems.nesterov_quadratic(n)
    run = partial(zv.simulate, method, problem, runs=runs, iterations=iterations)
    return run, partial(run, observe=problem.gap)


def peak_bytes(call: Callable[[], object]) -> int:
    """Return the most memory that a call holds at once."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def figures() -> Iterator[Figure]:
    """Make each size ten times as large in turn."""
    for method in ("rg", "stp"):
        base, base_observed = simulation(method, **BASE)
        for name, size in BASE.items():
            larger, observed = simulation(method, **BASE | {name: 10 * size})
            with kernels(on=False):
                before, after = best_seconds(base, larger, repeats=5)
                memory = peak_bytes(observed) / peak_bytes(base_observed)
            yield Figure(f"{method.upper()}, 10 × {name}: time", after / before, most=12)
            if name != "n":
                yield Figure(f"{method.upper()}, 10 × {name}: memory", memory, most=1.2)


if __name__ == "__main__":
    sys.exit(show(figures()))
