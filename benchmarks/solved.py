"""Shares of the Moré–Garbow–Hillstrom problems solved, and false successes, clean and noisy.

Each solver gets 1000(n + 1) values. The gap is that of the true f at the point returned, as a share
of the first gap. Noise is Gaussian, with a standard deviation of 1% of the first gap.
"""

import sys
import warnings
from collections.abc import Callable

import numpy as np
from scipy import optimize

import zoverify as zv
from zoverify.problems import Problem

SOLVED = {False: 1e-6, True: 1e-2}
NOISE, BUDGET, SEEDS = 0.01, 1000, 2
# Takes f, the start, the budget and a seed, and returns the point and whether it claims success.
Solver = Callable[[Callable, np.ndarray, int, int], tuple[np.ndarray, bool]]


def ours(name: str) -> Solver:
    """Return one of our methods, with nothing given."""

    def solve(f, x0, budget, seed):
        result = zv.minimize(f, x0, name, seed=seed, max_evals=budget)
        return result.x, result.success

    return solve


def scipys(name: str) -> Solver:
    """Return one of SciPy's, with its default tolerances."""

    def solve(f, x0, budget, _seed):
        result = optimize.minimize(
            f, x0, method=name, options={"maxfev": budget, "maxiter": budget}
        )
        return result.x, result.success

    return solve


def with_cma(f, x0, budget, seed):
    """Run CMA-ES from our first step. Its mean is the answer, and a met tolerance its success."""
    import cma

    options = {"seed": seed + 1, "maxfevals": budget, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(x0, np.abs(x0).max() / 4 or 1.0, options)
    strategy.optimize(f)
    return strategy.result.xfavorite, bool({"tolfun", "tolx", "tolfunhist"} & set(strategy.stop()))


SOLVERS = {
    **{name: ours(name) for name in ("direct-search", "stp", "rg")},
    **{name: scipys(name) for name in ("Nelder-Mead", "Powell")},
    "cma": with_cma,
}


def outcome(solve: Solver, problem: Problem, noisy: bool, seed: int) -> tuple[bool, bool, bool]:
    """Tell whether a run solved the problem, claimed success, and did so falsely.

    A success is false if BFGS, with the true gradient, goes on from there by more than would count
    as solved. A local minimum is no false success.
    """
    first, rng = float(problem(problem.x0) - problem.f_star), np.random.default_rng(seed)

    def f(x):
        value = float(problem(x)) + (noisy and NOISE * first * rng.normal())
        return value if value == value else np.inf

    x, success = solve(f, problem.x0, BUDGET * (problem.n + 1), seed)
    value, limit = float(problem(x)), SOLVED[noisy] * first
    if value - problem.f_star <= limit or not success:
        return value - problem.f_star <= limit, success, False
    onwards = optimize.minimize(problem, x, jac=problem.gradient, method="BFGS").fun
    return False, True, value - onwards > limit


def main(names: list[str]) -> None:
    """Print a row for each solver."""
    problems = [p for p in map(zv.problems.mgh, range(1, 36)) if p.f_star is not None]
    print(f"{len(problems)} problems, {SEEDS} seeds; per cent solved | success | false success")
    for name in names or SOLVERS:
        cells = []
        for noisy in (False, True):
            runs = [outcome(SOLVERS[name], p, noisy, s) for p in problems for s in range(SEEDS)]
            cells += [f"{100 * share:.0f}%" for share in np.mean(runs, axis=0)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        main(sys.argv[1:])
