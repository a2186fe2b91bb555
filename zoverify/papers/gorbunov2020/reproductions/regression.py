"""Figures 6 and 7: logistic regression, on all rows at once and on mini-batches."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError
from zoverify.papers.gorbunov2020.reproductions.contest import (
    FACTORS,
    Panel,
    best_final,
    contest,
    findings,
)
from zoverify.problems.logistic_regression import SeparableError, dataset, logistic_on
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Findings, Ordering
from zoverify.reproduction.running import Run, reproduction

_FIRST_GAP, _BATCH = 10.0, 100
_RIDGE = 1e-8
_ONE_NORM = [name for name in FACTORS if name.endswith("_NE")]


def _started_far(problem: Problem) -> Problem:
    """Start at x* moved along the first feature that matters, to where the gap is 10."""
    from scipy.optimize import brentq

    x_star = problem.known(problem.x_star, "a minimiser")
    # Where a ridge has given the loss its minimiser, it may rise in one direction only.
    for index, sign in ((i, sign) for i in range(problem.n) for sign in (1.0, -1.0)):
        axis = sign * np.eye(1, problem.n, index)[0]
        reach = next((r for r in 2.0 ** np.arange(-60, 60) if _excess(problem, r * axis) > 0), 0)
        if reach:
            shift = brentq(lambda r, a=axis: _excess(problem, r * a), 0, reach, xtol=1e-9 * reach)
            return replace(problem, x0=x_star + shift * axis)
    raise InputError(f"no feature of {problem.name} can raise the loss by {_FIRST_GAP:g}")


def _excess(problem: Problem, offset: Array) -> float:
    return float(problem.gap(problem.known(problem.x_star, "a minimiser") + offset)) - _FIRST_GAP


def _problem(path: Path | None, ridge: float, sampled: bool) -> Problem:
    problem = _started_far(logistic_on(dataset(path), ridge))
    return problem if sampled else replace(problem, stochastic=None)


def _findings(run: Run, sampled: bool) -> Findings:
    data, ridge = dataset(run.data), 0.0
    assumed = [
        "the steps use L₂ = λmax(AᵀA)/(4M), as the paper does; with sampled rows its theorems "
        "would need the larger root mean square of ‖aᵢ‖²/4",
        "the methods are comparable if their final gaps are within a factor of 10",
    ]
    if run.data is None:
        assumed.append("the breast cancer data of scikit-learn stand in for the LIBSVM sets")
    try:
        logistic_on(data)
    except SeparableError as error:
        if error.completely:
            raise
        ridge = _RIDGE
        assumed.append(f"the data are partly separable, so a ridge of {ridge:g} supplies an x*")
    rows, n = data.features.shape
    if n < 3:
        raise InputError(f"the 1-norm set-up needs at least 3 features, and {data.name} has {n}")
    problem, title = (
        partial(_problem, run.data, ridge, sampled),
        f"{data.name}, M = {rows}, n = {n}",
    )
    if sampled:
        iterations = 150_000 if run.full else int(np.clip(100_000 // n, 200, 5000))
        panel = Panel(f"{title}, m = {_BATCH}", problem, iterations, batch=_BATCH)
    else:
        # The paper's axes end near 5e8 oracle calls, or later on its largest sets.
        full, reduced = max(250_000_000 // rows, 10_000), int(np.clip(5e6 // rows, 100, 10_000))
        panel = Panel(f"{title}, full batch", problem, full if run.full else reduced, rows=rows)
    (curves,) = results = contest(run, [panel])
    one_norm = best_final(curves, _ONE_NORM)
    others = best_final(curves, [name for name in FACTORS if name not in _ONE_NORM])
    ordering = Ordering(
        "a method in the 1-norm is the best, or comparable with the best",
        one_norm <= 10 * others,
        f"the best in the 1-norm ends at {one_norm:.2g}, and the best other at {others:.2g}",
    )
    return findings(run, [panel], results, [ordering], assumed)


@reproduction("gorbunov2020.fig6", "Logistic regression with the full batch", reads_data=True)
def fig6(run: Run) -> Findings:
    """Every value is the mean over all M rows, and counts as M oracle calls."""
    return _findings(run, sampled=False)


@reproduction("gorbunov2020.fig7", "Logistic regression with mini-batches", reads_data=True)
def fig7(run: Run) -> Findings:
    """Every iteration samples 100 rows."""
    return _findings(run, sampled=True)
