"""The seven rates, on runs that are long enough for the bound to promise progress.

A case asks for a share of the first gap. A corollary then prescribes N and t, and the largest Δ and
σ that it allows. A theorem borrows these, and stops once its own bound has fallen to that share.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, get_args

import numpy as np

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from zoverify.core.arrays import Array
from zoverify.evidence.axes import Axis, Parameters, choice, integer, real
from zoverify.evidence.experiment import Experiment, experiment
from zoverify.evidence.horizon import horizon, stations
from zoverify.evidence.measurements import Exact, Observation
from zoverify.evidence.quantities import Pace
from zoverify.evidence.runs import RUNS, Indices
from zoverify.evidence.testbed import NONE
from zoverify.exact.formulas import evaluate
from zoverify.papers.gorbunov2020.checks.corollaries import (
    CONTROLLED,
    UNCONTROLLED,
    iterations_for,
    prescribed,
    with_prescribed_noise,
)
from zoverify.papers.gorbunov2020.checks.laws import exact_gaps_after
from zoverify.papers.gorbunov2020.checks.rates import ERROR_KINDS, sampled_gaps
from zoverify.papers.gorbunov2020.checks.testbed import SET_UPS, TESTBED, constants, is_plain
from zoverify.problems.noise import ErrorKind, NoiseLaw
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import quadratic

_BORROWED = {
    accelerated.thm2_2: accelerated.cor2_3,
    accelerated.eq2_6: accelerated.cor2_3,
    plain.thm2_9: plain.cor2_10,
}
# The cheapest promise that is informative, and the hardest to keep.
_SHARE = 0.48
# The most iterations that a corollary may ask of ARDFDS and of RDFDS. A case that needs more
# tests only the floor, and a short run does that.
_LONGEST_ACCELERATED, _LONGEST_PLAIN, _SHORT = 5000, 32_000, 48.5
# The average of thousands of iterates varies so little that one batch decides.
_ACCELERATED_PACE, _PLAIN_PACE = Pace(RUNS, 60.0, 0.1, 0.3), Pace(3 * RUNS // 2, 40.0, 0.1, 0.3)


def _counts(statement: Statement, at: dict[str, float], still: float, share: float) -> Indices:
    """Return the numbers of iterations at which a statement is judged."""
    if statement not in _BORROWED:
        return np.array([int(at["N"])])

    def bound(counts: Indices) -> Array:
        return evaluate(statement.expression, {**at, "N": counts})

    return stations(horizon(bound, still, share, int(at["N"])))[1:]


def long_runs(
    problem: Problem,
    statement: Statement,
    law: NoiseLaw | Literal["none"],
    kind: ErrorKind,
    set_up: str,
    share: float,
    batch: float,
) -> Iterator[Observation]:
    """Real runs, under both kinds of noise."""
    corollary, still = _BORROWED.get(statement, statement), float(problem.gap(problem.x0))
    longest, pace = (
        (_LONGEST_PLAIN, _PLAIN_PACE)
        if is_plain(statement)
        else (_LONGEST_ACCELERATED, _ACCELERATED_PACE)
    )
    at = constants(problem, set_up)
    needed = iterations_for(corollary, at, share * still)
    at = prescribed(corollary, at, needed if needed <= longest else _SHORT, batch * (law != "none"))
    noisy = with_prescribed_noise(problem, law, kind, at)
    return sampled_gaps(statement, noisy, set_up, at, _counts(statement, at, still, share), pace)


_LAWS = get_args(NoiseLaw)
# One steep direction makes the first gap large, and the others hold most of the distance to x*.
_TWO_SCALES = "pieces(levels=1 rest=0.02 lean=0.7)"
_ONE_SIDED = "pieces(knots=0 levels=0.25:1)"
_FEW = {
    "n": integer(8),
    "start": real(1.0),
    "f_scale": real(1.0, more=(300.0,)),
    "x_scale": real(1.0, more=(0.02,)),
    "noise": NONE,
    "error": NONE,
    "law": choice("none", more=_LAWS),
    "kind": choice("adversarial", more=("oscillating", "rounding")),
    "set_up": choice("2-norm", more=[*SET_UPS][1:]),
    "share": real(_SHARE),
    "batch": real(0.99, more=(2.99,)),
}


def _declared(
    *statements: Statement, also: Sequence[Parameters] = (), search: float = 0.0, **axes: Axis
) -> Experiment:
    """Declare `long_runs` with as few cases as some statements can afford."""
    every: dict[str, Any] = _FEW | axes
    return TESTBED.experiment(*statements, also=also, crossed=1, search=search, **every)(long_runs)


of_the_accelerated_theorem = _declared(
    accelerated.thm2_2,
    start=real(1.0, more=(0.05, 4.0), search=(1e-2, 30.0)),
    law=choice("none", "gaussian", more=_LAWS[1:]),
    kind=ERROR_KINDS,
    share=real(_SHARE, more=(0.1,), search=(0.05, _SHARE)),
    search=0.25,
    also=[{"problem": _TWO_SCALES}, {"problem": _ONE_SIDED, "set_up": "1-norm"}],
)
of_the_accelerated_corollaries = _declared(
    accelerated.eq2_6,
    accelerated.cor2_3,
    accelerated.cor2_4,
    problem=choice(_TWO_SCALES, more=(_ONE_SIDED, "sphere", "ellipsoid", "log-sum-exp")),
    also=[{"problem": "rippled-bowl", "law": "gaussian", "kind": "oscillating"}],
)

# RDFDS needs thousands of iterations even where the first gap is as large as L₂Θ allows.
_ROUND = choice("sphere", more=("rippled-bowl", _ONE_SIDED))
of_the_plain_theorem = _declared(
    plain.thm2_9,
    problem=_ROUND,
    set_up=choice("2-norm"),
    also=[{"problem": _ONE_SIDED, "law": "gaussian", "kind": "oscillating"}],
)
of_the_plain_corollaries = _declared(
    plain.cor2_10, plain.cor2_11, problem=_ROUND, set_up=choice("2-norm"), batch=real(0.99)
)


@experiment(
    *_BORROWED,
    *CONTROLLED,
    *UNCONTROLLED,
    curvature=real(0.015, 0.003, more=(1.0, 1e-3), search=(1e-4, 1.0)),
    n=integer(8, more=(16, 64), search=(8, 12)),
    share=real(_SHARE, more=(0.1,), search=(0.2, _SHARE)),
    batch=real(0.99, more=(0.0, 2.99)),
    crossed=1,
    search=0.25,
)
def exact_progress(
    statement: Statement, curvature: float, n: int, share: float, batch: float
) -> Iterator[Observation]:
    """The exact law on a quadratic with one steep direction, and values that have no error."""
    problem = quadratic([1.0] + [curvature] * (n - 1))
    corollary, still = _BORROWED.get(statement, statement), float(problem.gap(problem.x0))
    at = constants(problem, "2-norm")
    at = prescribed(corollary, at, iterations_for(corollary, at, share * still), batch)
    counts = _counts(statement, at, still, share)
    yield Exact(
        exact_gaps_after(statement, problem, at, counts),
        at={**at, "N": counts},
        traits=TESTBED.all_traits(problem),
        along="N",
        still=still,
    )
