"""Sections 4 and 5: direct search on convex and strongly convex functions."""

from collections.abc import Iterator

from bounds import Statement
from bounds.dodangeh2014 import convex, strongly_convex
from bounds.dodangeh2014.constants import expanded, p_hat
from zoverify.evidence.axes import Parameters, real
from zoverify.evidence.measurements import Observation
from zoverify.exact import formulas
from zoverify.papers.dodangeh2014.checks.testbed import on_runs
from zoverify.papers.dodangeh2014.checks.trace import Trace

_SQUARE = real(2.0)
# On a long constant slope with a large C, a success gains little more than the proofs count on.
_SLOPE: Parameters = {
    "problem": "huber",
    "n": 1,
    "start": 30.0,
    "step": 0.5,
    "forcing": 2.0,
    "contraction": 0.99,
}
# With β₂ near 1 the logarithms decide, and t·ln(1/t) is greatest at a gap of 1/e.
_LOGARITHMS = _SLOPE | {"f_scale": 0.011, "step": 0.05, "forcing": 20.1, "contraction": 0.9999}
# Here the target is met before the first failure, and κ₄ is negative.
_SHORT_STEPS: Parameters = {"problem": "sphere", "n": 1, "step": 0.1, "contraction": 0.999}


@on_runs(convex.lem4_1, convex.thm4_1, also=[_SLOPE, _LOGARITHMS])
def sublinear_rate(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """A power of the gap."""
    power = formulas.evaluate(expanded(p_hat), trace.at) - 1
    yield from trace.measured(statement, trace.at["gap"] ** power)


@on_runs(convex.lem4_2, also=[_SLOPE])
def failures(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures so far."""
    yield from trace.measured(statement, trace.failures)


@on_runs(convex.lem4_3, also=[_SLOPE])
def successes_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The successes so far, for each ε that is still to be met."""
    eps = trace.targets(since=trace.k0)
    yield from trace.measured(statement, trace.at["S"], eps > 0, eps=eps)


@on_runs(convex.lem4_4, also=[_SLOPE])
def failures_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures, at each iteration that is the first to meet some ε."""
    eps = trace.targets(since=trace.k0)
    yield from trace.measured(statement, trace.failures, (eps > 0) & (trace.grad <= eps), eps=eps)


@on_runs(convex.thm4_2, convex.thm4_2_printed, also=[_SLOPE, _SHORT_STEPS])
def iterations_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The iterations so far, for each ε that is still to be met."""
    eps = trace.targets()
    for claim in statement.claims:
        yield from trace.measured(statement, trace.k, eps > 0, claim=claim.name, eps=eps)


@on_runs(convex.cor4_1, also=[_SLOPE, _SHORT_STEPS])
def evaluations_to_target(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The evaluations so far, for each ε that is still to be met."""
    eps = trace.targets()
    yield from trace.measured(statement, trace.calls[:-1], eps > 0, eps=eps)


_FAILS_AT_ONCE: Parameters = {"problem": "sphere", "n": 1, "step": 8.0}
_RATE_ROUNDS_TO_ONE = _FAILS_AT_ONCE | {"forcing": 1e-14, "contraction": 0.02}


@on_runs(
    strongly_convex.lem5_1_values,
    strongly_convex.lem5_1_values_printed,
    strongly_convex.thm5_1_values,
    power=_SQUARE,
    also=[_FAILS_AT_ONCE, _RATE_ROUNDS_TO_ONE],
)
def linear_rate_of_values(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The gap."""
    yield from trace.measured(statement, trace.at["gap"])


@on_runs(
    strongly_convex.lem5_1_iterates,
    strongly_convex.lem5_1_iterates_printed,
    strongly_convex.thm5_1_iterates,
    power=_SQUARE,
    also=[_FAILS_AT_ONCE, _RATE_ROUNDS_TO_ONE],
)
def linear_rate_of_iterates(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The distance to the minimiser."""
    yield from trace.measured(statement, trace.at["distance"])


@on_runs(strongly_convex.lem5_2_values, strongly_convex.lem5_2_iterates, power=_SQUARE)
def strongly_convex_failures(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The failures so far."""
    yield from trace.measured(statement, trace.failures)
