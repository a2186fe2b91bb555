"""Tables 4 and 5: the two-point method and direct search on five CUTEr problems."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from zoverify.core.arrays import Array, dot
from zoverify.papers.dodangeh2014.reproductions.counts import (
    ACCURACIES,
    FIRST_STEP,
    RUNS,
    TITLE,
    counts,
    table,
)
from zoverify.problems.cuter import CUTER
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Findings, Ordering
from zoverify.reproduction.running import Run, reproduction
from zoverify.simulation import simulate

_N = 8
_SIZE = f"n = {_N}, {RUNS} runs, all 8 accuracies"
_ITERATIONS, _TRIAL_ITERATIONS, _MANY_RUNS = 100_000, 200, 400
_RESIDUALS = "the number of residuals of arglinc is not stated; it is 2n here"

_TABLE_4 = {
    "arglinc": [179, 186, 192, 199, 205, 211, 217, 224],
    "dqrtic": [78634, 79256, 80111, 81393, 83148, 85567, 88997, 94211],
    "vardim": [23409, 24582, 25738, 26922, 28082, 29225, 30378, 31590],
    "nondquar": [2401, 4138, 6988, 11825, 19219, 29475, 43985, 66658],
    "powellsg": [11487, 14659, 19173, 27612, 43104, 66514, 100775, 154520],
}
_TABLE_5 = {
    "arglinc": [195, 235, 235, 235, 235, 235, 235, 235],
    "dqrtic": [69, 69, 69, 69, 69, 69, 69, 69],
    "vardim": [2796, 2996, 3198, 3478, 3716, 3935, 4156, 4460],
    "nondquar": [180, 211, 261, 330, 800, 2196, 4668, 7905],
    "powellsg": [1223, 1554, 2004, 2685, 3601, 5107, 6713, 9245],
}


def _curvatures(problem: Problem, x: Array) -> Array:
    """Return the eigenvalues of the Hessian, in increasing order."""
    nudge = 1e-5 * np.eye(problem.n)
    hessian = (problem.gradient(x + nudge) - problem.gradient(x - nudge)) / 2e-5
    return np.asarray(np.linalg.eigvalsh(hessian), dtype=float)


def _with_constants(name: str) -> Problem:
    """Return a problem with the nearest minimiser, and the greatest curvature there as its ν."""
    problem = CUTER[name](_N)
    x_star = problem.x_star
    if x_star is None:
        # arglinc is a quadratic of rank 1, which one exact line search minimises.
        g = problem.gradient(problem.x0)
        x_star = problem.x0 - 2 * problem.gap(problem.x0) / dot(g, g) * g
    # The Hessian of dqrtic vanishes at its minimiser.
    near = x_star + (name == "dqrtic") * np.eye(_N)[0]
    return replace(problem, x_star=x_star, smoothness=float(_curvatures(problem, near)[-1]))


def _two_point(name: str, seed: int) -> tuple[Array, int]:
    """Return the counts, and how many runs blow up. If any does, there is no mean to wait for."""
    problem, method = _with_constants(name), "two-point-gaussian"
    with np.errstate(all="ignore"):
        x = simulate(method, problem, runs=RUNS, iterations=_TRIAL_ITERATIONS, seed=seed).x
        lost = int(np.sum(~(problem.gap(x) < 1e6 * problem.gap(problem.x0))))
    if lost:
        return np.full((len(ACCURACIES), RUNS), np.nan), lost
    return counts(method, problem, seed, _ITERATIONS), 0


def _direct_search(name: str, seed: int, runs: int = RUNS, polling: str = "random") -> Array:
    return counts("direct-search", CUTER[name](_N), seed, _ITERATIONS, runs, polling=polling)


def _all_direct_searches(run: Run) -> list[Array]:
    return run.map([partial(_direct_search, name, run.seed_for(name)) for name in CUTER])


def _why_table_4_differs(lost: list[int], arglinc: Array) -> str:
    vardim, published = _with_constants("vardim"), _TABLE_4["vardim"]
    least = _curvatures(vardim, vardim.known(vardim.x_star, "a minimiser"))[0]
    # Two evaluations multiply the gap by about 1 − 2λ/(nν), where λ is the least curvature.
    implied = np.diff(published).mean() * least / (_N * math.log(2))
    blown = ", ".join(f"{count} on {name}" for name, count in zip(CUTER, lost, strict=True))
    return (
        "With ν taken around the minimiser, as the paper says, the step 1/ν can be too long at "
        f"the start of a quartic. Of {RUNS} runs, these have a million times their first gap "
        f"after {_TRIAL_ITERATIONS} iterations: {blown}. The paper does use such a ν, since its "
        f"cost of halving the gap of vardim implies ν = {implied:.0f}, and the Hessian at the "
        f"minimiser gives {vardim.smoothness:.0f}; at the start it gives "
        f"{_curvatures(vardim, vardim.x0)[-1]:.2g}. So its runs presumably had a safeguard that "
        "it does not describe. On arglinc, where ν is exact, halving the gap costs us "
        f"{np.diff(arglinc.mean(axis=1)).mean():.1f} evaluations whatever the number of residuals, "
        f"and the paper {np.diff(_TABLE_4['arglinc']).mean():.1f}, which we cannot explain."
    )


def _rankings(direct: list[Array], two_point: list[Array]) -> list[Ordering]:
    """Compare the finest accuracy. The paper's runs all finish, so only such runs count."""
    ratios = {
        name: theirs[-1].mean() / spent[-1].mean()
        for name, spent, theirs in zip(CUTER, direct, two_point, strict=True)
    }
    wins = [name for name, ratio in ratios.items() if ratio > 1]
    losses = [name for name, ratio in ratios.items() if ratio <= 1]
    forfeits = [
        name
        for name, spent in zip(CUTER, direct, strict=True)
        if np.isnan(ratios[name]) and np.isfinite(spent).all()
    ]
    won, lost, unfinished = (", ".join(names) or "none" for names in (wins, losses, forfeits))
    majority = len(CUTER) // 2 + 1
    return [
        Ordering(
            "direct search does better overall",
            True if len(wins) >= majority else False if len(losses) >= majority else None,
            f"it wins on {won} and loses on {lost}; its rival does not finish on {unfinished}",
        ),
        Ordering(
            "it does better overall if its rival's divergence counts as a win",
            len(wins + forfeits) >= majority,
            f"on {len(wins + forfeits)} of {len(CUTER)} problems, {len(forfeits)} in that way",
            ours=True,
        ),
    ]


@reproduction("dodangeh2014.table4", "The two-point method on five CUTEr problems")
def table4(run: Run) -> Findings:
    """Algorithm 6.2 with the paper's choice of ν and the exact r₀."""
    done = run.map([partial(_two_point, name, run.seed_for(name)) for name in CUTER])
    ours, lost = [spent for spent, _ in done], [count for _, count in done]
    return Findings(
        size=_SIZE,
        complete=True,
        tables=[table(TITLE, ours, _TABLE_4)],
        orderings=_rankings(_all_direct_searches(run), ours),
        assumed=[
            _RESIDUALS,
            'ν "around the minimizer" is the greatest curvature at it here, and for dqrtic, which '
            "has none there, at a distance of 1",
        ],
        explanation=_why_table_4_differs(lost, ours[0]),
    )


@reproduction("dodangeh2014.table5", "Direct search on five CUTEr problems")
def table5(run: Run) -> Findings:
    """Algorithm 3.1, polling the coordinate set in a random order."""
    ours = _all_direct_searches(run)
    many = run.map(
        [partial(_direct_search, name, run.seed_for(name, "many"), _MANY_RUNS) for name in CUTER]
    )
    within = ", ".join(
        f"{np.sum((spent.min(axis=1) <= theirs) & (theirs <= spent.max(axis=1)))} for {name}"
        for (name, theirs), spent in zip(_TABLE_5.items(), many, strict=True)
    )
    fixed = _direct_search("powellsg", 0, runs=1, polling="opportunistic")[:, 0]
    return Findings(
        size=_SIZE,
        complete=True,
        tables=[table(TITLE, ours, _TABLE_5)],
        assumed=[FIRST_STEP, _RESIDUALS],
        explanation="The paper's rows look like single runs, and not like means of 20 different "
        "ones: that of arglinc jumps once and then repeats one number seven times, while our mean "
        f"takes {len(np.unique(ours[0].mean(axis=1)))} values. Of its 8 numbers for each problem, "
        f"these lie within the range of {_MANY_RUNS} single runs of ours: {within}. That does not "
        "explain powellsg, whose cost depends much on the order of polling: the fixed order takes "
        f"from {fixed[0]:.0f} to {fixed[-1]:.0f} evaluations.",
    )
