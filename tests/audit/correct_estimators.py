"""Correct estimators, each written in another way. None may fail an audit."""
# ruff: noqa: NPY002, ARG001

import functools
import itertools
import math
import random

import numpy as np
from scipy.special import ndtri

_cache = {}
_calls = itertools.count()
_buffers = {}


def textbook(f, x, mu, rng):
    u = rng.standard_normal(len(x))
    return (f(x + mu * u) - f(x)) / mu * u


def cached_backward_with_legacy_generator(f, x, mu, rng):
    if (key := x.tobytes()) not in _cache:
        _cache[key] = f(x)
    u = np.random.randn(x.size)
    return (_cache[key] - f(x - mu * u)) / mu * u


def lists_with_python_random(f, x, mu, rng):
    u = [random.gauss(0, 1) for _ in x]
    length = math.hypot(*u)
    behind = f([a - mu * b / length for a, b in zip(x, u, strict=True)])
    ahead = f([a + mu * b / length for a, b in zip(x, u, strict=True)])
    return [len(u) * (ahead - behind) / (2 * mu) * b / length for b in u]


def single_precision(f, x, mu, rng):
    y, u = x.astype(np.float32), rng.standard_normal(len(x), dtype=np.float32)
    u /= np.linalg.norm(u)
    return len(x) * (np.float32(f(y + np.float32(mu) * u)) - np.float32(f(y))) / np.float32(mu) * u


def in_place_with_a_log(f, x, mu, rng):
    if next(_calls) % 7 == 0:
        f(x + rng.standard_normal(len(x)))
    u, y = rng.integers(2, size=len(x)) * 2 - 1, x.copy()
    y += mu * u
    ahead = f(y)
    y -= 2 * mu * u
    g = _buffers.setdefault(len(x), np.empty(len(x)))
    np.divide(ahead - f(y), 2 * mu * u, out=g)
    f(x - 0.1 * g), f(np.ones(len(x)))
    return g


def mini_batch_in_one_call(f, x, mu, rng):
    u = np.sign(rng.random((5, len(x))) - 0.5)
    f(x - mu * u[0] / 2)
    return (f(x + mu * u) - f(x)) @ u / (5 * mu)


def vectorized_by_inversion(f, x, mu, rng):
    u = ndtri(rng.random(x.shape))
    return ((f(x + mu * u) - f(x - mu * u)) / (2 * mu))[:, None] * u


def stochastic_with_a_generator_a_call(f, x, mu, rng):
    own = np.random.default_rng(rng.integers(2**31))
    e, seeds = own.standard_normal(len(x)), own.integers(2**31, size=2)
    e /= np.linalg.norm(e)
    return len(x) * sum(f(x + mu * e, seed) - f(x, seed=seed) for seed in seeds) / (2 * mu) * e


def random_coordinate(f, x, mu, rng):
    e = np.eye(len(x))[rng.integers(len(x))]
    return len(x) * (f(x + mu * e) - f(x)) / mu * e


def finite_differences(f, x, mu, rng):
    return (f(x + mu * np.eye(len(x))) - f(x)).astype(np.float32) / mu


def one_point_uniform(f, x, mu, rng):
    u = rng.uniform(-math.sqrt(3), math.sqrt(3), x.shape)
    return (f(x + mu * u) / mu)[:, None] * u


def perturbs_in_place(f, x, mu, rng):
    u, values = rng.standard_normal(len(x)), []
    for move in (1, -2):
        x += move * mu * u
        values.append(f(x))
    x += mu * u
    return (values[0] - values[1]) / (2 * mu) * u


def memoised_signs(f, x, mu, rng):
    """In a small dimension its directions repeat, and then they are not evaluated again."""
    seen = functools.cache(lambda *point: f(np.array(point)))
    u = rng.choice([-1.0, 1.0], (3, len(x)))
    return np.mean([(seen(*x + mu * v) - seen(*x)) / mu * v for v in u], axis=0)


def logs_after_each_direction(f, x, mu, rng):
    g = np.zeros(len(x))
    for u in rng.standard_normal((3, len(x))):
        g += (f(x + mu * u) - f(x)) / (3 * mu) * u
        f(x + mu * rng.standard_normal(len(x)))
    return g


def in_turn():
    calls = itertools.count(3)

    def estimator(f, x, mu, rng):
        e = np.eye(len(x))[next(calls) % len(x)]
        return len(x) * (f(x + mu * e) - f(x - mu * e)) / (2 * mu) * e

    return estimator


def every_coordinate(f, x, mu, rng):
    return [(f(x + mu * e) - f(x - mu * e)) / (2 * mu) for e in np.eye(len(x))]


def orthonormal(f, x, mu, rng):
    u = np.linalg.svd(rng.standard_normal((2, len(x))), full_matrices=False)[2]
    u *= rng.choice([-1, 1], (2, 1))
    return len(x) * (f(x + mu * u) - f(x)) @ u / (2 * mu)


def one_point_on_the_sphere(f, x, mu, rng):
    u = rng.standard_normal(len(x))
    u /= np.linalg.norm(u)
    return len(x) / mu * f(x + mu * u) * u


def standardised_pairs(f, x, mu, rng):
    half = rng.standard_normal((6, len(x)))
    values = f(x + mu * (u := np.vstack([half, -half])))
    return (values - values.mean()) / values.std() @ u


def by_rank(weights=lambda ranks: ranks / 9 - 0.5, size=10):
    def estimator(f, x, mu, rng):
        u = rng.standard_normal((size, len(x))).astype(np.float32)
        values = f(x + mu * u).astype(np.float32)
        return weights(values.argsort().argsort()) @ u

    return estimator


centred_ranks = by_rank()
best_quarter_of_many = by_rank(lambda ranks: -1.0 * (ranks < 12), 48)


def each_value_has_its_own_noise(f, x, mu, rng):
    return np.mean([textbook(f, x, mu, rng) for _ in range(2)], axis=0)


def random_forward_coordinate(f, x, mu, rng):
    return random_coordinate(f, x, mu, rng)


CORRECT = {
    textbook: {"like": "gaussian-forward"},
    cached_backward_with_legacy_generator: {"like": "gaussian-forward"},
    lists_with_python_random: {"like": "sphere-central"},
    single_precision: {"like": "sphere-forward"},
    in_place_with_a_log: {"like": "rademacher-central"},
    mini_batch_in_one_call: {"like": "rademacher-forward"},
    vectorized_by_inversion: {"like": "gaussian-central", "vectorized": True},
    stochastic_with_a_generator_a_call: {"like": "sphere-forward", "stochastic": True},
    random_coordinate: {"like": None},
    finite_differences: {"like": None},
    one_point_uniform: {"like": None, "vectorized": True},
    perturbs_in_place: {"like": "gaussian-central"},
    memoised_signs: {"like": "rademacher-forward"},
    logs_after_each_direction: {"like": "gaussian-forward"},
    in_turn: {"like": "cyclic-central", "fresh": True},
    every_coordinate: {"like": "full-central"},
    orthonormal: {"like": "orthogonal-forward", "batch": 2},
    one_point_on_the_sphere: {"like": "sphere-one-point"},
    standardised_pairs: {"like": "antithetic", "scale": "free"},
    centred_ranks: {"like": "ranked"},
    best_quarter_of_many: {"like": "ranked"},
    each_value_has_its_own_noise: {"like": "gaussian-forward", "stochastic": "unshared"},
    random_forward_coordinate: {"like": "coordinate-forward"},
}
