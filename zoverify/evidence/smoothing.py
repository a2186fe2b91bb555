"""What experiments on Gaussian smoothing share."""

import numpy as np
from numpy.random import Generator

from bounds.notation import LENGTH
from zoverify.core.arrays import Array
from zoverify.core.queries import resolve
from zoverify.estimators import directions
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import real
from zoverify.evidence.runs import Sampler
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem

MU = real(0.1, 1e-3, 3.0, search=(1e-5, 1e2), units=LENGTH)


def has_closed_form(problem: Problem) -> bool:
    """Tell whether f_μ is known exactly."""
    return problem.smoothing is not None


def unit_vectors(problem: Problem, rng: Generator, count: int) -> Array:
    """Return random vectors of length 1 in the problem's metric."""
    return problem.metric.colour(directions.sphere(rng, (count, problem.n)))


def oracle_draws(problem: Problem, estimator: GaussianEstimator) -> Sampler:
    """Return a sampler of the real oracle at the problem's start."""

    def draw(rng: Generator, size: int) -> Array:
        x = np.tile(problem.x0, (size, 1))
        return resolve(estimator.gradient(x, rng), Oracle(problem, rng))

    return draw
