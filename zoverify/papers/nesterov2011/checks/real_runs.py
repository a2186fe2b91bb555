"""How long the paper's methods run, and what is measured along the way."""

from collections.abc import Iterator, Mapping

from numpy.typing import ArrayLike

from bounds import Statement
from zoverify.core.arrays import Array
from zoverify.evidence.measurements import Measurement
from zoverify.evidence.quantities import TOGETHER, Quantity, measured
from zoverify.evidence.runs import RUNS, Indices, runs_of
from zoverify.methods.driver import Method, S
from zoverify.problems.problem import Problem
from zoverify.tuning.nesterov2011 import symbols

# The most coordinates that one run may update, over all its iterations.
_WORK = 300_000
# Past this n, a batch costs in proportion to its size.
_LARGE = 8
# A few runs carry the mean of a gap that has fallen far, so confirming ε takes some 50·gap₀/ε runs.
_FALL = 0.4


def affordable(problem: Problem, iterations: int) -> int:
    """Return as many of the iterations as real runs can afford in this dimension."""
    return min(iterations, _WORK // problem.n)


def prescribed_run(statement: Statement, problem: Problem, finest: float) -> tuple[float, int]:
    """Return an ε and its prescribed N: a share of the first gap, but no less than `finest`."""
    at = symbols(problem)
    eps = max(_FALL * at["gap0"], finest)
    return eps, int(statement.prescribe("N", eps=eps, **at))


def along(
    quantity: Quantity,
    method: Method[S],
    problem: Problem,
    k: Indices,
    at: Mapping[str, ArrayLike],
    claim: str = "",
    weights: Array | float = 1.0,
) -> Iterator[Measurement]:
    """Measure a quantity on real runs, with N at each of the values in `k`."""
    pace = TOGETHER._replace(batch=RUNS) if problem.n > _LARGE else TOGETHER
    runs, given = runs_of(method, problem), {**at, "N": k}
    return measured(
        quantity, runs, problem, k, given, along="N", claim=claim, weights=weights, pace=pace
    )
