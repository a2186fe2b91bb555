"""The solvers of section 7, and the count of values that each needs on a problem."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking
from zoverify.core.random import generator
from zoverify.estimators.search_laws import Law
from zoverify.methods.driver import Method
from zoverify.methods.steps import Steps
from zoverify.methods.three_points import Incumbent, ThreePoints
from zoverify.methods.two_point_gaussian import TwoPointGaussian
from zoverify.problems.mgh import mgh
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states
from zoverify.tuning import tuned
from zoverify.tuning.bergou2020 import LAWS, with_law

TOLERANCES = (1e-1, 1e-3, 1e-5)
FIXED_STEPS = tuple(0.1 * tolerance for tolerance in TOLERANCES)
RUNS = 10
_DIFFERENCE = 1e-4
_DETERMINISTIC = ("dds", "dds-complete", "ngd", "signgd")
_DDS = {"expansion": 2.0, "forcing": 1.0}
_OPTIONS: dict[str, tuple[str, dict[str, object]]] = {
    "dsrm": ("dsrm", {}),
    "dds": ("direct-search", {**_DDS, "polling": "opportunistic"}),
    "dds-complete": ("direct-search", {**_DDS, "polling": "complete"}),
    "practical": ("stp", {"rule": "finite-difference", "smoothness": 1.0, "mu": _DIFFERENCE}),
}


class Budget(NamedTuple):
    """A run ends at whichever limit it meets first."""

    iterations: int
    values: float = math.inf

    def __str__(self) -> str:
        limited = self.values <= self.iterations
        return f"{self.values:,} values" if limited else f"{self.iterations:,} iterations"

    @property
    def stp_iterations(self) -> float:
        """How many iterations it allows at two values each."""
        return min(self.iterations, self.values / 2)


PAPER_BUDGET = Budget(100_000)


def rgf(n: int, smoothness: float, mu: float) -> TwoPointGaussian:
    """Return (7.1), which is the two-point method without its random offset."""
    return TwoPointGaussian(Steps(1 / (4 * smoothness * (n + 4))), Steps(0.0), Steps(mu))


@dataclass(frozen=True)
class _SideBySide:
    """Gives each equal part of a batch its own steps, which costs no more than one part would."""

    schedules: tuple[Steps, ...]

    def move(self, law: Law, state: Incumbent, k: int, rng: Generator) -> Asking[Array]:
        sizes = np.array([steps(k) for steps in self.schedules])
        return law.draw(state.x, sizes.repeat(len(state.x) // len(sizes)), rng)


def _unit(law: str, n: int) -> float:
    """Return our step for the paper's step of 1. It moves along sign(g) without scaling it."""
    return math.sqrt(n) if law == "signgd" else 1.0


def _method(solver: str, problem: Problem) -> Method[Any]:
    if solver == "rgf":
        return rgf(problem.n, 1.0, _DIFFERENCE)
    if solver in _OPTIONS:
        name, options = _OPTIONS[solver]
        return tuned(name, problem, 0, options)
    unit = _unit(solver, problem.n)
    schedules = (Steps(unit, decay=0.5), *(Steps(unit * step) for step in FIXED_STEPS))
    return ThreePoints(_SideBySide(schedules), LAWS[solver])


def _targets(problem: Problem) -> Array:
    """Return f* + ε(f(x₀) − f*), with a row for each tolerance."""
    f_star = problem.known(problem.f_star, "a minimum")
    gap0 = float(problem.gap(problem.x0))
    return np.array([[f_star + tolerance * gap0] for tolerance in TOLERANCES])


def _race(method: Method[Any], problem: Problem, runs: int, budget: Budget, seed: int) -> Array:
    """Return the values that each run spent to reach each tolerance, negated if it never did."""
    oracle, targets = Oracle(problem, generator(seed)), _targets(problem)
    spent, pending = np.zeros((len(targets), runs)), np.ones((len(targets), runs), dtype=bool)
    for state in states(method, oracle, runs, budget.iterations):
        value = state.fx if hasattr(state, "fx") else problem.value(state.x)
        going = pending & (oracle.calls <= budget.values)
        np.copyto(spent, oracle.calls, where=going)
        pending &= ~(going & (value <= targets))
        # A run that has diverged, or whose step has shrunk to nothing, will get no further.
        if not (going & pending & (value < np.inf) & (getattr(state, "alpha", 1) > 0)).any():
            break
    return np.where(pending, -spent, spent)


def solves_coarsely(law: str, instance: tuple[int, ...], iterations: int, seed: int) -> bool:
    """Tell whether one run with the decreasing step reaches the first tolerance."""
    problem = mgh(*instance)
    method = with_law(LAWS[law], problem, iterations, step=_unit(law, problem.n))
    run = states(method, Oracle(problem, generator(seed)), 1, iterations)
    target = _targets(problem)[0, 0]
    return any(state.fx[0] <= target for state in run)


def costs(solver: str, instance: tuple[int, ...], budget: Budget, seed: int) -> Array:
    """Return a solver's mean count of values for each tolerance, inf where half its runs fail.

    A solver that names a law of directions gives two rows: for the steps 1/√(k + 1), and for the
    fixed step of each tolerance. The last axis has the count, then the least and the most that it
    could be if the same runs went on to the paper's budget.
    """
    problem, runs = mgh(*instance), 1 if solver in _DETERMINISTIC else RUNS
    parts = 1 + len(FIXED_STEPS) if solver in LAWS else 1
    with np.errstate(all="ignore"):
        spent = _race(_method(solver, problem), problem, parts * runs, budget, seed)
    spent = spent.reshape(len(TOLERANCES), parts, runs)
    mean, reached = np.abs(spent).mean(axis=-1), (spent > 0).mean(axis=-1)
    cost = np.where(reached > 0.5, mean, np.inf)
    limits = (
        [cost, cost] if budget == PAPER_BUDGET else [mean, np.where(reached == 1, mean, np.inf)]
    )
    table = np.stack([cost, *limits], axis=-1)
    fixed = [table[:, 1:].diagonal().T] if parts > 1 else []
    return np.array([table[:, 0], *fixed])
