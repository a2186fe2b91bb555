"""Tables 4.4 and 4.5: the gradient-free methods on the (s, S) inventory problem (4.4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, norm
from zoverify.core.queries import Asking, resolve
from zoverify.core.random import generator
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.methods.random_stop import RandomStop
from zoverify.papers.ghadimi2013.reproductions import published, warehouse
from zoverify.papers.ghadimi2013.reproductions.comparison import (
    AVERAGED,
    GRADIENT_FREE,
    SINGLE,
    TWO_PHASE,
    VARIANT,
    Results,
    Row,
    outputs,
)
from zoverify.papers.ghadimi2013.reproductions.pilot import steepest_change
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem, Stochastic
from zoverify.reproduction.record import Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run, reproduction
from zoverify.tuning.ghadimi2013 import Constants, random_stop

_MU, _RHO = 0.0025, 100.0
_PIECE = 100
_BEST, _BEST_COST = np.array([23.7, 64.5]), 118.47
_ASSUMED = (
    f"the first stock is {warehouse.FIRST_STOCK:g}, and costs accrue in continuous time",
    "the points that estimate L and σ are uniform on 0 ≤ s ≤ 50 ≤ S ≤ 100",
    "the points that estimate L share their ξ and their directions",
)


@dataclass(frozen=True)
class Penalised(GaussianEstimator):
    """(3.12) for the simulated cost, plus the exact gradient of the penalty in (4.4)."""

    def step(self, x: Array, size: float, rng: Generator) -> Asking[Array]:
        """Return size·g(x)."""
        negative, crossed = np.maximum(-x[..., 0], 0), np.maximum(x[..., 0] - x[..., 1], 0)
        penalty: Array = 2 * _RHO * np.stack([crossed - negative, -crossed], axis=-1)
        simulated: Array = yield from super().step(x, size, rng)
        return simulated + size * penalty


def _unknown(*_: Array) -> Array:
    raise TypeError("the inventory problem is known only through simulated values")


def _problem(start: Array) -> Problem:
    samples = Stochastic(warehouse.draw, warehouse.daily_cost, _unknown, _unknown)
    return Problem("inventory", _unknown, _unknown, start, stochastic=samples)


def _gradients(x: Array, samples: int, rng: Generator) -> Array:
    asking = Penalised(_MU).gradient(np.tile(x, (samples, 1)), rng)
    return resolve(asking, Oracle(_problem(x), rng))


def _costs(x: Array, samples: int, rng: Generator) -> Array:
    return warehouse.daily_cost(np.tile(x, (samples, 1)), warehouse.draw(rng, (samples,)))


def _mean(
    sample: Callable[[Array, int, Generator], Array], x: Array, count: int, rng: Generator
) -> Array:
    mean: Array = np.mean([sample(x, _PIECE, rng) for _ in range(count // _PIECE)], axis=(0, 1))
    return mean


def _cost(x: Array, samples: int, rng: Generator) -> float:
    return float(_mean(_costs, x, samples, rng))


def _squared_gradient(x: Array, samples: int, rng: Generator) -> float:
    return float(norm(_mean(_gradients, x, samples, rng))) ** 2


Merit = Callable[[Array, int, Generator], float]


@dataclass(frozen=True, eq=False)
class _Study:
    """The size of a run, with the estimates of section 4.1: L, and σ at each trial point."""

    runs: int
    samples: int
    smoothness: float
    sigmas: Array

    @classmethod
    def of(cls, run: Run) -> "_Study":
        rng = generator(run.seed_for("constants"))
        points = rng.uniform([0, 50], [50, 100], (200, 2))
        L = resolve(steepest_change(points[:10], _MU, rng), Oracle(_problem(points[0]), rng))
        variances = [_gradients(x, 20, rng).var(axis=0, ddof=1).sum() for x in points]
        return cls(*((10, 10_000) if run.full else (3, 300)), L, np.sqrt(variances))

    def method(self, first_cost: float, iterations: int) -> RandomStop:
        radius = math.sqrt(2 * first_cost / self.smoothness)
        constants = Constants(self.smoothness, float(self.sigmas.max()), radius)
        method = random_stop(2, iterations, constants, mu=_MU)
        return replace(method, descent=replace(method.descent, estimator=Penalised(_MU)))

    def solve(self, row: Row, merit: Merit, seed: int) -> Array:
        start, rng = np.array(row[:2], dtype=float), generator(seed)
        tune = partial(self.method, _cost(start, 200, rng))
        x = outputs(tune, _problem(start), int(row[2]), self.runs, "gradient", rng)
        return np.array([[merit(point, self.samples, rng) for point in scheme] for scheme in x])

    def results(self, run: Run, merit: Merit) -> Results:
        rows = [row for row in published.INVENTORY_COSTS if run.full or row[2] == 1000]
        solved = run.map([partial(self.solve, row, merit, run.seed_for(row)) for row in rows])
        return Results(
            GRADIENT_FREE, "s₁, S₁, NS", dict(zip(rows, solved, strict=True)), not run.full
        )

    def size(self, results: Results) -> str:
        rows = f"{len(results.rows)} of {len(published.INVENTORY_COSTS)} rows"
        return f"{self.runs} runs, {rows}, K = {self.samples}"

    def explanation(self, seed: int) -> str:
        """Measure the jumps of the cost, and what they do to σ and to the step."""
        at, below = (
            _costs(np.array([50.0, top]), 500, generator(seed)) for top in (100.0, 100 - 1e-9)
        )
        step = self.method(float(at.mean()), 1000).descent.steps(0)
        gained = at.mean() - published.INVENTORY_COSTS[50, 100, 1000][AVERAGED]
        return (
            "Demand comes in whole items, so the cost jumps wherever S − s is an integer, as it "
            "is at all three starts, and between jumps it does not depend on s. At (50, 100) one "
            f"simulation's jump has a standard deviation of {np.std(at - below):.2f}, which (3.12) "
            f"divides by μ = {_MU}: runs move by rare large kicks, and scatter widely. The few "
            "trial points next to a jump also set the estimate of σ: the largest is "
            f"{self.sigmas.max():.0f}, and the median {np.median(self.sigmas):.1f}. For NS = 1000 "
            f"the step is then {step:.2g}, so the slope of 1 at (50, 100) moves the mean iterate "
            f"by {500 * step:.1f}, where the paper's MD-SA-GF gains {gained:.1f}. Its step depends "
            "on its trial points, which it does not give."
        )


@reproduction("ghadimi2013.table4.4", "RSGF and its variants on the inventory problem: gradients")
def table44(run: Run) -> Findings:
    """‖∇f_μ‖² at each scheme's output, selected by (3.34)."""
    study = _Study.of(run)
    results = study.results(run, _squared_gradient)
    return Findings(
        size=study.size(results),
        tables=results.moments("‖∇f_μ‖²", published.INVENTORY_MEANS, published.INVENTORY_VARIANCES),
        orderings=[results.below(TWO_PHASE, SINGLE), results.below(VARIANT, AVERAGED)],
        assumed=_ASSUMED,
        explanation=study.explanation(run.seed_for("jumps")),
    )


def _unsettled_costs(results: Results) -> Ordering:
    """Count the mean costs that agree with the paper's, from too few runs to rely on."""
    ratios = [x.mean(axis=1) / published.INVENTORY_COSTS[row] for row, x in results.rows.items()]
    close = np.abs(np.array(ratios) - 1) <= 0.02
    claim = "the mean daily costs are those of the table, within 2%"
    return Ordering(claim, None, f"{close.sum()} of {close.size} are")


@reproduction("ghadimi2013.table4.5", "RSGF and its variants on the inventory problem: costs")
def table45(run: Run) -> Findings:
    """The daily cost of each scheme's output, and of the best policy that the paper found."""
    study = _Study.of(run)
    results, best = study.results(run, _cost), _cost(_BEST, 2000, generator(run.seed_for("best")))
    check = entry("(23.7, 64.5)", "daily cost", best, _BEST_COST, 0.02 * _BEST_COST)
    within = 0.02 if run.full else None
    return Findings(
        size=study.size(results),
        tables=[
            results.table("Mean daily cost of the output", published.INVENTORY_COSTS, within),
            Table(
                "The simulation alone, at the paper's best policy",
                "(s, S)",
                [check],
                "It agrees within 2%.",
            ),
        ],
        orderings=[] if run.full else [_unsettled_costs(results)],
        assumed=_ASSUMED,
        explanation=study.explanation(run.seed_for("jumps")),
    )
