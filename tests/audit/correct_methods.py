"""Correct methods, written from the pseudocode in several styles. None may fail an audit."""
# ruff: noqa: NPY002, ARG001

import math
import random

import numpy as np

import zoverify as zv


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


def spsa(f, x, rng, iterations, step, mu, stability, decay, mu_decay):
    for k in range(1, iterations + 1):
        c, signs = mu / k**mu_decay, rng.integers(2, size=len(x)) * 2 - 1
        x = x - step / (k + stability) ** decay * (f(x + c * signs) - f(x - c * signs)) / (
            2 * c * signs
        )
    return x


def spsa_on_a_budget_with_a_log(f, x, rng, evaluations, step, mu, stability, decay, mu_decay):
    x = x.astype(np.float32)
    for k in range(evaluations // 3):
        c = np.float32(mu / (k + 1) ** mu_decay) * np.sign(np.random.randn(len(x))).astype(x.dtype)
        x -= step / (k + 1 + stability) ** decay * (f(x + c) - f(x - c)) / (2 * c)
        f(x)
    return x


def path_of_rg(f, x, rng, iterations, step, mu):
    path = [x]
    for _ in range(iterations):
        path.append(rg(f, path[-1], rng, 1, step, mu))
    return path


def rg_that_returns_its_best(f, x, rng, **options):
    return min(path_of_rg(f, x, rng, **options), key=f)


def rg_that_returns_its_mean(f, x, rng, **options):
    return np.mean(path_of_rg(f, x, rng, **options)[1:], axis=0)


def central_rg(f, x, rng, iterations, step, mu):
    for u in rng.standard_normal((iterations, len(x))):
        x = x - step * (f(x + mu * u) - f(x - mu * u)) / (2 * mu) * u
    return x


class AskedRg:
    def __init__(self, x0, rng, step, mu):
        self.x, self.rng, self.step, self.mu = x0, rng, step, mu

    def ask(self):
        return np.array([self.x, self.x + self.mu * self.rng.standard_normal(len(self.x))])

    def tell(self, points, values):
        self.x = self.x - self.step * (values[1] - values[0]) * (points[1] - self.x) / self.mu**2


def our_own_optimizer(x0, rng, step):
    options = {"step": step, "rule": "decreasing"}
    return zv.Optimizer(x0, "stp", seed=int(rng.integers(2**32)), options=options)


def polls_on_a_budget(f, x, rng, evaluations, step, forcing, expansion, contraction):
    fx, left, failed = f(x), evaluations - 1, 0
    axes = np.vstack([np.eye(len(x)), -np.eye(len(x))])
    for _ in range(left):
        if (fy := f(y := x + step * axes[failed])) < fx - forcing * step**2:
            x, fx, step, failed = y, fy, step * expansion, 0
        elif (failed := failed + 1) == len(axes):
            step, failed = step * contraction, 0
    return x


def counting_spsa():
    """Return an SPSA whose k goes on from one run to the next."""
    done = [0]

    def method(f, x, rng, iterations, stability, **gains):
        done[0] += iterations
        return spsa(f, x, rng, iterations, stability=stability + done[0] - iterations, **gains)

    return method


def rg_with_unshared_noise(f, x, rng, **options):
    return rg(lambda y: f(y, rng.integers(2**32)), x, rng, **options)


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
    spsa: {"like": "spsa"},
    spsa_on_a_budget_with_a_log: {"like": "spsa"},
    rg_that_returns_its_best: {"like": "rg", "returns": "best"},
    rg_that_returns_its_mean: {"like": "rg", "returns": "mean"},
    central_rg: {"like": "rg", "difference": "central"},
    AskedRg: {"like": "rg"},
    our_own_optimizer: {"like": "stp", "interface": "ask-tell"},
    polls_on_a_budget: {"like": "direct-search"},
    counting_spsa: {"like": "spsa", "fresh": True},
    rg_with_unshared_noise: {"like": "rg", "stochastic": "unshared"},
}
