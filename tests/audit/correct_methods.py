"""Correct methods, written from the pseudocode in several styles. None may fail an audit."""
# ruff: noqa: NPY002, ARG001

import math
import random

import numpy as np


def on_sphere(rng, shape):
    u = rng.standard_normal(shape)
    return u / np.linalg.norm(u, axis=-1, keepdims=True)


def rg(f, x, rng, iterations, step, mu):
    for _ in range(iterations):
        u = rng.standard_normal(len(x))
        x = x - step * (f(x + mu * u) - f(x)) / mu * u
    return x


def rg_in_single_precision_with_a_log(f, x0, rng, iterations, step, mu):
    x = x0.astype(np.float32)
    fx, mean = np.float32(f(x)), x.copy()
    for k, u in enumerate(np.random.randn(iterations, len(x)).astype(np.float32)):
        f(x - mu * u)
        x -= step * (np.float32(f(x + mu * u)) - fx) / mu * u
        mean += (x - mean) / (k + 2)
        _, fx = f(mean), np.float32(f(x))
    return x


def fg(f, x, rng, iterations, smoothness, mu):
    n, v, gamma = x.shape[-1], x, smoothness
    h, theta = 1 / (4 * (n + 4) * smoothness), 1 / (16 * (n + 4) ** 2 * smoothness)
    for _ in range(iterations):
        alpha = (math.sqrt((theta * gamma) ** 2 + 4 * theta * gamma) - theta * gamma) / 2
        gamma *= 1 - alpha
        y, u = (1 - alpha) * x + alpha * v, rng.standard_normal(x.shape)
        g = np.asarray((f(y + mu * u) - f(y)) / mu)[..., None] * u
        x, v = y - h * g, v - theta / alpha * g
    return x


def stp(f, x, rng, iterations, step):
    for k in range(iterations):
        s = step / math.sqrt(k + 1) * on_sphere(rng, len(x))
        x = min([x - s, x, x + s], key=f)
    return x


def stp_cached_with_python_random(f, x0, rng, iterations, step):
    x, fx = x0.copy(), f(x0)
    for k in range(iterations):
        s = np.array([random.gauss(0, 1) for _ in x])
        s *= step / math.sqrt((k + 1) * (s @ s))
        values = f(np.array([x + s, x - s]))
        if values.min() < fx:
            x += s if values.argmin() == 0 else -s
            fx = values.min()
    return x.astype(np.float32).tolist()


def rsgf_that_stops_early(f, x, rng, iterations, step, mu):
    for _ in range(rng.integers(iterations)):
        u, seed = rng.standard_normal(len(x)), rng.integers(2**32)
        x = x - step * (f(x + mu * u, seed) - f(x, seed)) / mu * u
    return x


def rsgf_that_picks_afterwards(f, x, rng, iterations, step, mu):
    path = [x]
    for _ in range(iterations):
        path.append(rg(f, path[-1], rng, 1, step, mu))
    return random.choice(path[:-1]).astype(np.float32)


def ardfds(f, x0, rng, iterations, smoothness, mu, mirror=1.0):
    n, y, z = x0.shape[-1], x0, x0
    for k in range(iterations):
        tau, alpha = 2 / (k + 2), mirror * (k + 2) / (96 * n**2 * smoothness)
        x, e = tau * z + (1 - tau) * y, on_sphere(rng, x0.shape)
        g = np.asarray((f(x + mu * e) - f(x)) / mu)[..., None] * e
        y, z = x - g / (2 * smoothness), z - alpha * n * g
    return y


def rdfds_without_the_idle_iteration(f, x, rng, iterations, smoothness, mu):
    path = [x]
    for _ in range(iterations - 1):
        e = on_sphere(rng, x.shape)
        path.append(x := x - np.asarray(f(x + mu * e) - f(x))[..., None] / mu * e / 48 / smoothness)
    return np.mean(path, axis=0)


def direct_search(f, x, rng, iterations, step, forcing, expansion, contraction):
    axes, fx = np.vstack([np.eye(len(x)), -np.eye(len(x))]), f(x)
    for _ in range(iterations):
        for d in rng.permutation(axes):
            if (fy := f(x + step * d)) < fx - forcing * step**2:
                x, fx, step = x + step * d, fy, step * expansion
                break
        else:
            step *= contraction
    return x


def direct_search_with_complete_polls(f, x, rng, iterations, step, forcing, expansion, contraction):
    for _ in range(iterations):
        best = min((x + step * sign * e for e in np.eye(len(x)) for sign in (1, -1)), key=f)
        success = f(best) < f(x) - forcing * step**2
        x, step = (best, step * expansion) if success else (x, step * contraction)
    return x.astype(np.float32)


CORRECT = {
    rg: {"like": "rg"},
    rg_in_single_precision_with_a_log: {"like": "rg"},
    fg: {"like": "fg", "vectorized": True},
    stp: {"like": "stp"},
    stp_cached_with_python_random: {"like": "stp"},
    rsgf_that_stops_early: {"like": "rsgf", "stochastic": True},
    rsgf_that_picks_afterwards: {"like": "rsgf"},
    ardfds: {"like": "ardfds", "vectorized": True},
    rdfds_without_the_idle_iteration: {"like": "rdfds", "vectorized": True},
    direct_search: {"like": "direct-search"},
    direct_search_with_complete_polls: {"like": "direct-search"},
}
