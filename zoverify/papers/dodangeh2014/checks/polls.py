"""Controls on the points that direct search asks for, which the bounds are too loose to see."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator

from bounds.dodangeh2014 import PAPER
from bounds.dodangeh2014.gradient_method import eq3
from zoverify.core.arrays import Array
from zoverify.core.queries import Query, Values
from zoverify.estimators.spanning_sets import spanning_set
from zoverify.evidence.axes import choice, integer
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, Invariant, Observation
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks.testbed import METHOD, method_for
from zoverify.problems.oracle import Oracle
from zoverify.problems.quadratics import sphere
from zoverify.problems.smooth import rippled_bowl
from zoverify.simulation import states

_ABOUT_DIRECT_SEARCH = [s for s in PAPER.statements if s is not eq3 and not s.false_as_printed]
_ITERATIONS = 10


@dataclass
class _Listener(Oracle):
    """Notes the points that each run asks for, in order."""

    asked: defaultdict[int, list[Array]] = field(default_factory=lambda: defaultdict(list))

    def __call__(self, query: Query) -> Sequence[Array]:
        active, points = query.active if isinstance(query, Values) else None, query.points[0]
        for run in range(points.shape[-2]):
            if active is None or active[run]:
                self.asked[run].extend(points[..., run, :].reshape(-1, self.problem.n))
        return super().__call__(query)

    def taken(self) -> dict[int, Array]:
        """Return the points of each run since the last call."""
        asked, self.asked = self.asked, defaultdict(list)
        return {run: np.array(points) for run, points in asked.items()}


def _due(method: DirectSearch, values: Array, target: float, size: int) -> int:
    """Return how many points an iteration should try, given the values of those that it did."""
    searched = int(method.search is not None)
    (acceptable,) = np.nonzero(values < target)
    if len(acceptable) and (method.polling != "complete" or acceptable[0] < searched):
        return int(acceptable[0]) + 1
    return size + searched


@experiment(
    *_ABOUT_DIRECT_SEARCH,
    polling=METHOD["polling"],
    trial=METHOD["trial"],
    runs=choice(3, 1),
    directions=METHOD["directions"],
    size=integer(3, 2, 4),
    expansion=choice(1.0, 2.0),
    crossed=3,
)
def polls(rng: Generator, runs: int, size: int, **options: Any) -> Iterator[Observation]:
    """Which points are tried, when a poll stops, and which point is taken."""
    problem = rippled_bowl(size)
    options |= {"step": 1.0, "forcing": 0.1, "power": 1.5, "contraction": 0.5, "spread": 1.0}
    method = method_for(problem, capped=False, **options)
    oracle, count = _Listener(problem, rng), method.directions.size(size)
    log = [(state, oracle.taken()) for state in states(method, oracle, runs, _ITERATIONS)]
    rows, failed = [], []
    for ((x, fx, alpha), _), (following, tried) in pairwise(log):
        for run, points in tried.items():
            values, target = problem.value(points), fx[run] - method.C * alpha[run] ** method.p
            lowest = values.min() if values.min() < target else fx[run]
            rows.append(
                (len(points), _due(method, values, target, count), following.fx[run], lowest)
            )
            failed += [(points[-count:] - x[run]) / alpha[run]] * bool(lowest == fx[run])
    spent, due, taken, best = np.transpose(rows)
    yield Invariant("an iteration stops when it should", spent, "==", due)
    yield Invariant("the lowest acceptable point is taken", taken, "==", best)
    for offsets in failed[-1:]:
        seen, stated = (
            [chosen.cosine_measure(size), *chosen.lengths]
            for chosen in (spanning_set(offsets), method.directions)
        )
        yield Invariant(
            "a failed poll has the stated cosine measure and lengths", seen, "==", stated
        )


@experiment(*_ABOUT_DIRECT_SEARCH)
def random_order() -> Iterator[Observation]:
    """The cost of two polls in which n of the 2n points are acceptable.

    In a random order the first of those comes at (2n + 1)/(n + 1) on average, independently.
    """
    n = 3

    def costs(rng: Generator, runs: int) -> Array:
        oracle = Oracle(sphere(n), rng)
        calls = [np.zeros(runs) + oracle.calls for _ in states(DirectSearch(0.01), oracle, runs, 2)]
        first, second = np.diff(calls, axis=0)
        return np.stack([first, second, first * second], axis=1)

    mean = (2 * n + 1) / (n + 1)
    yield Agreement("the cost of random polls", costs, [mean, mean, mean**2], 4096, 1, (n + 1) ** 2)
