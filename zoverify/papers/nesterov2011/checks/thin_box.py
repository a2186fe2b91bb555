"""The counterexample to Theorem 5 and (43) on a set that has an interior."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bounds import Statement
from bounds.nesterov2011 import nonsmooth
from zoverify.core.arrays import Array, norm, unit
from zoverify.core.domains import Box
from zoverify.evidence.axes import integer
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Observation
from zoverify.papers.nesterov2011.checks.nonsmooth import best_gap, weighted_gaps
from zoverify.papers.nesterov2011.checks.testbed import TESTBED
from zoverify.problems.kinked import norm_slope
from zoverify.problems.problem import Problem
from zoverify.tuning.nesterov2011 import symbols

_HALF_WIDTH = 1e-4
_ABOUT = f"f(x, y) = 0.6‖x‖ + 0.8 dist(y, C) on y ∈ C, the cube of half-width {_HALF_WIDTH:g}"


def thin_box(n: int) -> Problem:
    """Return 0.6‖x‖ + 0.8 dist(y, C) on {y ∈ C}, for a small cube C and the halves x, y of a point.

    Nearly every step overshoots C, and is projected to one of its corners, where f has a kink.
    """
    m = n // 2

    def excess(z: Array) -> Array:
        outside: Array = z[..., m:] - np.clip(z[..., m:], -_HALF_WIDTH, _HALF_WIDTH)
        return outside

    def slope(z: Array, u: Array) -> Array:
        y, dy = z[..., m:], u[..., m:]
        leaves = (np.abs(y) > _HALF_WIDTH) | ((np.abs(y) == _HALF_WIDTH) & (y * dy > 0))
        of_x, of_y = norm_slope(z[..., :m], u[..., :m]), norm_slope(excess(z), dy * leaves)
        return 0.6 * of_x + 0.8 * of_y

    limit = np.where(np.arange(n) < m, np.inf, _HALF_WIDTH)
    return Problem(
        "thin-box",
        lambda z: 0.6 * norm(z[..., :m]) + 0.8 * norm(excess(z)),
        lambda z: np.concatenate([0.6 * unit(z[..., :m]), 0.8 * unit(excess(z))], axis=-1),
        np.eye(1, n)[0],
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=1.0,
        kinked_slope=slope,
        domain=Box(-limit, limit),
    )


@experiment(
    nonsmooth.thm5,
    nonsmooth.thm5_printed,
    nonsmooth.eq43_printed,
    n=integer(60),
    iterations=integer(1023),
)
def in_a_thin_box(statement: Statement, n: int, iterations: int) -> Iterator[Observation]:
    """RS₀ with the step (42)."""
    problem = thin_box(n)
    if statement is nonsmooth.eq43_printed:
        measurements = best_gap(problem, iterations, decay=0.0)
    else:
        measurements = weighted_gaps(problem, statement, iterations, step=1.0, decay=0.0)
    traits = TESTBED.all_traits(problem)
    for seen in measurements:
        yield replace(seen, at={**symbols(problem), **seen.at}, traits=traits, about=_ABOUT)
