"""Lemma 2.1 and Appendix A: moments of a direction that is uniform on the sphere."""

import math
from collections.abc import Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import appendices, preliminaries
from bounds.gorbunov2020 import symbols as s
from zoverify.core.arrays import Array
from zoverify.estimators import directions
from zoverify.evidence.axes import dimensions, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, At, Exact, Observation, Sampled, Symbolic
from zoverify.evidence.runs import batch_for, within_reach
from zoverify.exact.gaussian import norm_moment_formula
from zoverify.exact.mini_batch import coordinate_moment, largest_coordinate_moment
from zoverify.papers.gorbunov2020.checks.testbed import N_FROM_8, dual_norm

_LENGTH = real(1.0, 40.0, search=(1e-6, 1e6))
_NORM_MOMENTS = (preliminaries.lem2_1_norm, preliminaries.lem2_1_projection, appendices.eqA_12)


@experiment(*_NORM_MOMENTS, n=N_FROM_8, p=real(2, 1, 1.2, 1.8, search=(1, 2)), length=_LENGTH)
def norm_moments(
    statement: Statement, rng: Generator, n: int, p: float, length: float
) -> Iterator[Observation]:
    """Moments of ‖e‖_q over the directions that the methods draw, and exactly for q = 2 and ∞."""
    order = 4 if statement is appendices.eqA_12 else 2
    projected = statement is preliminaries.lem2_1_projection
    vector, scale = length * directions.sphere(rng, (n,)), length**2 if projected else 1.0
    at: At = {"n": n, "p": p, "s_2": length}

    typical = scale / n ** (order / 2 + projected)

    def draw(rng: Generator, size: int) -> Array:
        e = directions.sphere(rng, (size, n))
        return dual_norm(e, p) ** order * ((e @ vector) ** 2 if projected else 1.0)

    yield Sampled(draw, batch_for(n), 0.0, within_reach(scale, typical), at=at)
    if p in (1, 2):
        # By symmetry, the weight ⟨s, e⟩² only multiplies the mean by ‖s‖²/n.
        exact = (1.0 if p == 2 else largest_coordinate_moment(n, order)) * (
            scale / n if projected else 1.0
        )
        yield Exact(exact, at=at)
        most = within_reach(scale, exact)
        yield Agreement("the directions against their law", draw, exact, batch_for(n), 0.0, most)


@experiment(
    appendices.eqA_6,
    n=integer(1, 2, 8, 64, more=(1000,), search=(1, 10_000)),
    q=real(2, 2.01, 3, 8, search=(2, 60)),
    search=3,
)
def coordinate_moments(statement: Statement, n: int, q: float) -> Iterator[Observation]:
    """E|e₂|^q by quadrature, which owes nothing to the Gamma function."""
    moment = coordinate_moment(n, q)
    for claim in statement.claims:
        yield Exact(moment, at={"n": n, "q": q}, claim=claim.name)


@experiment(appendices.eqA_6, n=dimensions(2))
def sampled_coordinates(n: int) -> Iterator[Observation]:
    """Tie the formula to the directions that the methods draw."""
    orders = np.array([2.0, 3.0, 4.0])
    scale = [math.sqrt(coordinate_moment(n, 2 * q)) for q in orders]
    yield Sampled(
        lambda rng, size: np.abs(directions.sphere(rng, (size, n))[:, 1:2]) ** orders,
        batch_for(n),
        0.0,
        within_reach(1.0, min(scale)),
        scale=scale,
        at={"n": n, "q": orders},
        claim="identity",
    )


@experiment(appendices.eqA_14)
def fourth_moment_formula(statement: Statement) -> Iterator[Observation]:
    """A Gaussian vector is e times an independent length, and its projections are Gaussian."""
    four = sp.Integer(4)
    ratio = norm_moment_formula(sp.Integer(1), four) / norm_moment_formula(s.n, four)
    for claim in statement.claims:
        yield Symbolic(s.s_2**4 * sp.gammasimp(ratio), claim=claim.name)


@experiment(appendices.eqA_14, n=dimensions(), length=_LENGTH, crossed=1, search=0.5)
def fourth_moment(rng: Generator, n: int, length: float) -> Iterator[Observation]:
    """E⟨s, e⟩⁴ by quadrature, and over the directions that the methods draw."""
    vector = length * directions.sphere(rng, (n,))
    at: At = {"n": n, "s_2": length}
    yield Exact(length**4 * coordinate_moment(n, 4), at=at, claim="bound")
    scale = length**4 * math.sqrt(coordinate_moment(n, 8))
    yield Sampled(
        lambda rng, size: (directions.sphere(rng, (size, n)) @ vector) ** 4,
        batch_for(n),
        0.0,
        within_reach(length**4, scale),
        scale=scale,
        at=at,
        claim="identity",
    )
