"""Section 3.1: Gaussian smoothing on closed forms of f_μ, and the real estimator (3.12)."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import smoothing
from bounds.notation import GRADIENT, LENGTH
from zoverify.core.arrays import Array, norm
from zoverify.core.random import normal
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import Agreement, At, Exact, Invariant, Observation, Sampled
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.evidence.rounding import gradient_error, value_error
from zoverify.evidence.runs import Sampler, batch_for, piloted_scale
from zoverify.evidence.smoothing import MU, has_closed_form, oracle_draws, unit_vectors
from zoverify.papers.ghadimi2013.checks.on_quadratics import moments_of
from zoverify.papers.ghadimi2013.checks.testbed import (
    GAIN,
    GAINED,
    QUADRATICS,
    TESTBED,
    gained,
    symbols,
)
from zoverify.problems.problem import Problem
from zoverify.simulation import run
from zoverify.tuning import ghadimi2013 as tuning
from zoverify.tuning.ghadimi2013 import Constants

_ANYWHERE = real(1.0, 0.0, 0.05, 4.0, search=(1e-4, 30.0))
_closed = partial(TESTBED.experiment, where=has_closed_form, mu=MU, start=_ANYWHERE, search=2)


@_closed(
    smoothing.thm31,
    distance=real(1.0, 1e-3, search=(1e-4, 1e2), units=LENGTH),
    also=[{"problem": "sphere"}],
)
def approximation(
    problem: Problem, rng: Generator, mu: float, distance: float
) -> Iterator[Observation]:
    """How far f_μ and its gradient are from f's, and how fast that gradient changes."""
    x, at = problem.x0, {"mu": mu}
    y, g = x + distance * unit_vectors(problem, rng, 8), problem.smoothed_gradient(x, mu)
    error = gradient_error(problem, np.vstack([x, y]), mu)
    yield Exact(abs(problem.smoothed(x, mu) - problem.value(x)), value_error(problem, x, mu), at=at)
    yield Exact(norm(g - problem.gradient(x)), error, at=at, claim="bias")
    change = norm(problem.smoothed_gradient(y, mu) - g)
    yield Exact(change, error, at={"distance": norm(y - x)}, claim="smooth")


@_closed(smoothing.eq38, smoothing.eq39)
def gradient_sizes(problem: Problem, statement: Statement, mu: float) -> Iterator[Observation]:
    """Each of ‖∇f‖² and ‖∇f_μ‖² against the other."""
    plain, smoothed = (norm(problem.smoothed_gradient(problem.x0, size)) for size in (0.0, mu))
    at: At = {"mu": mu, "grad": plain, "grad_mu": smoothed}
    yield Exact((smoothed if statement is smoothing.eq38 else plain) ** 2, at=at)


def _keeps_its_minimiser(problem: Problem) -> bool:
    """Tell whether f is even about x*, so that smoothing leaves that point stationary."""
    if problem.x_star is None or not has_closed_form(problem):
        return False
    return bool(np.isclose(problem(problem.x0), problem(2 * problem.x_star - problem.x0)))


# On 1 − cos x, smoothing raises the minimum as much as it lowers the maximum at x = π.
@_closed(
    smoothing.eq311,
    where=_keeps_its_minimiser,
    also=[{"problem": "sines", "start": 2.752, "mu": 0.01}],
)
def gaps(problem: Problem, mu: float) -> Iterator[Observation]:
    """The gap of f_μ against that of f."""
    x = np.vstack([problem.x0, problem.known(problem.x_star, "a minimiser")])
    values, error = problem.smoothed(x, mu), 2 * value_error(problem, x, mu)
    rise = values - problem.value(x)
    yield Exact(abs(rise[0] - rise[1]), error, at={"mu": mu})
    yield Invariant("f_μ is least at x*", values[1], "<=", values[0], error)


def _estimates(problem: Problem, mu: float) -> tuple[Sampler, float]:
    """Return a sampler of (3.12) at the start, and what rounding can do to its length."""
    error = value_error(problem, problem.x0, mu) / mu * problem.n**0.5
    return oracle_draws(problem, GaussianEstimator(mu)), error


def unbiased(
    problem: Problem, statement: Statement, rng: Generator, mu: float, gain: float = 0.0
) -> Iterator[Observation]:
    """The estimator's mean, along ∇f_μ and along a random direction."""
    gradient, v = problem.smoothed_gradient(problem.x0, mu), unit_vectors(problem, rng, 2)
    if length := float(norm(gradient)):
        v[0] = gradient / length
    estimates, error = _estimates(gained(problem, gain), mu)

    # Curvature adds about this multiple of u to each estimate. Where that would drown the mean, it
    # is taken off again, which changes no mean because E u = 0.
    offset = float(problem.smoothed(problem.x0, mu) - problem.value(problem.x0)) / mu

    def along(rng: Generator, size: int) -> Array:
        if abs(offset) <= 30 * length:
            return estimates(rng, size) @ v.T
        u = normal(copy.deepcopy(rng), (size, problem.n))
        return (estimates(rng, size) - offset * u) @ v.T

    batch = 4 * batch_for(problem.n)
    if statement in (smoothing.thm31, smoothing.eq314):
        claim = "mean" if statement is smoothing.thm31 else ""
        scale = piloted_scale(along, v @ gradient, rng)
        yield Sampled(
            along, batch, error=error, scale=scale, at={"slope_mu": v @ gradient}, claim=claim
        )
    else:
        yield Agreement("∇f_μ from the estimator", along, v @ gradient, batch, error=error)


_mean = partial(
    TESTBED.experiment,
    where=has_closed_form,
    mu=real(0.3, 1e-3, 1.0, units=LENGTH),
    start=real(1.0, 4.0),
    crossed=1,
    search=0,
)
exact_mean = _mean(smoothing.thm31)(unbiased)
noisy_mean = _mean(
    smoothing.eq314,
    gain=GAIN,
    also=[GAINED[0], {"problem": "sphere", "mu": 1e-3, "noise": "gaussian"}],
)(unbiased)
closed_forms = _mean(
    smoothing.eq38,
    smoothing.eq39,
    smoothing.eq311,
    problem=choice("huber", "sines"),
    n=integer(2),
    mu=real(1.0, units=LENGTH),
)(unbiased)


def second_moment(
    problem: Problem, statement: Statement, rng: Generator, mu: float, steps: int, gain: float = 0.0
) -> Iterator[Observation]:
    """E‖G_μ‖² at the point that a real run has reached."""
    problem = gained(problem, gain)
    at = symbols(problem)
    method = tuning.random_stop(problem.n, steps, Constants(at["L"], at["sigma"], mu), mu=mu)
    problem = replace(problem, x0=run(method.descent, problem, 1, steps, rng).x[0])
    at |= {"mu": mu, "grad": float(norm(problem.gradient(problem.x0)))}
    estimates, _ = _estimates(problem, mu)
    yield Sampled(
        lambda rng, size: norm(estimates(rng, size)) ** 2,
        batch_for(problem.n),
        least=0.0,
        at=at,
        claim="moment" if statement is smoothing.thm31 else "",
    )


_moment = partial(TESTBED.experiment, mu=MU, start=_ANYWHERE, steps=integer(0, 5, 40), crossed=1)
exact_moment = _moment(smoothing.thm31)(second_moment)
noisy_moment = _moment(
    smoothing.eq321,
    gain=GAIN,
    also=[GAINED[0], {"problem": "sphere", "n": 64, "mu": 1e-4, "noise": "bounded"}],
)(second_moment)


@TESTBED.experiment(
    smoothing.eq321,
    problem=QUADRATICS,
    noise=choice("gaussian", "bounded"),
    start=real(1.0),
    sigma=real(0.5, 2.0, units=GRADIENT),
    mu=real(0.01, 0.2, units=LENGTH),
    crossed=1,
    search=0,
)
def moment_law(problem: Problem, mu: float) -> Iterator[Observation]:
    """The exact second moment on a quadratic, against the bound and against the real estimator."""
    at = symbols(problem) | {"mu": mu, "grad": float(norm(problem.gradient(problem.x0)))}
    moment, (estimates, _) = (
        moments_of(problem, at).squares(eigen_offset(problem) ** 2).sum(),
        _estimates(problem, mu),
    )
    yield Exact(moment, at=at)
    yield Agreement(
        "the second moment against its exact law",
        lambda rng, size: norm(estimates(rng, size)) ** 2,
        moment,
        batch_for(problem.n),
        least=0.0,
    )
