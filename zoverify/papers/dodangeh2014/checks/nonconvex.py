"""Section 3: direct search on any smooth function."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.dodangeh2014 import nonconvex
from bounds.dodangeh2014.symbols import SMOOTH_AT_POLL_POINTS, SMOOTH_ON_SEGMENTS
from zoverify.core.arrays import Array
from zoverify.evidence.axes import choice, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.instances import traits_of
from zoverify.evidence.measurements import Observation, Pathwise
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks import cases
from zoverify.papers.dodangeh2014.checks.testbed import on_runs
from zoverify.papers.dodangeh2014.checks.trace import Trace, before
from zoverify.problems.smooth import huber
from zoverify.problems.transforms import transformed

# From x₀ = 1 on x²/2, the first poll lands on the minimiser and gains exactly ρ.
_TIE = cases.PARABOLA | {"step": 1.0, "forcing": 0.5}


@on_runs(
    nonconvex.lem3_1,
    problem=choice("sphere", "nesterov-quadratic", "sines", "cubic", "abs-sum", "double-well"),
    also=[_TIE | {"forcing": 0.4999}],
)
def gains(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The sum of the forcing function over the successes."""
    yield from trace.measured(statement, before(np.where(trace.success, trace.rho, 0.0)))


def _at_failures(trace: Trace, statement: Statement, nu: Array) -> Iterator[Pathwise]:
    at = trace.at
    error = 2 * trace.error / (at["alpha"] * at["cm"] * at["d_min"])
    return trace.measured(statement, trace.grad, ~trace.success, error=error, nu=nu)


@on_runs(nonconvex.thm3_1, nonconvex.cor3_1, also=[_TIE, _TIE | {"n": 4, "step": 0.5}])
def failed_polls(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The gradient at every failure."""
    yield from _at_failures(trace, statement, trace.at["nu"])


@on_runs(nonconvex.thm3_1, nonconvex.cor3_1, problem=choice("cubic"))
def locally_smooth(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The same on Σ|xᵢ|³/6, with a ν that holds only in a box around the segments."""
    reach = np.abs(trace.x[:-1]).max(axis=-1) + trace.at["alpha"] * trace.at["d_max"]
    nu = 1.001 * reach * trace.problem.known(trace.problem.hessian_lipschitz, "a Lipschitz Hessian")
    for seen in _at_failures(trace, statement, nu):
        yield replace(seen, traits=[SMOOTH_ON_SEGMENTS])


@experiment(
    nonconvex.thm3_1_printed,
    nonconvex.cor3_1_printed,
    step=real(1.0, search=(0.3, 100.0)),
    forcing=real(0.01, search=(1e-6, 1.0)),
)
def bend_between_the_poll_points(
    statement: Statement, rng: Generator, step: float, forcing: float
) -> Iterator[Observation]:
    """One poll from x = 0.1 on f = 5x² for |x| ≤ 0.1, and |x| − 0.05 beyond.

    Within 0.1 of the poll points f′ is −1 and 1, and those two intervals are 2(α − 0.1) apart.
    """
    problem = replace(transformed(huber(1), f_scale=0.1, x_scale=0.1), x0=np.array([0.1]))
    trace = Trace.record(DirectSearch(step, forcing), problem, rng, runs=1, iterations=1)
    for seen in _at_failures(trace, statement, np.array(1 / (step - 0.1))):
        yield replace(seen, traits={SMOOTH_AT_POLL_POINTS, *traits_of(problem)})
    yield from trace.invariants()


@on_runs(
    nonconvex.thm3_2,
    also=[
        cases.GRUDGING | {"start": 0.3, "forcing": 10.0},
        cases.SHORT_START,
        cases.LONG_START,
        cases.AT_THE_TARGET,
    ],
)
def nonconvex_cost(trace: Trace, statement: Statement) -> Iterator[Observation]:
    """The iterations and evaluations so far, for each ε that is still to be met."""
    eps = trace.targets()
    never = trace.never(trace.grad[0] > eps)
    for claim, spent, still in (
        ("iterations", trace.k, never),
        ("evaluations", trace.calls[:-1], trace.evaluations * never),
    ):
        yield from trace.measured(statement, spent, eps > 0, claim=claim, still=still, eps=eps)
