"""The exact laws of the paper's methods on quadratics, and their two-sided tests."""

from collections.abc import Iterable

import numpy as np

from zoverify.checks.measurements import Agreement
from zoverify.checks.runs import RUNS, checkpoints, observed
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.exact import quadratic
from zoverify.exact.quadratic import EstimatorLaw, Momentum
from zoverify.methods.driver import Method, S
from zoverify.problems.problem import Problem


def eigen_offset(problem: Problem) -> Array:
    """Return x₀ − x* in the eigenbasis of a quadratic."""
    spectrum = problem.known(problem.spectrum, "a quadratic function")
    return spectrum.coordinates(problem.x0 - problem.known(problem.x_star, "a minimiser"))


def law_of(problem: Problem, estimator: GaussianEstimator) -> EstimatorLaw:
    """Return the second moments of an oracle on a quadratic."""
    eigenvalues = problem.known(problem.spectrum, "a quadratic function").eigenvalues
    return quadratic.gaussian_law(eigenvalues, estimator.mu * (estimator.difference == "forward"))


def descent_gaps(problem: Problem, estimator: GaussianEstimator, steps: Iterable[float]) -> Array:
    """Return E f(xₖ) − f* for RG or RS without constraints, from k = 0."""
    law = law_of(problem, estimator)
    return np.array(
        [law.gap(m) for m in quadratic.descent_moments(law, eigen_offset(problem), steps)]
    )


def momentum_gaps(
    problem: Problem, estimator: GaussianEstimator, steps: Iterable[Momentum]
) -> Array:
    """Return E f(xₖ) − f* for FG, from k = 0."""
    law = law_of(problem, estimator)
    return np.array(
        [law.gap(m) for m in quadratic.momentum_moments(law, eigen_offset(problem), steps)]
    )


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
        4 * RUNS,
    )
