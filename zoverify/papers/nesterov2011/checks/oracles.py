"""Section 3: the mean and the second moment of the oracles."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.nesterov2011 import oracles, smoothing
from bounds.nesterov2011.smoothing import lem4
from bounds.nesterov2011.symbols import grad
from zoverify.core.arrays import Array
from zoverify.estimators.gaussian import Difference, GaussianEstimator
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, Derivation, Exact, Observation, Sampled
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.evidence.rounding import slope_terms, value_error
from zoverify.evidence.runs import Sampler, batch_for, piloted_scale
from zoverify.evidence.smoothing import MU, has_closed_form, oracle_draws, unit_vectors
from zoverify.papers.nesterov2011.checks.on_quadratics import moments_of
from zoverify.papers.nesterov2011.checks.testbed import AT_A_POINT, TESTBED
from zoverify.problems.problem import Problem

_AWAY = real(1.0, 0.05, 4.0, search=(1e-4, 30.0))


def _quotient_error(problem: Problem, mu: float) -> float:
    """Bound what rounding of the two values does to an estimate's length."""
    return value_error(problem, problem.x0, mu) / mu * problem.n**0.5 if mu else 0.0


@TESTBED.experiment(
    smoothing.eq22,
    where=has_closed_form,
    mu=real(0.3, 0.0, 1e-3, 1.0, search=(1e-4, 1.0), units=MU.units),
    difference=choice("forward", "central"),
    start=real(1.0, 4.0, search=(0.5, 4.0)),
    crossed=1,
    search=0.5,
    also=[
        {"problem": "abs-sum", "n": 8, "start": 0.0, "mu": 0.0},
        {"problem": "ramp", "n": 1, "start": 0.0, "mu": 0.0},
        {"problem": "huber", "n": 8, "mu": 1e-3, "noise": "gaussian", "metric": "general"},
        {"problem": "sines", "n": 8, "mu": 1.0, "difference": "central", "metric": "general"},
    ],
)
def mean(
    problem: Problem, rng: Generator, mu: float, difference: Difference
) -> Iterator[Observation]:
    """The oracle's mean, along ∇f_μ and along random directions."""
    gradient = problem.smoothed_gradient(problem.x0, mu)
    v = unit_vectors(problem, rng, 3)
    if length := float(problem.metric.dual_norm(gradient)):
        v[0] = problem.metric.lift(gradient) / length
    estimates = oracle_draws(problem, GaussianEstimator(mu, difference, problem.metric))

    def along(rng: Generator, size: int) -> Array:
        return estimates(rng, size) @ v.T

    yield Sampled(
        along,
        4 * batch_for(problem.n),
        error=_quotient_error(problem, mu),
        scale=piloted_scale(along, v @ gradient, rng),
        at={"slope_mu": v @ gradient},
    )


def _squares(problem: Problem, estimator: GaussianEstimator) -> Sampler:
    estimates = oracle_draws(problem, estimator)
    return lambda rng, size: problem.metric.dual_norm(estimates(rng, size)) ** 2


def _exact_square(problem: Problem, estimator: GaussianEstimator) -> float:
    return float(moments_of(problem, estimator).squares(eigen_offset(problem) ** 2).sum())


def _second_moment(
    problem: Problem, mu: float, difference: Difference = "forward", **at: float
) -> Iterator[Observation]:
    """Sample E‖g‖² from the real oracle; on a quadratic, also give its exact value."""
    estimator = GaussianEstimator(mu, difference, problem.metric)
    at |= {"mu": mu, "grad": float(problem.metric.dual_norm(problem.gradient(problem.x0)))}
    error = _quotient_error(problem, mu) ** 2
    terms = slope_terms(problem, problem.x0, mu) ** 2
    yield Sampled(
        _squares(problem, estimator),
        batch_for(problem.n),
        least=0.0,
        error=error,
        at=at,
        terms=terms,
    )
    if problem.spectrum is not None:
        yield Exact(_exact_square(problem, estimator), error, at=at, terms=terms)


@AT_A_POINT.experiment(
    oracles.thm3_smooth,
    where=lambda p: p.domain is None,
    # The bound is within 2/n of the truth, so the samples that decide it grow quickly with n.
    n=integer(1, 4, 16, more=(64, 256, 1000), search=(1, 32)),
    start=_AWAY,
    crossed=1,
    also=[{"problem": "sphere", "n": 64}],
)
def directional(problem: Problem) -> Iterator[Observation]:
    """E‖g₀‖² where f is differentiable."""
    return _second_moment(problem, 0.0)


@AT_A_POINT.experiment(
    oracles.thm3_convex,
    where=lambda p: p.kink_diameter,
    # A dense metric would move a point off its kink by rounding.
    metric=choice("identity", "diagonal"),
    zeros=real(1.0, 0.5, 0.0, search=(0.0, 1.0)),
)
def at_kink(problem: Problem, zeros: float) -> Iterator[Observation]:
    """E‖g₀‖² at a point with a share of its coordinates on a kink."""
    x = np.where(np.arange(problem.n) < zeros * problem.n, 0.0, problem.x0)
    diameter = problem.known(problem.kink_diameter, "its subdifferential")(x)
    return _second_moment(replace(problem, x0=x), 0.0, D=float(diameter))


@AT_A_POINT.experiment(
    oracles.thm4_lipschitz, mu=MU, crossed=1, also=[{"problem": "cone", "n": 64, "start": 0.0}]
)
def forward_lipschitz(problem: Problem, mu: float) -> Iterator[Observation]:
    """E‖g_μ‖², which at the tip of a cone is close to the bound."""
    return _second_moment(problem, mu)


@AT_A_POINT.experiment(oracles.thm4_forward, mu=MU)
def forward_smooth(problem: Problem, mu: float) -> Iterator[Observation]:
    """E‖g_μ‖²."""
    return _second_moment(problem, mu)


@AT_A_POINT.experiment(oracles.thm4_central, mu=MU)
def central_smooth(problem: Problem, mu: float) -> Iterator[Observation]:
    """E‖ĝ_μ‖²."""
    return _second_moment(problem, mu, "central")


@AT_A_POINT.experiment(oracles.thm4_hessian, mu=MU)
def central_hessian(problem: Problem, mu: float) -> Iterator[Observation]:
    """E‖ĝ_μ‖²."""
    return _second_moment(problem, mu, "central")


@AT_A_POINT.experiment(oracles.cor1, where=has_closed_form, mu=MU)
def against_smoothed(problem: Problem, mu: float) -> Iterator[Observation]:
    """E‖g_μ‖² against ‖∇f_μ‖²."""
    size = problem.metric.dual_norm(problem.smoothed_gradient(problem.x0, mu))
    return _second_moment(problem, mu, grad_mu=float(size))


@experiment(oracles.cor1)
def corollary_algebra() -> Iterator[Observation]:
    """The corollary's own step."""
    chained = oracles.thm4_forward.expression.subs(grad**2, lem4.expression)
    yield Derivation("(36) and (30) give (38)", chained, "<=", oracles.cor1.expression)


@AT_A_POINT.experiment(
    oracles.thm3_smooth,
    oracles.thm4_forward,
    oracles.thm4_central,
    problem=choice("ellipsoid", "nesterov-quadratic"),
    start=real(1.0),
    crossed=1,
)
def second_moment_law(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """E‖g‖² from the real oracle against its exact value, at a μ where both terms matter."""
    mu = 0.0 if statement is oracles.thm3_smooth else problem.radius / problem.n
    difference: Difference = "central" if statement is oracles.thm4_central else "forward"
    estimator = GaussianEstimator(mu, difference, problem.metric)
    yield Agreement(
        "E‖g‖² against its exact value",
        _squares(problem, estimator),
        _exact_square(problem, estimator),
        batch_for(problem.n),
        least=0.0,
    )
