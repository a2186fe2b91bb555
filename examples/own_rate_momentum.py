"""STP with momentum and a constant step: ``zoverify verify own_rate_momentum.py``."""

import numpy as np
import sympy as sp

import zoverify as zv
from zoverify.symbols import L, gap, gap0, k, n, tau
from zoverify.traits import SMOOTH, STRONGLY_CONVEX

beta, c = sp.symbols("beta c")


def momentum(f, x, rng, step, beta):
    """Keep the best of three points, judged where their momentum would carry them."""
    v = np.zeros_like(x)
    while True:
        s = rng.standard_normal(x.shape)
        s /= np.linalg.norm(s, axis=1, keepdims=True)
        vs = np.array([v, beta * v + s, beta * v - s])
        xs = np.array([x, *(x - step * vs[1:])])
        zs = xs - step * beta / (1 - beta) * vs
        best = f(zs).argmin(axis=0), np.arange(len(x))
        v, x = vs[best], xs[best]
        yield zs[best]


three_points = zv.rate(
    "mine.momentum",
    momentum,
    gap <= (1 - c * tau / (n * L)) ** k * gap0 + sp.pi * c * gap0 / 2,
    given=[SMOOTH, STRONGLY_CONVEX],
    vectorized=True,
    step=(1 - beta) * c * sp.sqrt(sp.pi * tau * gap0 / n) / L,
    beta=zv.real(0.5, search=(0, 0.95)),
    c=zv.real(0.1, search=(0.01, 1)),
)
