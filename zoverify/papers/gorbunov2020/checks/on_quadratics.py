"""The methods against their exact laws on quadratics, and against their pseudocode on any path."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from bounds.notation import GRADIENT
from zoverify.core.arrays import Array
from zoverify.core.queries import Query
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import Invariant, Observation
from zoverify.evidence.on_quadratics import follows_law
from zoverify.evidence.testbed import NONE
from zoverify.methods.driver import iterate
from zoverify.papers.gorbunov2020.checks.laws import exact_gaps, mirror_steps
from zoverify.papers.gorbunov2020.checks.prox import half_square_gradient, printed_prox
from zoverify.papers.gorbunov2020.checks.testbed import (
    BATCH,
    SET_UP,
    SET_UPS,
    TESTBED,
    constants,
    is_plain,
    method_for,
)
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import run

QUADRATICS = choice("sphere", "ellipsoid", "nesterov-quadratic")
# The exact laws need noise whose covariance is a multiple of the identity.
ISOTROPIC = choice("none", "gaussian", "bounded", "heavy")
_RUNS, _ITERATIONS = 3, 12


@TESTBED.experiment(
    accelerated.thm2_2,
    plain.thm2_9,
    problem=QUADRATICS,
    # Beyond this, progress drowns in the noise; `follows_pseudocode` goes on to n = 1,000.
    n=integer(8, 16, 64),
    start=real(1.0),
    noise=ISOTROPIC,
    sigma=real(0.5, units=GRADIENT),
    error=NONE,
    batch=BATCH,
    reach=real(1e-3, 0.01),
    slack=real(1.0),
    iterations=integer(24),
    crossed=1,
    search=0,
    also=[
        # The mirror step of ARDFDS takes some 30n iterations to rival its gradient step.
        {"slack": 30.0, "iterations": 400},
        # A gap that is all noise, and one that is all smoothing.
        {"start": 1e-3, "noise": "gaussian", "batch": 3, "iterations": 12},
        {"reach": 30.0, "iterations": 12},
    ],
)
def follows_exact_law(
    problem: Problem, statement: Statement, batch: int, reach: float, slack: float, iterations: int
) -> Iterator[Observation]:
    """The Euclidean method against its exact law, with t a share of the distance to x*."""
    at = constants(problem, "2-norm", slack) | {"t": reach * problem.radius, "m": batch}
    method = method_for(statement, problem, "2-norm", at)
    gaps = exact_gaps(statement, problem, at, iterations)
    yield follows_law("RDFDS" if is_plain(statement) else "ARDFDS", method, problem, gaps)


class _Recorder:
    """An oracle that keeps its last query, and works out the estimator (2.4) from it."""

    def __init__(self, oracle: Oracle, t: float) -> None:
        self.oracle, self.t = oracle, t
        self.x = self.e = self.estimate = np.empty(0)

    def __call__(self, query: Query) -> Sequence[Array]:
        here, ahead = values = self.oracle(query)
        self.x, moved = (x.reshape(-1, *x.shape[-2:])[0] for x in query.points)
        self.e = (moved - self.x) / self.t
        quotient = (ahead - here).reshape(-1, len(self.x)).mean(axis=0) / self.t
        self.estimate = quotient[:, None] * self.e
        return values


def _replayed(
    statement: Statement, problem: Problem, set_up: str, at: dict[str, float], rng: Generator
) -> Iterator[dict[str, tuple[Array, Array]]]:
    """Yield, for each iteration, what the method has beside what the pseudocode makes of it."""
    (p, where), n = SET_UPS[set_up], problem.n
    kappa, factor = printed_prox(n, p)
    y = z = np.tile(problem.x0, (_RUNS, 1))
    centre, total = y * (where == "start"), 0 * y
    dual, seen = (
        factor * half_square_gradient(z - centre, kappa),
        _Recorder(Oracle(problem, rng), at["t"]),
    )
    states = iterate(method_for(statement, problem, set_up, at), y, seen, rng)
    next(states)
    for k, (alpha, state) in enumerate(
        zip(mirror_steps(statement, at, _ITERATIONS), states, strict=False)
    ):
        tau = 1 if is_plain(statement) else 2 / (k + 2)
        x = tau * z + (1 - tau) * y
        total, dual = total + x, dual - alpha * n * seen.estimate
        y = total / (k + 1) if is_plain(statement) else x - seen.estimate / (2 * at["L2"])
        z = centre + half_square_gradient(dual, kappa / (kappa - 1)) / factor
        yield {
            "the point queried": (seen.x, x),
            "the mirror step": (state.z, z),
            "the output": (state.x, y),
        }


@TESTBED.experiment(
    accelerated.thm2_2,
    accelerated.eq2_6,
    accelerated.cor2_3,
    accelerated.cor2_4,
    plain.thm2_9,
    plain.cor2_10,
    plain.cor2_11,
    set_up=SET_UP,
    batch=BATCH,
    start=real(1.0),
    crossed=1,
    search=0,
)
def follows_pseudocode(
    problem: Problem, statement: Statement, rng: Generator, set_up: str, batch: int
) -> Iterator[Observation]:
    """Every line of the algorithm, in every set-up, from the queries that real runs make."""
    at = constants(problem, set_up) | {"t": problem.radius / 4, "m": batch}
    lines = list(_replayed(statement, problem, set_up, at, rng))
    for name in lines[0]:
        ours, printed = np.array([line[name] for line in lines]).swapaxes(0, 1)
        error = 1e-12 * np.abs(printed).max()
        yield Invariant(name, ours - problem.x0, "==", printed - problem.x0, error)
    calls = run(method_for(statement, problem, set_up, at), problem, 1, 2, rng).evaluations
    yield Invariant("an iteration takes 2m values", calls, "==", 2 * 2 * batch)
