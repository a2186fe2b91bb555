"""What the tests of users' rates share."""

import zoverify as zv
from zoverify.harness.proving import prove
from zoverify.harness.suite import select
from zoverify.traits import CONVEX, SMOOTH, STRONGLY_CONVEX

STRONG, PLAIN = [SMOOTH, STRONGLY_CONVEX], [SMOOTH, CONVEX]
estimate = zv.estimator("sphere-central")


def plain(f, x, _rng, L):
    while True:
        x -= f.gradient(x) / L
        yield x


def proof_of(method, claim, given, **values):
    return prove(select([zv.rate("mine", method, claim, given, vectorized=True, **values)])[0])
