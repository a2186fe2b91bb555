"""A linear rate for descent along random directions: ``zoverify verify own_rate.py``."""

import zoverify as zv
from zoverify.symbols import L, gap, gap0, k, mu, n, tau
from zoverify.traits import SMOOTH, STRONGLY_CONVEX

estimate = zv.estimator("sphere-central")


def descent(f, x, rng, n, L, mu):
    """Step against a central difference along a random direction."""
    while True:
        x = x - estimate(f, x, mu, rng) / (n * L)
        yield x


theorem = zv.rate(
    "mine.descent",
    descent,
    gap <= (1 - tau / (n * L)) ** k * gap0 + n * L**2 * mu**2 / (8 * tau),
    given=[SMOOTH, STRONGLY_CONVEX],
    vectorized=True,
)
