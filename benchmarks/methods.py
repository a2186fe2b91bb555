"""The speed of the methods on one core: ``python -m benchmarks.methods``."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from directsearch import solve_stp

import zoverify as zv
from benchmarks.fused import fused_rg
from benchmarks.timing import Figure, best_seconds, kernels, show
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.simulation import Simulation

SIZES = (16, 256)
BLOCK, ITERATIONS = 2**14, 300


def simulation(
    method: str, n: int, *, fast: bool = False, iterations: int = ITERATIONS, **options: object
) -> Callable[[], Simulation]:
    """Return a call that runs one block of runs on Nesterov's quadratic."""
    problem = zv.problems.nesterov_quadratic(n)

    def run() -> Simulation:
        with kernels(on=fast):
            return zv.simulate(
                method, problem, runs=BLOCK // n, iterations=iterations, options=options
            )

    return run


def draw() -> None:
    """Draw the directions of such a block with NumPy, and do nothing with them."""
    rng = generator(0)
    for _ in range(ITERATIONS):
        rng.standard_normal(BLOCK)


def against_directsearch(n: int = 16, steps: int = 3000) -> Iterator[Figure]:
    """Compare STP's steps a second with those of the package directsearch."""

    def f(x: Array) -> float:
        return float(x @ x - x[1:] @ x[:-1] - x[0])

    def theirs() -> None:
        result = solve_stp(f, np.zeros(n), maxevals=2 * steps + 1, alpha_min=1e-300)
        assert result.nf >= 2 * steps

    other, *ours = best_seconds(theirs, simulation("stp", n), simulation("stp", n, fast=True))
    for label, seconds in zip(("", ", with fast"), ours, strict=True):
        ratio = (BLOCK // n * ITERATIONS / seconds) / (steps / other)
        yield Figure(f"STP steps a second ÷ directsearch's, n = {n}{label}", ratio, least=60)


def against_drawing(n: int) -> Iterator[Figure]:
    """Compare the methods' time with that of drawing their directions."""
    rivals = [simulation(m, n, fast=fast) for fast in (False, True) for m in ("rg", "stp")]
    floor, rg, stp, fast_rg, fast_stp = best_seconds(draw, *rivals)
    yield Figure(f"RG ÷ drawing, n = {n}", rg / floor, most=1.6)
    yield Figure(f"STP ÷ drawing, n = {n}", stp / floor, most=1.8)
    yield Figure(f"RG ÷ drawing, n = {n}, with fast", fast_rg / floor, most=1.6)
    yield Figure(f"STP ÷ drawing, n = {n}, with fast", fast_stp / floor, most=1.8)


def against_fusing(n: int) -> Iterator[Figure]:
    """Compare RG with a loop that is fused by hand, having checked that they are one method."""
    h = 1 / (16 * (n + 4))
    one = zv.simulate("rg", zv.problems.nesterov_quadratic(n), runs=1, iterations=50)
    np.testing.assert_allclose(fused_rg(generator(0), 1, n, 50, h), one.x, atol=1e-12)
    by_hand = partial(fused_rg, generator(0), BLOCK // n, n, ITERATIONS, h)
    fused, ours = best_seconds(by_hand, simulation("rg", n, fast=True))
    yield Figure(f"RG with fast ÷ a fused Numba loop, n = {n}", ours / fused, most=1.5)


def batching(n: int, iterations: int = 20) -> Iterator[Figure]:
    """Report what a batch gains over one run at a time, for the methods that have no target."""
    problem = zv.problems.nesterov_quadratic(n)
    rows: tuple[tuple[str, str, dict[str, Any]], ...] = (
        ("RDFDS in the 1-norm", "rdfds", {"norm": 1}),
        ("direct search", "direct-search", {}),
    )
    for label, method, options in rows:
        batch = simulation(method, n, iterations=iterations, **options)
        alone = partial(zv.simulate, method, problem, runs=1, iterations=200, options=options)
        together, single = best_seconds(batch, alone, repeats=3)
        each = together / batch().evaluations.sum()
        yield Figure(f"{label}, time an evaluation, n = {n}", each * 1e6, "µs")
        gain = single / alone().evaluations.sum() / each
        yield Figure(f"{label}, a batch's speed ÷ one run's, n = {n}", gain)


def figures() -> Iterator[Figure]:
    """Measure everything."""
    yield from against_directsearch()
    for measure in (against_drawing, against_fusing, batching):
        for n in SIZES:
            yield from measure(n)


if __name__ == "__main__":
    sys.exit(show(figures()))
