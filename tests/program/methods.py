"""Methods as people write them, all of which can be read. `BATCHED` have a row for each run."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import zoverify as zv

central = zv.estimator("sphere-central")
STEPS = [1.5, 0.7, 1.1]
TABLE = np.linspace(0.2, 1, 50)


def descent(f, x, rng, L):
    while True:
        x = x - f.gradient(x) / L
        yield x


def heavy_ball(f, x, rng, n, L):
    old = x
    for i in itertools.count():
        x, old = x - central(f, x, 0.0, rng) / (n * L * (i + 2)) + i / (i + 2) * (x - old), x
        yield x


def averaged(f, x, rng, L, iterations):
    step, total = 1 / (L + np.sqrt(iterations)), 0
    for i in range(1, iterations + 1):
        x = x - step * f.gradient(x)
        total = total + x
        yield total / i


def in_place(f, x, rng, L):
    velocity, total, count = np.zeros_like(x), 0, 0
    while True:
        velocity *= 0.5
        velocity += f.gradient(x)
        x -= velocity / L
        total += x
        count += 1
        yield total / count


def fista(f, x, rng, L):
    y, t = x.copy(), 1
    while True:
        new = y - f.gradient(y) / L
        following = (1 + np.sqrt(1 + 4 * t**2)) / 2
        y = new + (t - 1) / following * (new - x)
        x, t = new, following
        yield x


def set_up(f, x, rng, L):
    return descent(f, x - 2 * f.gradient(x) / L, rng, L)


def delegating(f, x, rng, L):
    yield (x := x - f.gradient(x) / (2 * L))
    yield from descent(f, x, rng, L)


def wrapping(f, x, rng, L):
    mean = np.zeros_like(x)
    for i, point in enumerate(descent(f, x, rng, L), 1):
        mean += (point - mean) / i
        yield mean


def prefetching(f, x, rng, L):
    g = f.gradient(x)
    while True:
        x = x - g / L
        yield x
        g = f.gradient(x)


def cycling(f, x, rng, L):
    for h in itertools.cycle(STEPS):
        yield (x := x - h / L * f.gradient(x))


def tabled(f, x, rng, L):
    i = 0
    while i < len(TABLE):
        x = x - TABLE[i] * STEPS[i % 3] / L * f.gradient(x)
        i += 1
        yield x


def epochs(f, x, rng, L):
    h = 1 / L
    while True:
        for _ in range(3):
            x = x - h * f.gradient(x)
            yield x
        h /= 2


def first_time(f, x, rng, L):
    before = None
    while True:
        g = f.gradient(x)
        x = x - (g if before is None else 1.5 * g - 0.5 * before) / (2 * L)
        before = g
        yield x


def batch(f, x, rng, L, b, mu):
    estimate = zv.estimator("gaussian-forward", batch=b)
    while True:
        x = x - sum(estimate(f, x, mu, rng) for _ in range(2)) / (20 * L)
        yield x


class Momentum:
    def __init__(self, x, beta):
        self.velocity, self.beta = 0 * x, beta

    def step(self, g):
        self.velocity = self.beta * self.velocity + g
        return self.velocity


def with_object(f, x, rng, L):
    momentum = Momentum(x, beta=0.3)
    while True:
        yield (x := x - momentum.step(f.gradient(x)) / L)


class State(NamedTuple):
    x: np.ndarray
    count: int = 0


@dataclass(frozen=True)
class Configured:
    share: float

    def __call__(self, f, x, rng, L):
        state = State(x)
        while True:
            step = self.share / (L * math.sqrt(state.count + 1))
            state = state._replace(x=state.x - step * f.gradient(state.x), count=state.count + 1)
            yield state.x


def _scaled(f, x, rng, L, *, share):
    def ahead():
        return x - share * f.gradient(x) / L

    while True:
        with np.errstate(over="ignore"):
            x = ahead()
        yield x


def spsa(f, x, rng, L, mu):
    while True:
        u = rng.choice([-1, 1], size=x.shape)
        x = x - ((f(x + mu * u) - f(x - mu * u)) / (8 * mu * L))[..., None] * u
        yield x


EITHER = [descent, heavy_ball, averaged, in_place, fista, set_up, delegating, wrapping]
EITHER += [prefetching, cycling, tabled, epochs, first_time, batch, with_object, spsa]
EITHER += [Configured(0.5), functools.partial(_scaled, share=0.5)]


def on_the_sphere(f, x, rng, n, L, mu):
    while True:
        u = rng.normal(size=n)
        u /= np.linalg.norm(u)
        x = x - (f(x + mu * u) - f(x)) / (mu * L) * u
        yield x


def by_products(f, x, rng, L):
    while True:
        u = rng.normal(0, 2, len(x))
        x = x - (f.gradient(x) @ u) / (L * np.dot(u, u)) * u
        yield x


def three_points(f, x, rng):
    for i in itertools.count(1):
        s = rng.standard_normal(x.size) / np.sqrt(i * x.size)
        x = min([x, x + s, x - s], key=f)
        yield x


def polling(f, x, rng):
    step, best = 1.0, f(x)
    while True:
        d = rng.uniform(-1, 1, x.shape)
        for sign in (1, -1):
            if (value := f(x + sign * step * d)) < best - 1e-3 * step**2:
                x, best, step = x + sign * step * d, value, 2 * step
                break
        else:
            step /= 2
        yield x


def coordinates(f, x, rng, n, L, mu):
    while True:
        i, e = rng.integers(n), np.zeros(n)
        e[i] = 1
        x[i] -= (f(x + mu * e) - f(x)) / (mu * L)
        yield x


def adam(f, x, rng, mu):
    m, v = np.zeros(x.shape), np.zeros(x.shape)
    for t in itertools.count(1):
        g = np.clip(central(f, x, mu, rng), -5, 5)
        m, v = 0.9 * m + 0.1 * g, 0.99 * v + 0.01 * g**2
        x = x - 0.1 * m / (1 - 0.9**t) / (np.sqrt(v / (1 - 0.99**t)) + 1e-3)
        yield x


def reservoir(f, x, rng, L):
    output = x
    for i in itertools.count(1):
        x = x - f.gradient(x) / L
        if rng.random() < 1 / i:
            output = x
        yield output


def lowest(f, x, rng):
    while True:
        trials = [x + 0.1 * s * rng.standard_normal(x.shape) for s in range(3)]
        x = trials[np.argmin([f(y) for y in trials])]
        yield x


SINGLE = [on_the_sphere, by_products, three_points, polling, coordinates, adam, reservoir, lowest]


def in_rows(f, x, rng, L, mu):
    while True:
        u = rng.normal(size=x.shape)
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        x = x - (f(x + mu * u) - f(x))[:, None] / (mu * L) * u
        yield x


def keeping_the_better(f, x, rng):
    step = 1.0
    while True:
        y = x + 0.3 * np.where(rng.random(x.shape) < 0.5, 1, -1)
        better = f(y) < f(x)
        step = step * np.where(better, 1.5, 0.5)
        x = np.where(better[:, None], x + step[:, None] * (y - x), x)
        yield x


BATCHED = [in_rows, keeping_the_better]
