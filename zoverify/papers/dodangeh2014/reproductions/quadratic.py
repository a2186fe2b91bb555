"""Tables 1 to 3: the three methods on the quadratic (34)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from zoverify.core.arrays import Array, dot
from zoverify.papers.dodangeh2014.reproductions.counts import FIRST_STEP, RUNS, TITLE, counts, table
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import nesterov_quadratic
from zoverify.reproduction.record import Findings, Ordering
from zoverify.reproduction.running import Run, reproduction
from zoverify.tuning.dodangeh2014 import largest_mu

_SIZES = (2, 4, 8, 16)
_SIZE = f"n = 2, 4, 8 and 16, {RUNS} runs, all 8 accuracies"
_ITERATIONS = 60_000
_EXACT_NU = "ν is not stated; it is the largest eigenvalue here, and not its bound 4"

_TABLE_1 = {
    "n = 2": [351, 402, 451, 502, 551, 599, 648, 699],
    "n = 4": [2738, 3169, 3588, 4019, 4439, 4848, 5256, 5694],
    "n = 8": [24627, 29033, 33313, 37724, 42005, 46184, 50364, 54841],
    "n = 16": [251313, 304464, 356115, 409297, 460939, 511327, 561680, 615513],
}
_TABLE_2 = {
    "n = 2": [26, 34, 34, 39, 39, 45, 45, 50],
    "n = 4": [136, 146, 168, 187, 207, 226, 247, 263],
    "n = 8": [855, 970, 1061, 1202, 1338, 1480, 1585, 1716],
    "n = 16": [5146, 6175, 7216, 8296, 9559, 10568, 11543, 12613],
}
_TABLE_3 = {
    "n = 2": [27, 32, 35, 39, 43, 47, 49, 54],
    "n = 4": [168, 193, 216, 242, 265, 290, 314, 340],
    "n = 8": [1039, 1222, 1406, 1593, 1775, 1952, 2129, 2322],
    "n = 16": [6284, 7596, 8868, 10143, 11360, 12574, 14067, 16334],
}


def _as_printed(n: int) -> Problem:
    """Return (34) with its exact ν, summed term by term as it is printed.

    The differences of Algorithm 6.2 shrink to 1e-14, so its counts depend on how f is rounded.
    """

    def value(x: Array) -> Array:
        first, last, rises = x[..., 0], x[..., -1], np.diff(x)
        return (first**2 + dot(rises, rises) + last**2) / 2 - first

    problem = nesterov_quadratic(n)
    nu = problem.known(problem.spectrum, "a quadratic function").eigenvalues.max()
    return replace(problem, value=value, smoothness=float(nu))


def _column(method: str, n: int, seed: int) -> Array:
    problem = _as_printed(n)
    if method != "rg":
        return counts(method, problem, seed, _ITERATIONS)
    mu = largest_mu(n, problem.known(problem.smoothness, "a constant ν"))
    return counts(method, problem, seed, _ITERATIONS, mu=mu)


def _columns(run: Run, method: str) -> list[Array]:
    return run.map([partial(_column, method, n, run.seed_for(method, n)) for n in _SIZES])


def _cheaper(
    claim: str, better: Sequence[Array], worse: Sequence[Array], *, ours: bool = False
) -> Ordering:
    """Compare the finest accuracy at each size. Within three standard errors, it is not settled."""
    pairs = [(b[-1], w[-1]) for b, w in zip(better, worse, strict=True)]
    leads = np.array(
        [(w.mean() - b.mean()) / np.sqrt((b.var(ddof=1) + w.var(ddof=1)) / RUNS) for b, w in pairs]
    )
    holds = True if np.all(leads > 3) else False if np.any(leads < -3) else None
    listed = ", ".join(
        f"{w.mean() / b.mean():.2f}" + " (within three standard errors of 1)" * bool(abs(lead) <= 3)
        for (b, w), lead in zip(pairs, leads, strict=True)
    )
    return Ordering(claim, holds, f"by the factors {listed}", ours)


@reproduction("dodangeh2014.table1", "The random Gaussian method on the quadratic (34)")
def table1(run: Run) -> Findings:
    """Algorithm 6.1, which is Nesterov's RG with the step (33) and the difference (32)."""
    ours = _columns(run, "rg")
    factors = ", ".join(
        f"{np.mean(theirs / spent.mean(axis=1)):.2f}"
        for spent, theirs in zip(ours, _TABLE_1.values(), strict=True)
    )
    recount = table(
        "Our recount, which is not in the paper: n times the iterations",
        [spent / 2 * n for spent, n in zip(ours, _SIZES, strict=True)],
        _TABLE_1,
    )
    fits = [bool(entry.agrees) for entry in recount.entries]
    return Findings(
        size=_SIZE,
        complete=True,
        tables=[table(TITLE, ours, _TABLE_1), recount],
        orderings=[
            Ordering(
                "the table counts an iteration as n evaluations",
                all(fits),
                f"{sum(fits)} of its {len(fits)} numbers agree with that recount",
                ours=True,
            )
        ],
        assumed=[_EXACT_NU],
        explanation="An iteration of Algorithm 6.1 evaluates f twice, but the paper's numbers are "
        f"those of n evaluations an iteration: they are {factors} times ours, where n/2 is 1, 2, "
        "4 and 8. The second table, which is ours, counts in that way.",
    )


@reproduction("dodangeh2014.table2", "Direct search on the quadratic (34)")
def table2(run: Run) -> Findings:
    """Algorithm 3.1, polling the coordinate set in a random order."""
    ours = _columns(run, "direct-search")
    return Findings(
        size=_SIZE,
        complete=True,
        tables=[table(TITLE, ours, _TABLE_2)],
        orderings=[_cheaper("direct search beats Algorithm 6.1", ours, _columns(run, "rg"))],
        assumed=[FIRST_STEP],
    )


@reproduction("dodangeh2014.table3", "The two-point method on the quadratic (34)")
def table3(run: Run) -> Findings:
    """Algorithm 6.2, with the step 1/ν and the differences (35)."""
    ours, direct = _columns(run, "two-point-gaussian"), _columns(run, "direct-search")
    return Findings(
        size=_SIZE,
        complete=True,
        tables=[table(TITLE, ours, _TABLE_3)],
        orderings=[
            _cheaper("it beats Algorithm 6.1", ours, _columns(run, "rg")),
            _cheaper("direct search beats it", direct, ours),
            _cheaper("direct search beats it from n = 4", direct[1:], ours[1:], ours=True),
        ],
        assumed=[_EXACT_NU, 'directions drawn "uniformly" are on the unit sphere here', FIRST_STEP],
        explanation="The paper ranks the methods without regard to n. At n = 2 its own Tables 2 "
        f"and 3 nearly tie, with {_TABLE_2['n = 2'][-1]} and {_TABLE_3['n = 2'][-1]} evaluations "
        "at the finest accuracy.",
    )
