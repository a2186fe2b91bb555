"""The least-squares problem (4.1) and the support vector machine (4.2), on sparse random data."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, Shape, dot
from zoverify.core.random import normal
from zoverify.problems.problem import Field, Problem, Stochastic

DENSITY = 0.05
_PENALTY = 0.01
_PIECE = 1000


class Learning(NamedTuple):
    """A problem whose ξ is a data point (u, v), and how its curvature depends on the data.

    The Hessian of a sample is at most ``loss_curvature·uuᵀ + ridge·I``.
    """

    problem: Problem
    loss_curvature: float
    ridge: float


def _stochastic(
    draw: Callable[[Generator, Shape], Array],
    value: Callable[[Array, Array], Array],
    gradient: Callable[[Array, Array], Array],
) -> Stochastic:
    return Stochastic(draw, value, gradient, lambda x, u, xi: dot(gradient(x, xi), u))


def _labelled(u: Array, v: Array) -> Array:
    return np.concatenate([u, v[..., None]], axis=-1)


def least_squares(truth: Array, noise: float) -> Learning:
    """Return E(⟨x, u⟩ − v)², with v = ⟨truth, u⟩ + N(0, noise²), in closed form."""
    n, mean = len(truth), DENSITY / 2
    variance = DENSITY / 3 - mean**2

    def draw(rng: Generator, shape: Shape) -> Array:
        uniform = rng.random((*shape, n))
        # Given that it is below the density, a uniform number is uniform again.
        u = uniform * (uniform < DENSITY) / DENSITY
        return _labelled(u, u @ truth + noise * normal(rng, shape))

    def residual(x: Array, xi: Array) -> Array:
        return dot(x, xi[..., :-1]) - xi[..., -1]

    def gradient(x: Array) -> Array:
        offset: Array = x - truth
        half: Array = variance * offset + mean**2 * offset.sum(axis=-1, keepdims=True)
        return 2 * half

    samples = _stochastic(
        draw,
        lambda x, xi: residual(x, xi) ** 2,
        lambda x, xi: 2 * residual(x, xi)[..., None] * xi[..., :-1],
    )
    problem = Problem(
        "sparse least squares",
        lambda x: dot(gradient(x), x - truth) / 2 + noise**2,
        gradient,
        np.zeros(n),
        truth,
        noise**2,
        convex=True,
        stochastic=samples,
    )
    return Learning(problem, 2.0, 0.0)


def sigmoid_svm(truth: Array, start: Array, tests: int, rng: Generator) -> tuple[Learning, Field]:
    """Return E[1 − tanh(v⟨x, u⟩)] + λ‖x‖², and the percentage (4.3) that x misclassifies.

    Methods see fresh data. The problem's own values are means over a sample of `tests` points.
    """
    from scipy.sparse import csr_array, vstack

    def draw(rng: Generator, shape: Shape) -> Array:
        u = (rng.random((*shape, len(truth))) < DENSITY).astype(float)
        return _labelled(u, np.where(u @ truth < 0, -1.0, 1.0))

    def squashed(x: Array, xi: Array) -> Array:
        return np.tanh(xi[..., -1] * dot(x, xi[..., :-1]))

    def sample_gradient(x: Array, xi: Array) -> Array:
        pull = (squashed(x, xi) ** 2 - 1) * xi[..., -1]
        return pull[..., None] * xi[..., :-1] + 2 * _PENALTY * x

    pieces = (draw(rng, (min(_PIECE, tests - done),)) for done in range(0, tests, _PIECE))
    signed = vstack([csr_array(xi[:, :-1] * xi[:, -1:]) for xi in pieces])

    def margins(x: Array) -> Array:
        return np.asarray(x.reshape(-1, len(truth)) @ signed.T).reshape(*x.shape[:-1], tests)

    def gradient(x: Array) -> Array:
        pull = (np.tanh(margins(x)) ** 2 - 1).reshape(-1, tests)
        loss: Array = (pull @ signed).reshape(x.shape) / tests
        return loss + 2 * _PENALTY * x

    problem = Problem(
        "sigmoid SVM",
        lambda x: 1 - np.tanh(margins(x)).mean(axis=-1) + _PENALTY * dot(x, x),
        gradient,
        start,
        stochastic=_stochastic(
            draw, lambda x, xi: 1 - squashed(x, xi) + _PENALTY * dot(x, x), sample_gradient
        ),
    )
    # The second derivative of tanh is at most 4/√27.
    return Learning(
        problem, 4 / math.sqrt(27), 2 * _PENALTY
    ), lambda x: 100 * (margins(x) < 0).mean(axis=-1)
