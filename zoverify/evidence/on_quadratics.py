"""Holds real runs on a quadratic to an exact law."""

import numpy as np

from zoverify.core.arrays import Array
from zoverify.evidence.measurements import Agreement
from zoverify.evidence.runs import RUNS, batch_for, checkpoints, observed
from zoverify.methods.driver import Method, S
from zoverify.problems.problem import Problem


def eigen_offset(problem: Problem) -> Array:
    """Return x₀ − x* in the eigenbasis of a quadratic."""
    spectrum = problem.known(problem.spectrum, "a quadratic function")
    return spectrum.coordinates(problem.x0 - problem.known(problem.x_star, "a minimiser"))


def follows_law(name: str, method: Method[S], problem: Problem, gaps: Array) -> Agreement:
    """Test real runs against exact gaps.

    The test is on the gap and on the progress f(x₀) − f(xₖ), since an error of step shows most in
    whichever is the smaller.
    """
    at = checkpoints(len(gaps) - 1, 4)[-2:]
    sampled = observed(method, problem, problem.gap, at)

    def both(gap: Array) -> Array:
        return np.concatenate([gap, gaps[0] - gap], axis=-1)

    return Agreement(
        f"{name} against its exact law",
        lambda rng, runs: both(sampled(rng, runs)),
        both(gaps[at]),
        max(batch_for(problem.n) // 2, 4 * RUNS),
    )
