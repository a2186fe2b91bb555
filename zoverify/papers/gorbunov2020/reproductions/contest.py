"""One panel of a figure: the five methods on one problem, each with the best of several steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from bounds.ghadimi2013.steps import RSGF
from bounds.gorbunov2020.preliminaries import BEST_T
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.queries import Asking
from zoverify.core.random import generator
from zoverify.estimators import directions
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.descent import Descent
from zoverify.methods.driver import Method
from zoverify.methods.steps import Steps
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Figure, Findings, Ordering, Table, entry, series
from zoverify.reproduction.running import Run
from zoverify.simulation import states
from zoverify.tuning import gorbunov2020 as tuning

# The least and the greatest factor by which the authors' notebooks multiply each method's step.
# E is the Euclidean set-up and NE the 1-norm one.
FACTORS = {
    "ARDFDS_E": (0.1, 32.0),
    "ARDFDS_NE": (16.0, 2000.0),
    "RDFDS_E": (8.0, 175.0),
    "RDFDS_NE": (500.0, 10_000.0),
    "RSGF": (1.0, 15.0),
}
_TRIED, _POINTS = 6, 100
_ASSUMED = (
    f"the tuned steps are not stated; each is the theorem's times the best of {_TRIED} factors, "
    "spread over the range in the authors' notebooks and ranked by the mean log gap over the "
    "second half of the run",
    "as in the authors' code, the 1-norm prox-function is centred at 0, and RDFDS and RSGF show "
    "their last iterate",
)


@dataclass(frozen=True, eq=False)
class _GaussianBatch:
    """RSGF's estimator over a mini-batch, which its paper lacks, times each run's factor."""

    batch: MiniBatchEstimator
    factors: Array
    metric: Metric = IDENTITY

    def step(self, x: Array, size: float, rng: Generator) -> Asking[Array]:
        u = directions.gaussian(rng, x.shape)
        return size * self.factors * (yield from self.batch.along(x, u))[:, None] * u


def _method(name: str, problem: Problem, batch: int, factors: Array) -> Method[Any]:
    """Return a method with one run for each factor of its step."""
    L, error = problem.known(problem.smoothness, "a Lipschitz gradient"), problem.perturbation
    t = max(
        tuning.LEAST_T, float(evaluate(BEST_T, {"Delta": error.delta if error else 0, "L2": L}))
    )
    if name == "RSGF":
        step = float(evaluate(RSGF.cap, {"n": problem.n, "L": L}))
        return Descent(_GaussianBatch(MiniBatchEstimator(t, batch), factors), Steps(step))
    p = 1 if name.endswith("_NE") else 2
    if name.startswith("A"):
        fast = tuning.ardfds(problem, 0, mu=t, batch=batch, smoothness=L, norm=p, centre="origin")
        return replace(fast, alpha1=fast.alpha1 * factors)
    plain = tuning.rdfds(problem, 0, mu=t, batch=batch, smoothness=L, norm=p, centre="origin")
    return replace(plain, alpha=plain.alpha * factors, output="last")


class Curve(NamedTuple):
    """A method's best factor, and the gaps of its runs, shape ``(runs, points)``, from x₀ on."""

    factor: float
    calls: Array
    gaps: Array

    @property
    def final(self) -> Array:
        """Each run's gap at the end, as the mean over the last tenth, since noise makes it jump."""
        mean: Array = self.gaps[:, -_POINTS // 10 :].mean(axis=1)
        return mean

    def calls_to(self, gap: float) -> float:
        """Return the oracle calls after which the mean gap is first this small, or infinity."""
        reached = self.gaps.mean(axis=0) <= gap
        return float(self.calls[reached.argmax()]) if reached.any() else np.inf


Curves = Mapping[str, Curve]


@dataclass(frozen=True)
class Panel:
    """A problem, made by a picklable call, and its runs. A value costs `rows` oracle calls."""

    title: str
    problem: Callable[[], Problem]
    iterations: int
    batch: int = 1
    rows: int = 1

    def curve(self, name: str, runs: int, seed: int) -> Curve:
        """Run a method with each of its factors, all in one batch, and keep the best."""
        problem, factors = self.problem(), np.geomspace(*FACTORS[name], _TRIED)
        method = _method(name, problem, self.batch, np.repeat(factors, runs)[:, None])
        at = np.unique(np.linspace(0, self.iterations, _POINTS + 1).round())
        path = states(method, Oracle(problem, generator(seed)), _TRIED * runs, self.iterations)
        wanted = set(at)
        # The longest steps are meant to be too long, and may overflow.
        with np.errstate(all="ignore"):
            gaps = np.array([problem.gap(s.x) for k, s in enumerate(path) if k in wanted]).T
        gaps = np.where(np.isnan(gaps), np.inf, gaps).reshape(_TRIED, runs, -1)
        gaps = np.maximum(gaps, np.finfo(float).eps * gaps[0, 0, 0])
        best = np.log(gaps[..., len(at) // 2 :]).mean(axis=(1, 2)).argmin()
        return Curve(float(factors[best]), 2 * self.batch * self.rows * at, gaps[best])


def _runs(run: Run) -> int:
    """Return how many runs each step gets. The paper shows one."""
    return 3 if run.full else 2


def contest(run: Run, panels: Sequence[Panel]) -> list[Curves]:
    """Run every method on every panel."""
    calls = [
        partial(panel.curve, name, _runs(run), run.seed_for(panel.title, name))
        for panel in panels
        for name in FACTORS
    ]
    curves = iter(run.map(calls))
    return [{name: next(curves) for name in FACTORS} for _ in panels]


def _figures(panels: Sequence[Panel], results: Sequence[Curves]) -> list[Figure]:
    """Draw the panels as the paper does."""
    return [
        Figure(
            panel.title,
            "oracle calls",
            "(f(xₖ) − f*)/(f(x₀) − f*)",
            [series(name, c.calls, c.gaps / c.gaps[:, :1]) for name, c in curves.items()],
        )
        for panel, curves in zip(panels, results, strict=True)
    ]


def _tables(panels: Sequence[Panel], results: Sequence[Curves]) -> list[Table]:
    """Tabulate the final gaps and the steps that were chosen."""
    cells = [
        (panel.title, name, curve)
        for panel, curves in zip(panels, results, strict=True)
        for name, curve in curves.items()
    ]
    return [
        Table("f − f* at the end", "panel", [entry(row, name, c.final) for row, name, c in cells]),
        Table(
            "The factor of the step",
            "panel",
            [entry(row, name, c.factor) for row, name, c in cells],
        ),
    ]


def findings(
    run: Run,
    panels: Sequence[Panel],
    results: Sequence[Curves],
    orderings: Sequence[Ordering],
    assumed: Sequence[str],
) -> Findings:
    """Gather a figure's panels and the tests of what the text says of it."""
    least, most = (pick(panel.iterations for panel in panels) for pick in (min, max))
    iterations = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    return Findings(
        size=f"{iterations} iterations, {_runs(run)} runs of each step, on the panels below",
        tables=_tables(panels, results),
        figures=_figures(panels, results),
        orderings=orderings,
        assumed=[*_ASSUMED, *assumed],
    )


def best_final(curves: Curves, among: Sequence[str]) -> float:
    """Return the least final gap of some methods."""
    return min(float(curves[name].final.mean()) for name in among)
