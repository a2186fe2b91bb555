"""All that is assumed of a class of functions, and of an estimator on it.

Each fact is linear in the values f − f* and in the inner products, so it survives expectation.
Numbers are floats for the solver and exact rationals for the checker.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple, NoReturn

import numpy as np

from zoverify.certificates.description import Estimate, Question, require
from zoverify.classes import functions
from zoverify.classes.laws import LAWS
from zoverify.core.arrays import Array

# The checker puts gmpy2's rationals through the same code, and makes sure that they stay exact.
Number = float
Vector = Array
Convert = Callable[[float], Number]
# With τ = L the inequality of the class would lose its values, so a larger class stands in.
_MOST_CURVED = 1 - 2.0**-14


class Point(NamedTuple):
    """A position, its gradient or a subgradient, and its value, each as coefficients."""

    x: Vector
    g: Vector
    f: Vector


class Fact(NamedTuple):
    """Σ quadraticᵢⱼ·E⟨aᵢ, aⱼ⟩ + Σ valuesₖ·E(fₖ − f*) + constant ≥ 0, over a stage's vectors a."""

    quadratic: Vector
    values: Vector
    constant: Number = 0


def square(v: Vector) -> Vector:
    """Return the coefficients of ‖v‖²."""
    return np.multiply.outer(v, v)


def _no_norm(_: Vector) -> NoReturn:
    raise TypeError("a norm is not linear in the inner products")


class _Coefficients(NamedTuple):
    """An inequality's coefficients: of the products of b − a, ∇f(a) and ∇f(b); of f(a), f(b), 1."""

    products: Vector
    values: Vector


@lru_cache(maxsize=64)
def _coefficients(name: Literal["pair", "point"], q: Question, number: Convert) -> _Coefficients:
    """Read them off an inequality of `zoverify.classes`, with a number as one flat array."""
    one, zero = number(1), number(0)
    (dx, ga, gb), (fa, fb, unit) = (
        np.where(np.eye(3), one, zero),
        np.where(np.eye(3, 12, 9), one, zero),
    )

    def dot(u: Vector, v: Vector) -> Vector:
        return np.concatenate([np.multiply.outer(u, v).ravel(), 0 * dx])

    space = functions.Space(dot, _no_norm, lambda v: dot(v, v))
    a, b = functions.Point(0 * dx, ga, fa), functions.Point(dx, gb, fb)
    L, L0, tau = (
        np.array(own)
        for own in (number(q.L or 0.0), number(q.L0 or 0.0), least_curvature(q, number))
    )
    if name == "pair" and q.L is None:
        left, right = functions.curved_at_least(space, 0 * L, a, b)
    elif name == "pair":
        left, right = functions.interpolation(space, L, tau, a, b)
    elif q.L is None:
        left, right = functions.bounded_gradient(space, L0, unit, a)
    else:
        left, right = functions.gradient_by_gap(space, L, fa, a)
    surplus = right - left
    return _Coefficients(surplus[:9].reshape(3, 3), surplus[9:])


def _stated(own: _Coefficients, a: Point, b: Point) -> Fact:
    vectors = np.array([b.x - a.x, a.g, b.g])
    used = own.products.any(axis=1).astype(bool)
    quadratic = vectors[used].T @ (own.products[used] @ vectors)
    return Fact(quadratic, own.values[0] * a.f + own.values[1] * b.f, own.values[2])


def least_curvature(q: Question, number: Convert) -> Number:
    """Return a lower bound, below L, on the curvature of a smooth class."""
    L = q.L or 0.0
    return number(min(q.tau, L * _MOST_CURVED) if q.convex else -L)


def interpolation(q: Question, a: Point, b: Point, number: Convert) -> Fact:
    """Return how far f(a) lies above the tangent at b, at the least."""
    return _stated(_coefficients("pair", q, number), b, a)


def size_of_gradient(q: Question, a: Point, number: Convert) -> Fact:
    """Return ‖g‖² ≤ 2L(f − f*), which a gradient step shows, or ‖g‖² ≤ L0²."""
    return _stated(_coefficients("point", q, number), a, a)


def root_above(x: Number, number: Convert) -> Number:
    """Return a number whose square is at least x, and hardly more."""
    root = number(math.sqrt(x) * (1 + 1e-12))
    require(root * root >= x, "a constant is too small for floats")
    return root


class Sizes(NamedTuple):
    """An estimate is g + noise + bias + rest. Given the past, `noise` and `rest` have mean 0.

    Parameters
    ----------
    relative, noise
        E‖noise‖² ≤ relative·E‖g‖² + noise.
    bias, rest
        Bounds on the mean squares of these two.
    slack
        On a Lipschitz class g is no gradient, but ‖g‖ ≤ L0 and f(y) ≥ f(x) + ⟨g, y − x⟩ − slack.
    """

    relative: Number
    noise: Number
    bias: Number = 0
    rest: Number = 0
    slack: Number = 0


def sizes(q: Question, e: Estimate, number: Convert) -> Sizes:
    """Return the sizes of an estimate's parts. It is s·(a difference quotient along u)·u."""
    n, sigma, mu = q.n, number(q.sigma), number(e.mu)
    variance = sigma**2 / e.samples
    if e.law == "gradient":
        return Sizes(0, variance / e.directions)
    # E‖u‖², E‖u‖⁴ and E‖u‖⁶; the factor s; and s²·E⟨a, u⟩²‖u‖²/‖a‖².
    law = LAWS[e.law]
    (m2, m4, m6), s, spread = (
        (law.moment(n, half) for half in (1, 2, 3)),
        law.scale(n),
        law.spread(n),
    )
    # The quotient is off from that of the exact values by at most d, and on a smooth class those
    # are off from the derivative by at most a‖u‖². Noisy samples need not be convex.
    d = number(q.delta) * (1 if e.central else 2) / mu if e.mu else 0
    a = number(0)
    if q.L is not None:
        low = -number(q.L) if q.sigma else least_curvature(q, number)
        a = mu * (number(q.L) - low) / 4 if e.central else mu * number(q.L) / 2
    # The mean of s·r·u, for that error r, is at most √(s·E r²) along any unit vector.
    bias = s * (a * a * m4 + 2 * a * d * m2 + d * d)
    rest = s * s * (a * a * m6 + 2 * a * d * m4 + d * d * m2) / number(e.directions)
    if q.L is not None:
        relative = number(spread - 1) / e.directions
        return Sizes(relative, spread * variance / e.directions, bias, rest)
    require(e.law != "rademacher", "at a kink, Rademacher directions estimate no subgradient")
    # The mean is a gradient of f smoothed over a Gaussian or a ball, or at μ = 0 a subgradient.
    # The quotient is at most (L0 + σ)‖u‖ in the mean square. A kink can make it that for every u.
    L0 = number(q.L0 or 0.0)
    second = s * s * m4 * (L0 + sigma) ** 2
    slack = mu * L0 * root_above(number(m2), number)
    return Sizes(number(-1) / e.directions, second / e.directions, bias, rest, slack)
