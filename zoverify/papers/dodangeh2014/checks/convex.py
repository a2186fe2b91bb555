"""Sections 4 and 5: direct search on convex and strongly convex functions.

The rates start at k₀, so they are held against standing still from there, which scores no more
than standing still at x₀.
"""

from collections.abc import Iterator

import numpy as np

from bounds import Statement
from bounds.dodangeh2014 import convex, strongly_convex
from bounds.dodangeh2014.constants import expanded, kappa, p_hat
from zoverify.evidence.axes import real
from zoverify.evidence.measurements import Observation
from zoverify.exact import formulas
from zoverify.papers.dodangeh2014.checks import cases
from zoverify.papers.dodangeh2014.checks.constants import has_radius
from zoverify.papers.dodangeh2014.checks.testbed import on_runs
from zoverify.papers.dodangeh2014.checks.trace import Trace

_SQUARE = real(2.0)
_CONVEX = [cases.SLOPE, cases.VALLEY, cases.GRUDGING, cases.LONG_START, cases.EXPANDING]
_TO_TARGET = [*_CONVEX, cases.SHORT_START, cases.LOGARITHMS, cases.MET_EARLY, cases.AT_THE_TARGET]
_FAILS_AT_ONCE = cases.PARABOLA | {"step": 8.0}
_RATE_ROUNDS_TO_ONE = _FAILS_AT_ONCE | {"forcing": 1e-14, "contraction": 0.02}
_LINEAR = [
    _FAILS_AT_ONCE,
    _RATE_ROUNDS_TO_ONE,
    cases.GRUDGING | {"start": 0.13},
    cases.GRUDGING | {"contraction": 0.99},
    cases.SHORT_START,
    cases.LONG_START,
]


@on_runs(
    convex.lem4_1,
    convex.thm4_1,
    where=has_radius,
    also=[*_CONVEX, cases.LOGARITHMS, cases.SHORT_START, cases.DOWN_THE_LEDGE],
)
def sublinear_rate(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """A power of the gap."""
    at = trace.at
    power = formulas.evaluate(expanded(p_hat), at) - 1
    # Round parameters can put k on the pole of Theorem 4.1, where rounding picks the bound's sign.
    on_pole = np.abs(trace.k - formulas.evaluate(expanded(kappa[2]), at)) < 1e-9
    clear = ~on_pole if statement is convex.thm4_1 else True
    yield from trace.measured(statement, at["gap"] ** power, clear, still=at["gap_k0"] ** power)


@on_runs(convex.lem4_2, where=has_radius, also=_CONVEX)
def failures(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures so far."""
    yield from trace.measured(statement, trace.failures, still=trace.never(trace.at["S"] > 0))


@on_runs(convex.lem4_3, where=has_radius, also=_CONVEX)
def successes_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The successes so far, for each ε that is still to be met."""
    eps = trace.targets(since=trace.k0)
    yield from trace.measured(
        statement, trace.at["S"], eps > 0, still=trace.never(eps > 0), eps=eps
    )


@on_runs(convex.lem4_4, where=has_radius, also=_CONVEX)
def failures_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures, at each iteration that is the first to meet some ε.

    With γ = 1 the bound does not grow with the successes, so it limits the failures on the way too.
    """
    eps = trace.targets(since=trace.k0)
    due = (eps > 0) & ((trace.grad <= eps) | (trace.method.gamma == 1))
    yield from trace.measured(statement, trace.failures, due, still=trace.never(due), eps=eps)


@on_runs(convex.thm4_2, convex.thm4_2_printed, where=has_radius, also=_TO_TARGET)
def iterations_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The iterations so far, for each ε that is still to be met."""
    eps = trace.targets()
    still = trace.never(trace.grad[0] > eps)
    for claim in statement.claims:
        yield from trace.measured(
            statement, trace.k, eps > 0, claim=claim.name, still=still, eps=eps
        )


@on_runs(convex.cor4_1, where=has_radius, also=_TO_TARGET)
def evaluations_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The evaluations so far, for each ε that is still to be met."""
    eps = trace.targets()
    still = trace.evaluations * trace.never(trace.grad[0] > eps)
    yield from trace.measured(statement, trace.calls[:-1], eps > 0, still=still, eps=eps)


@on_runs(
    strongly_convex.lem5_1_values,
    strongly_convex.lem5_1_values_printed,
    strongly_convex.thm5_1_values,
    power=_SQUARE,
    also=_LINEAR,
)
def linear_rate_of_values(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The gap."""
    yield from trace.measured(statement, trace.at["gap"], still=trace.at["gap_k0"])


@on_runs(
    strongly_convex.lem5_1_iterates,
    strongly_convex.lem5_1_iterates_printed,
    strongly_convex.thm5_1_iterates,
    power=_SQUARE,
    also=_LINEAR,
)
def linear_rate_of_iterates(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The distance to the minimiser."""
    yield from trace.measured(statement, trace.at["distance"], still=trace.at["distance_k0"])


@on_runs(
    strongly_convex.lem5_2_values,
    strongly_convex.lem5_2_iterates,
    power=_SQUARE,
    also=[cases.GRUDGING, cases.LONG_START, cases.EXPANDING],
)
def strongly_convex_failures(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures so far."""
    yield from trace.measured(statement, trace.failures, still=trace.never(trace.at["S"] > 0))
