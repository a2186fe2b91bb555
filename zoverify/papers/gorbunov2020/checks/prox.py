"""(2.1): the prox-functions, and the formulas that the mirror step is held to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds.gorbunov2020 import preliminaries
from bounds.gorbunov2020.preliminaries import KAPPA, PROX_FACTOR
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.core.random import normal
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Exact, Invariant, Observation
from zoverify.methods.prox import divergence, prox_for, state_at
from zoverify.papers.gorbunov2020.checks.testbed import p_norm
from zoverify.problems.problem import ROUNDING

_PAIRS = 32
_N = integer(3, 8, 64, more=(1000, 10_000), search=(3, 1000))
_SHAPE = choice("across an axis", "balanced", "random", "sparse")
_DISTANCE = real(0.01, 1.0, 100.0, search=(1e-3, 1e3))
_SIZE = real(1.0, 0.0, 1e4, search=(1e-8, 1e8))


def printed_prox(n: int, p: int) -> tuple[float, float]:
    """Return the κ and C for which the paper's prox-function is ½C‖x‖_κ²."""
    if p == 2:
        return 2.0, 1.0
    return float(evaluate(KAPPA, {"n": n})), float(evaluate(PROX_FACTOR, {"n": n}))


def half_square_gradient(x: Array, order: float) -> Array:
    """Return the gradient of ½‖x‖² in the norm of this order, as a textbook writes it."""
    size = p_norm(x, order)[..., None]
    gradient: Array = np.sign(x) * size * (np.abs(x) / np.where(size > 0, size, 1.0)) ** (order - 1)
    return gradient


def _pairs(rng: Generator, shape: str, n: int) -> tuple[Array, Array]:
    """Return points z, and directions from them to u."""
    z, move = normal(rng, (2, _PAIRS, n))
    if shape == "across an axis":
        return np.eye(1, n), np.eye(1, n, 1)
    if shape == "balanced":
        # Both inequalities behind the constant C are then equalities, for an even n.
        return np.ones((1, n)), np.resize([1.0, -1.0], (1, n))
    if shape == "sparse":
        # A move that is short by chance would drown in the rounding of d(z).
        move = np.sign(move) * (np.arange(n) == rng.integers(n, size=(_PAIRS, 1)))
    return z, move


def _strong_convexity(
    rng: Generator, p: int, shape: str, n: int, distance: float, size: float
) -> Iterator[Observation]:
    z, move = _pairs(rng, shape, n)
    z, u = size * z, size * z + (size or 1.0) * distance * move
    prox, (kappa, factor) = prox_for(p, "origin"), printed_prox(n, p)
    state, terms = state_at(prox, z), factor * (p_norm(z, kappa) ** 2 + p_norm(u, kappa) ** 2)
    yield Exact(
        divergence(prox, state, u),
        ROUNDING * terms,
        at={"n": n, "p": p, "distance": p_norm(u - z, p)},
        claim=f"{p}-norm",
    )
    printed = factor / 2 * p_norm(u, kappa) ** 2
    yield Invariant("d is the paper's", prox.value(u, state.centre), "==", printed)
    yield Invariant("∇d is its gradient", state.dual, "==", factor * half_square_gradient(z, kappa))
    yield Invariant("the mirror step inverts ∇d", prox.point(state.dual, state.centre), "==", z)


@experiment(
    preliminaries.eq2_1,
    p=choice(1, 2),
    shape=_SHAPE,
    n=_N,
    distance=_DISTANCE,
    size=_SIZE,
    crossed=3,
    also=[{"shape": "balanced", "n": 8}],
    search=3,
)
def strong_convexity(
    rng: Generator, p: int, shape: str, n: int, distance: float, size: float
) -> Iterator[Observation]:
    """The divergence of the prox-functions that the methods use."""
    return _strong_convexity(rng, p, shape, n, distance, size)


@experiment(
    preliminaries.eq2_1_printed,
    n=replace(_N, values=(2, *_N.values), span=(2, 1000)),
    shape=_SHAPE,
    distance=_DISTANCE,
    also=[{"n": 2, "shape": "across an axis"}],
)
def in_the_plane(rng: Generator, n: int, shape: str, distance: float) -> Iterator[Observation]:
    """The same for the 1-norm, from n = 2."""
    return _strong_convexity(rng, 1, shape, n, distance, size=1.0)
