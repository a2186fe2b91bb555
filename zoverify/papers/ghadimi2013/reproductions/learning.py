"""Tables 4.1 to 4.3: the first-order methods on least squares and on a nonconvex SVM."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, norm
from zoverify.core.random import generator
from zoverify.methods.averaging import Averaging
from zoverify.methods.random_stop import RandomStop
from zoverify.papers.ghadimi2013.reproductions import published
from zoverify.papers.ghadimi2013.reproductions.comparison import (
    AVERAGED,
    FIRST_ORDER,
    SINGLE,
    TWO_PHASE,
    VARIANT,
    Results,
    Row,
    outputs,
)
from zoverify.papers.ghadimi2013.reproductions.sparse_data import (
    Learning,
    least_squares,
    sigmoid_svm,
)
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Findings
from zoverify.reproduction.running import Run, reproduction
from zoverify.simulation import states
from zoverify.tuning.ghadimi2013 import Constants, random_stop

_RUNS, _PILOT, _TESTS = 20, 200, 75_000
# The reduced size keeps the rows with n·NS up to this.
_REDUCED = 10**6


def _constants(task: Learning, points: Array, rng: Generator) -> Constants:
    """Estimate L, σ and D̃ from one sample of 200, as section 4.1 does for these two problems."""
    problem = task.problem
    noise = problem.known(problem.stochastic, "samples")
    xi = noise.draw(rng, (_PILOT,))
    L = task.loss_curvature * float(np.linalg.norm(xi[:, :-1], 2)) ** 2 / _PILOT + task.ridge
    variance = max(noise.gradient(x, xi).var(axis=0, ddof=1).sum() for x in points)
    return Constants(L, math.sqrt(variance), math.sqrt(2 * noise.value(problem.x0, xi).mean() / L))


def _tuner(task: Learning, points: Array, rng: Generator) -> Callable[[int], RandomStop]:
    return partial(random_stop, task.problem.n, constants=_constants(task, points, rng), mu=None)


def _regression(
    n: int, noise: float, rng: Generator
) -> tuple[Problem, Callable[[int], RandomStop]]:
    task = least_squares(rng.random(n), noise)
    return task.problem, _tuner(task, rng.random((_PILOT, n)), rng)


def _least_squares(n: int, noise: float, budget: int, seed: int) -> Array:
    rng = generator(seed)
    problem, tune = _regression(n, noise, rng)
    return problem(outputs(tune, problem, budget, _RUNS, "value", rng))


def _early_iterates(seed: int) -> str:
    """Measure what the first iterates cost MD-SA in the first row of Table 4.1."""
    rng = generator(seed)
    problem, tune = _regression(100, 0.1, rng)
    means = [
        state.x
        for state in states(Averaging(tune(1000).descent), Oracle(problem, rng), _RUNS, 1000)
    ]
    whole, late = (problem(x).mean() for x in (means[1000], 2 * means[1000] - means[500]))
    return (
        "Where the noise is low, our MD-SA is well above the paper's. Most of that comes from the "
        "distant first iterates, which section 4.1 includes: in the first row the mean of all "
        f"iterates has f = {whole:.3g}, that of the second half {late:.3g}, and the paper "
        f"{published.LEAST_SQUARES_MEANS[100, 0.1, 1000][AVERAGED]}."
    )


def _svm(n: int, budget: int, seed: int) -> Array:
    """Return ‖∇f‖² and the misclassification error."""
    rng = generator(seed)
    task, error = sigmoid_svm(rng.uniform(-1, 1, n), 5 * rng.random(n), _TESTS, rng)
    points = rng.random((_PILOT, 1)) * rng.uniform(-1, 1, (_PILOT, n))
    x = outputs(_tuner(task, points, rng), task.problem, budget, _RUNS, "gradient", rng)
    return np.array([norm(task.problem.gradient(x)) ** 2, error(x)])


def _rows(run: Run, solve: Callable[..., Array], table: published.Published) -> dict[Row, Array]:
    """Run the rows of a table, whose keys are n first and NS last. NS does not change the data."""
    keys = [key for key in table if run.full or key[0] * key[-1] <= _REDUCED]
    return dict(
        zip(
            keys,
            run.map([partial(solve, *key, run.seed_for(key[:-1])) for key in keys]),
            strict=True,
        )
    )


def _size(results: Results, table: published.Published) -> str:
    return f"{_RUNS} runs, {len(results.rows)} of {len(table)} rows"


@reproduction("ghadimi2013.table4.1", "RSG and its variants on sparse least squares")
def table41(run: Run) -> Findings:
    """The value at each scheme's output, selected by (2.22)."""
    means = published.LEAST_SQUARES_MEANS
    results = Results(FIRST_ORDER, "n, noise, NS", _rows(run, _least_squares, means), not run.full)
    return Findings(
        size=_size(results, means),
        tables=results.moments("f", means, published.LEAST_SQUARES_VARIANCES),
        orderings=[
            results.below(TWO_PHASE, SINGLE, "variance"),
            results.below(VARIANT, SINGLE, "variance"),
            results.below(VARIANT, TWO_PHASE),
            results.below(VARIANT, AVERAGED, factor=2),
        ],
        assumed=[
            "the true coefficients and the 200 points that estimate σ are uniform on the unit cube",
            "f is taken in closed form, where the paper estimates it from 75,000 samples",
            "the text calls 2-RSG-V comparable to MD-SA, which we take as within a factor of 2",
        ],
        explanation=_early_iterates(run.seed_for((100, 0.1))),
    )


_SVM_ASSUMED = (
    "the coefficients that give the labels are uniform on [−1, 1]ⁿ",
    "L bounds the sample's Hessian over all x, since the point at which to take it is not stated",
    "the 200 points that estimate σ lie in cubes of all sizes to [−1, 1]ⁿ. This was chosen "
    "with the table in view: its MD-SA column implies the σ at 0, where the variance is largest",
)


def _svm_results(run: Run, figure: int) -> Results:
    rows = _rows(run, _svm, published.SVM_MEANS)
    figures = {key: both[figure] for key, both in rows.items()}
    return Results(FIRST_ORDER, "n, NS", figures, not run.full)


@reproduction("ghadimi2013.table4.2", "RSG and its variants on the sigmoid-loss SVM: gradients")
def table42(run: Run) -> Findings:
    """‖∇f‖² at each scheme's output, selected by (2.21)."""
    results = _svm_results(run, 0)
    return Findings(
        size=_size(results, published.SVM_MEANS),
        tables=results.moments("‖∇f‖²", published.SVM_MEANS, published.SVM_VARIANCES),
        orderings=[
            results.below(TWO_PHASE, SINGLE, "variance"),
            results.below(VARIANT, TWO_PHASE),
            results.below(VARIANT, AVERAGED),
        ],
        assumed=_SVM_ASSUMED,
    )


@reproduction("ghadimi2013.table4.3", "RSG and its variants on the sigmoid-loss SVM: errors")
def table43(run: Run) -> Findings:
    """The share of a fresh sample that each scheme's output misclassifies."""
    results = _svm_results(run, 1)
    # The text claims the ordering only as NS grows: short runs are all no better than chance.
    longest = max(row[-1] for row in results.rows)
    long = replace(results, rows={row: x for row, x in results.rows.items() if row[-1] == longest})
    ordering = long.below(VARIANT, AVERAGED)
    return Findings(
        size=_size(results, published.SVM_ERRORS),
        tables=[results.table("Misclassification error, %", published.SVM_ERRORS)],
        orderings=[replace(ordering, claim=f"at NS = {longest}, {ordering.claim}")],
        assumed=_SVM_ASSUMED,
    )
