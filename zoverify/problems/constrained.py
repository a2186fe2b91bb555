"""Convex Lipschitz problems on a box, a ball, an orthant or a simplex."""

import math

import numpy as np

from zoverify.core.arrays import Array, norm, unit
from zoverify.core.domains import ORTHANT, Box, Domain
from zoverify.core.inputs import InputError, require_count
from zoverify.core.limits import KEPT, require_at_most, require_dimension
from zoverify.core.random import generator
from zoverify.problems.kinked import norm_slope
from zoverify.problems.problem import Problem
from zoverify.problems.smooth import uneven_start


def _max_slope(values: Array, slopes: Array) -> Array:
    """Return the directional derivative of a maximum, from those of its pieces."""
    active = values == values.max(axis=-1, keepdims=True)
    slope: Array = np.where(active, slopes, -np.inf).max(axis=-1)
    return slope


def distance_to(domain: Domain, n: int) -> Problem:
    """Return ‖x − c‖ on a domain that leaves c out, so that the constraint is active."""
    target = -3 * unit(uneven_start(n))
    x_star = domain.project(target)
    return Problem(
        "distance",
        lambda x: norm(x - target),
        lambda x: unit(x - target),
        domain.project(-target),
        x_star,
        float(norm(x_star - target)),
        convex=True,
        lipschitz=1.0,
        kinked_slope=lambda x, u: norm_slope(x - target, u),
        smooth_on_domain=bool(np.any(x_star != target)),
        domain=domain,
    )


def held_kink(n: int) -> Problem:
    """Return max(0.6‖x‖ + 0.8‖y‖, ‖x‖ − 40) on {y = 0}, with x and y the halves of a point.

    Projection holds every iterate on the kink of ‖y‖. The start, ‖x₀‖ = 101, is not on it,
    because the second piece is the larger there.
    """
    require_dimension(n)
    require_count("n", n, 2)
    m = n // 2
    free = np.arange(n) < m

    def pieces(z: Array) -> Array:
        x, y = norm(z[..., :m]), norm(z[..., m:])
        return np.stack([0.6 * x + 0.8 * y, x - 40], axis=-1)

    def slope(z: Array, u: Array) -> Array:
        dx, dy = norm_slope(z[..., :m], u[..., :m]), norm_slope(z[..., m:], u[..., m:])
        return _max_slope(pieces(z), np.stack([0.6 * dx + 0.8 * dy, dx], axis=-1))

    def gradient(z: Array) -> Array:
        outer = pieces(z).argmax(axis=-1)[..., None] == 1
        return np.where(outer, unit(z * free), 0.6 * unit(z * free) + 0.8 * unit(z * ~free))

    limit = np.where(free, np.inf, 0.0)
    return Problem(
        "held-kink",
        lambda z: pieces(z).max(axis=-1),
        gradient,
        np.where(free, 101 / math.sqrt(m), 0.0),
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=1.0,
        kinked_slope=slope,
        domain=Box(-limit, limit),
    )


def _optimal_strategy(losses: Array) -> Array:
    """Return the mixed strategy that minimises the largest entry of `losses` @ strategy."""
    from scipy.optimize import linprog

    # With positive losses, the strategy is the largest w ≥ 0 with losses @ w ≤ 1, normalised.
    m = len(losses)
    weights: Array = np.asarray(linprog(-np.ones(m), losses + 2, np.ones(m), method="highs").x)
    return weights / float(weights.sum())


def matrix_game(n: int, seed: int = 0) -> Problem:
    """Return (73) of Nesterov's paper: the duality gap of a random game, on the orthant.

    Each of the two players has n/2 strategies.
    """
    require_dimension(n)
    require_count("n", n, 2)
    if n % 2:
        raise InputError(f"the matrix game needs an even n, not {n}")
    m = n // 2
    require_at_most("the number of entries of the game", m * m, KEPT)
    a = generator(seed).uniform(-1.0, 1.0, (m, m))
    sums = np.kron(np.eye(2), np.ones(m))
    normals = np.vstack([sums, -sums])
    offsets = np.array([1.0, 1.0, -1.0, -1.0])

    def pieces(z: Array) -> tuple[Array, Array, Array]:
        rows, columns = z[..., :m] @ a.T, -z[..., m:] @ a
        duality_gap = rows.max(axis=-1) + columns.max(axis=-1)
        return rows, columns, np.concatenate([duality_gap[..., None], z @ normals.T - offsets], -1)

    def slope(z: Array, u: Array) -> Array:
        rows, columns, values = pieces(z)
        of_gap = _max_slope(rows, u[..., :m] @ a.T) + _max_slope(columns, -u[..., m:] @ a)
        return _max_slope(values, np.concatenate([of_gap[..., None], u @ normals.T], -1))

    def gradient(z: Array) -> Array:
        rows, columns, values = pieces(z)
        of_gap = np.concatenate([a[rows.argmax(axis=-1)], -a.T[columns.argmax(axis=-1)]], -1)
        piece = values.argmax(axis=-1)
        return np.where(piece[..., None] == 0, of_gap, normals[piece - 1])

    return Problem(
        "matrix-game",
        lambda z: pieces(z)[2].max(axis=-1),
        gradient,
        np.full(n, 1 / m),
        np.concatenate([_optimal_strategy(a), _optimal_strategy(-a.T)]),
        0.0,
        convex=True,
        lipschitz=math.sqrt(n),
        kinked_slope=slope,
        domain=ORTHANT,
    )
