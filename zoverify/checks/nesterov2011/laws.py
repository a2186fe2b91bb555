"""The exact laws of the paper's methods on quadratics."""

from collections.abc import Iterable

import numpy as np

from zoverify.checks.laws import eigen_offset
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.exact import quadratic
from zoverify.exact.quadratic import EstimatorLaw, Momentum
from zoverify.problems.problem import Problem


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
