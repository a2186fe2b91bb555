"""Section 2: Gaussian smoothing.

The lemmas are checked on closed forms of f_μ, which two-sided tests tie to the real oracles.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from bounds.nesterov2011 import smoothing
from bounds.notation import LENGTH
from zoverify.core.arrays import Array, dot
from zoverify.estimators import directions
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import choice, real
from zoverify.evidence.measurements import Agreement, At, Exact, Observation, Sampled
from zoverify.evidence.rounding import gradient_error, slope_terms, value_error, value_terms
from zoverify.evidence.runs import Sampler, batch_for
from zoverify.evidence.smoothing import MU, has_closed_form, oracle_draws, unit_vectors
from zoverify.papers.nesterov2011.checks.testbed import AT_A_POINT, MU_OR_ZERO
from zoverify.problems.problem import ROUNDING, Problem

_DISTANCE = real(1.0, 1e-3, 10.0, search=(1e-4, 1e2), units=LENGTH)


def _rise(problem: Problem, mu: float) -> Sampler:
    """Return a sampler with the mean f_μ(x) − f(x). Pairing u with −u cancels the linear term."""
    x = problem.x0

    def draw(rng: Generator, size: int) -> Array:
        offset = mu * directions.gaussian(rng, (size, problem.n), problem.metric)
        return (problem.value(x + offset) + problem.value(x - offset)) / 2 - problem.value(x)

    return draw


def _neighbours(problem: Problem, rng: Generator, distance: float) -> Array:
    """Return points at a distance from x: random ones, and both ways along a coordinate and x."""
    special: Array = np.vstack([np.eye(1, problem.n), problem.x0 + (not problem.x0.any())])
    special /= problem.metric.norm(special)[:, None]
    offsets: Array = np.vstack([special, -special, unit_vectors(problem, rng, 8)])
    return problem.x0 + distance * offsets


@AT_A_POINT.experiment(smoothing.eq11, where=has_closed_form, mu=MU_OR_ZERO, search=3)
def raised(problem: Problem, mu: float) -> Iterator[Observation]:
    """f_μ against f."""
    x = problem.x0
    gap = problem.gap(x)
    rise = problem.smoothed(x, mu) - problem.value(x)
    error = value_error(problem, x, mu)
    yield Exact(gap + rise, error, at={"gap": gap, "mu": mu}, terms=error / ROUNDING)


@AT_A_POINT.experiment(smoothing.eq12, where=has_closed_form, mu=MU, distance=_DISTANCE, search=3)
def preserved(
    problem: Problem, rng: Generator, mu: float, distance: float
) -> Iterator[Observation]:
    """Each property of f_μ that f has, between x and points around it."""
    x, y = problem.x0, _neighbours(problem, rng, distance)
    at, error = {"distance": problem.metric.norm(y - x)}, value_error(problem, y, mu + distance)
    here, there = problem.smoothed(x, mu), problem.smoothed(y, mu)
    if problem.smoothness is not None:
        yield _gradient_change(problem, y, mu)
    if problem.lipschitz is not None:
        yield Exact(np.abs(there - here), error, at=at, claim="lipschitz")
    if problem.convex:
        yield _midpoints(problem, y, mu, error)


def _midpoints(problem: Problem, y: Array, mu: float, error: float) -> Exact:
    x = problem.x0

    def above_plane(z: Array) -> Array:
        return problem.smoothed(z, mu) - problem.value(x) - dot(problem.gradient(x), z - x)

    chord = np.maximum((above_plane(x) + above_plane(y)) / 2, 0.0)
    return Exact(
        above_plane((x + y) / 2), error, at={"chord": chord}, claim="convex", terms=error / ROUNDING
    )


def _gradient_change(problem: Problem, y: Array, mu: float) -> Exact:
    x = problem.x0
    change = problem.smoothed_gradient(y, mu) - problem.smoothed_gradient(x, mu)
    error = gradient_error(problem, np.vstack([x, y]), mu)
    at: At = {"distance": problem.metric.norm(y - x), "mu": mu}
    return Exact(problem.metric.dual_norm(change), error, at=at)


@AT_A_POINT.experiment(smoothing.lem2, where=has_closed_form, mu=MU, distance=_DISTANCE, search=3)
def smoothness(
    problem: Problem, rng: Generator, mu: float, distance: float
) -> Iterator[Observation]:
    """The change of ∇f_μ between x and points around it."""
    yield _gradient_change(problem, _neighbours(problem, rng, distance), mu)


def _smoothing_error(problem: Problem, mu: float, expected: float = 0.0) -> Iterator[Observation]:
    """Measure |f_μ − f − expected|, which without a closed form is one bound for each sign."""
    x, at = problem.x0, {"mu": mu}
    error, terms = value_error(problem, x, mu), value_terms(problem, x, mu)
    if has_closed_form(problem):
        yield Exact(
            abs(problem.smoothed(x, mu) - problem.value(x) - expected), error, at=at, terms=terms
        )
        return
    rise = _rise(problem, mu)
    yield Sampled(
        lambda rng, size: np.outer(rise(rng, size) - expected, [1.0, -1.0]),
        batch_for(problem.n),
        error=error,
        at={"mu": [mu, mu]},
        terms=terms,
    )


def _is_free(problem: Problem) -> bool:
    return problem.domain is None


@AT_A_POINT.experiment(smoothing.thm1_lipschitz, where=_is_free, mu=MU)
def lipschitz_error(problem: Problem, mu: float) -> Iterator[Observation]:
    """|f_μ − f|."""
    return _smoothing_error(problem, mu)


@AT_A_POINT.experiment(smoothing.thm1_smooth, mu=MU, also=[{"problem": "sphere", "n": 8}])
def smooth_error(problem: Problem, mu: float) -> Iterator[Observation]:
    """|f_μ − f|, which on ‖x‖²/2 equals the bound."""
    return _smoothing_error(problem, mu)


@AT_A_POINT.experiment(smoothing.thm1_hessian, mu=MU)
def hessian_error(problem: Problem, mu: float) -> Iterator[Observation]:
    """What is left of f_μ − f after the second-order term."""
    laplacian = problem.known(problem.laplacian, "a Laplacian")(problem.x0)
    return _smoothing_error(problem, mu, mu**2 / 2 * float(laplacian))


@AT_A_POINT.experiment(
    smoothing.thm2, where=has_closed_form, mu=MU_OR_ZERO, distance=_DISTANCE, search=3
)
def subgradient(
    problem: Problem, rng: Generator, mu: float, distance: float
) -> Iterator[Observation]:
    """How far the plane of ∇f_μ(x) rises above f, around x and at the minimiser."""
    x = problem.x0
    y = np.vstack([_neighbours(problem, rng, distance), problem.known(problem.x_star, "x*")])
    plane = problem.value(x) + dot(problem.smoothed_gradient(x, mu), y - x)
    error = value_error(problem, np.vstack([x, y]), mu)
    yield Exact(plane - problem.value(y), error, at={"mu": mu}, terms=error / ROUNDING)


def _bias(problem: Problem, mu: float) -> Iterator[Observation]:
    x = problem.x0
    bias = problem.metric.dual_norm(problem.smoothed_gradient(x, mu) - problem.gradient(x))
    yield Exact(
        bias, gradient_error(problem, x, mu), at={"mu": mu}, terms=slope_terms(problem, x, mu)
    )


@AT_A_POINT.experiment(smoothing.lem3_smooth, where=has_closed_form, mu=MU, search=3)
def smooth_bias(problem: Problem, mu: float) -> Iterator[Observation]:
    """‖∇f_μ − ∇f‖."""
    return _bias(problem, mu)


@AT_A_POINT.experiment(smoothing.lem3_hessian, where=has_closed_form, mu=MU, search=3)
def hessian_bias(problem: Problem, mu: float) -> Iterator[Observation]:
    """‖∇f_μ − ∇f‖."""
    return _bias(problem, mu)


@AT_A_POINT.experiment(smoothing.lem4, where=has_closed_form, mu=MU, search=3)
def gradient_size(problem: Problem, mu: float) -> Iterator[Observation]:
    """‖∇f‖² against ‖∇f_μ‖²."""
    x, size = problem.x0, problem.metric.dual_norm
    at: At = {"mu": mu, "grad_mu": size(problem.smoothed_gradient(x, mu))}
    yield Exact(size(problem.gradient(x)) ** 2, at=at)


@AT_A_POINT.experiment(
    smoothing.eq11,
    smoothing.thm1_lipschitz,
    smoothing.thm1_smooth,
    smoothing.thm1_hessian,
    problem=choice("huber", "cone", "rippled-bowl"),
    mu=real(1.0, units=LENGTH),
    start=real(1.0),
    crossed=1,
)
def sampled_values(problem: Problem, mu: float) -> Iterator[Observation]:
    """Tie the closed form of f_μ to its definition."""
    x = problem.x0
    rise = problem.smoothed(x, mu) - problem.value(x)
    yield Agreement("f_μ − f by sampling", _rise(problem, mu), rise, batch_for(problem.n))


@AT_A_POINT.experiment(
    smoothing.eq12,
    smoothing.lem2,
    smoothing.thm2,
    smoothing.lem3_smooth,
    smoothing.lem3_hessian,
    smoothing.lem4,
    problem=choice("abs-sum", "huber", "rippled-bowl"),
    mu=real(0.5, units=LENGTH),
    start=real(1.0),
    crossed=1,
)
def sampled_gradients(problem: Problem, mu: float) -> Iterator[Observation]:
    """Tie the closed form of ∇f_μ to the central oracle."""
    gradient = problem.smoothed_gradient(problem.x0, mu)
    v = problem.metric.lift(gradient)
    estimates = oracle_draws(problem, GaussianEstimator(mu, "central", problem.metric))
    yield Agreement(
        "∇f_μ from the oracle",
        lambda rng, size: estimates(rng, size) @ v,
        gradient @ v,
        batch_for(problem.n),
    )
