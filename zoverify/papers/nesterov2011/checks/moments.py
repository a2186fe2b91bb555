"""Section 2: the Gaussian law and its moments."""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.nesterov2011 import smoothing, symbols
from zoverify.core.arrays import Array
from zoverify.estimators import directions
from zoverify.evidence.axes import choice, dimensions, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, Exact, Observation, Sampled, Symbolic
from zoverify.evidence.runs import batch_for
from zoverify.exact.gaussian import norm_moment, norm_moment_formula
from zoverify.problems.families import METRICS, named_metric

_ANY_N = integer(1, 2, 8, 64, more=(1000,), search=(1, 10_000))


@experiment(smoothing.eq13)
def second_moment_formula() -> Iterator[Observation]:
    """M₂ from the Gamma function."""
    yield Symbolic(norm_moment_formula(symbols.n, sp.Integer(2)), claim="norm")


@experiment(smoothing.eq13, n=dimensions(), metric=choice(*METRICS), search=0.5)
def covariance(rng: Generator, n: int, metric: str) -> Iterator[Observation]:
    """Sample the directions, and compare entries of their covariance with those of B⁻¹."""
    b = named_metric(metric, n)
    rows, columns = (
        np.append([0, n - 1, 0], rng.integers(n)),
        np.append([0, n - 1, n - 1], rng.integers(n)),
    )
    inverse = b.lift(np.eye(n)[rows])[np.arange(len(rows)), columns]

    def products(rng: Generator, size: int) -> Array:
        u = directions.gaussian(rng, (size, n), b)
        return u[:, rows] * u[:, columns]

    def squares(rng: Generator, size: int) -> Array:
        return b.norm(directions.gaussian(rng, (size, n), b)) ** 2

    # An entry off the diagonal is measured against those on it.
    diagonal = b.dual_norm(np.eye(n))
    scale = diagonal[rows] * diagonal[columns]
    yield Sampled(products, batch_for(n), scale=scale, at={"inverse": inverse}, claim="covariance")
    yield Sampled(squares, batch_for(n), least=0.0, scale=n, at={"n": n}, claim="norm")


def _exact_moment(statement: Statement, n: int, p: float) -> Iterator[Observation]:
    for claim in statement.claims:
        yield Exact(norm_moment(n, p), at={"n": n, "p": p}, claim=claim.name)


@experiment(smoothing.lem1_low, n=_ANY_N, p=real(1, 0, 0.5, 2, search=(0, 2)), search=3)
def low_moments(statement: Statement, n: int, p: float) -> Iterator[Observation]:
    """Mₚ from the Gamma function."""
    return _exact_moment(statement, n, p)


@experiment(smoothing.lem1_high, n=_ANY_N, p=real(3, 2, 4, 6, 8, search=(2, 60)), search=3)
def high_moments(statement: Statement, n: int, p: float) -> Iterator[Observation]:
    """Mₚ from the Gamma function."""
    return _exact_moment(statement, n, p)


@experiment(
    smoothing.lem1_low, smoothing.lem1_high, n=dimensions(), metric=choice(*METRICS), crossed=1
)
def sampled_moments(statement: Statement, n: int, metric: str) -> Iterator[Observation]:
    """Tie the formula to the directions that the methods draw."""
    b = named_metric(metric, n)
    orders = np.array([0.5, 1.0, 1.5] if statement is smoothing.lem1_low else [2.0, 3.0, 4.0])
    yield Agreement(
        "moments of the sampled directions",
        lambda rng, size: b.norm(directions.gaussian(rng, (size, n), b))[:, None] ** orders,
        [norm_moment(n, p) for p in orders],
        batch_for(n),
        least=0.0,
    )
