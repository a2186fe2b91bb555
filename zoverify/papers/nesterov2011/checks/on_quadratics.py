"""The exact laws of the paper's methods on quadratics."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.measurements import At, Exact
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.exact import quadratic
from zoverify.exact.quadratic import EstimatorMoments, Momentum
from zoverify.problems.problem import Problem


def moments_of(problem: Problem, estimator: GaussianEstimator) -> EstimatorMoments:
    """Return the second moments of an oracle on a quadratic."""
    eigenvalues = problem.known(problem.spectrum, "a quadratic function").eigenvalues
    return quadratic.gaussian_moments(
        eigenvalues, estimator.mu * (estimator.difference == "forward")
    )


def descent_gaps(problem: Problem, estimator: GaussianEstimator, steps: Iterable[float]) -> Array:
    """Return E f(xₖ) − f* for RG or RS without constraints, from k = 0."""
    oracle = moments_of(problem, estimator)
    return np.array(
        [oracle.gap(m) for m in quadratic.descent_moments(oracle, eigen_offset(problem), steps)]
    )


def momentum_gaps(
    problem: Problem, estimator: GaussianEstimator, steps: Iterable[Momentum]
) -> Array:
    """Return E f(xₖ) − f* for FG, from k = 0."""
    oracle = moments_of(problem, estimator)
    return np.array(
        [oracle.gap(m) for m in quadratic.momentum_moments(oracle, eigen_offset(problem), steps)]
    )


def by_law(problem: Problem, gaps: ArrayLike, at: At) -> Exact:
    """Return exact gaps as the measurement of a rate."""
    return Exact(gaps, at=at, along="N", still=problem.gap(problem.x0))
