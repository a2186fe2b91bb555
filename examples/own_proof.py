"""A rate with its proof. Run `zoverify verify examples/own_proof.py`."""

import zoverify as zv
from zoverify import proofs as p
from zoverify.symbols import L, gap, gap0, k, n, tau
from zoverify.traits import SMOOTH, STRONGLY_CONVEX

estimate = zv.estimator("gaussian-forward")


def descent(f, x, rng, n, L):
    """Step along the derivative in a Gaussian direction."""
    while True:
        x = x - estimate(f, x, 0.0, rng) / ((n + 2) * L)
        yield x


factor = 1 - tau / ((n + 2) * L)
theorem = zv.rate(
    "mine.proved", descent, gap <= factor**k * gap0, [SMOOTH, STRONGLY_CONVEX], vectorized=True
)


@p.proof(theorem.reading.theorem)
def by_hand(cite):
    """Smoothness at the next iterate, and strong convexity between x and x*."""
    x, u, h = theorem.reading.run(), p.draw("gaussian", 0, p.STEP), 1 / ((n + 2) * L)
    g, d, move = p.grad(x), p.slope(x, u), p.later(x) - x
    lower = p.follows(
        p.le(
            p.f(p.later(x)),
            p.f(x) - h * p.dot(g, u) ** 2 + L * h**2 / 2 * p.dot(g, u) ** 2 * p.sq(u),
        ),
        cite("smooth above", x, p.later(x)),
        p.Traced(
            p.eq(
                p.dot(g, move) + L / 2 * p.sq(move), -h * d * p.dot(g, u) + L / 2 * p.sq(h * d * u)
            )
        ),
        knowing=[cite("differentiable", x, u)],
    )
    steep = p.added(cite("strongly convex", x, p.X_STAR), cite("minimiser"))
    step = p.added(
        p.Averaged(lower, u), h * tau * steep, h / 2 * p.square(g - tau * (x - p.X_STAR))
    )
    bound = p.le(p.expected(p.f(x)) - p.F_STAR, factor**p.STEP * gap0)
    return p.at(p.Induction(bound, factor, [1 * p.Averaged(step)], first=[cite("gap0")]), k)
