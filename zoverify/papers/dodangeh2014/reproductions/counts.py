"""What the five tables share: 20 runs, eight accuracies, and the evaluations to reach each."""

from collections.abc import Mapping, Sequence

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.papers.dodangeh2014.checks.costs import evaluations_to_reach
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Table, entry
from zoverify.tuning import tuned

RUNS = 20
ACCURACIES = 0.5 ** np.arange(9.0, 17.0)
TITLE = "Evaluations until f − f* is at most the accuracy"
FIRST_STEP = "α₀ is not stated; it is 1 here"


def counts(
    method: str, problem: Problem, seed: int, iterations: int, runs: int = RUNS, **options: object
) -> Array:
    """Return the evaluations to each accuracy, or NaN; shape (accuracies, runs)."""
    chosen, oracle = tuned(method, problem, iterations, options), Oracle(problem, generator(seed))
    return evaluations_to_reach(chosen, oracle, problem.gap, ACCURACIES, runs, iterations)


def table(title: str, ours: Sequence[Array], paper: Mapping[str, Sequence[int]]) -> Table:
    """Lay our counts beside the paper's, with a column for each of its rows."""
    entries = []
    for (column, published), measured in zip(paper.items(), ours, strict=True):
        for accuracy, theirs, runs in zip(ACCURACIES, published, measured, strict=True):
            # Both numbers are means of 20 runs.
            error = float(np.std(runs, ddof=1) * np.sqrt(2 / RUNS))
            tolerance = max(0.1 * theirs, 3 * error)
            entries.append(entry(f"{accuracy:.1e}", column, runs, theirs, tolerance))
    return Table(title, "accuracy", entries, "A mean agrees within 10% or three standard errors.")
