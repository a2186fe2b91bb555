"""The laws of directions by name, and the axes that the paper's experiments share."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from bounds.bergou2020.symbols import NORMALISED_LAW
from zoverify.core.arrays import Array
from zoverify.core.random import generator, normal
from zoverify.estimators.search_laws import Basis, Law, NoisyGradient
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.runs import Sampler, batch_for
from zoverify.evidence.testbed import Testbed
from zoverify.tuning.bergou2020 import LAWS

# The constants depend on the law, so experiments supply them. Lemma 3.4 and Appendix B check that
# every law here has the trait.
TESTBED = Testbed(lambda _: {}, lambda _: [NORMALISED_LAW])

BOUNDED_LAW = choice("sphere", "coordinates", "basis", "ngd", "signgd", "nrcd")
LAW = choice(*BOUNDED_LAW.values, "normal", "nsgd")
ITERATIONS = integer(100, 10, more=(400,), search=(1, 60))
# A parameter as a multiple of the value that its theorem prescribes.
SHARE = real(1.0, 0.2, 3.0, search=(1e-2, 1e2))
SHARE_OF_LIMIT = real(1.0, 0.1, search=(1e-3, 1.0))
SHARE_BELOW_2 = real(1.0, 0.2, 1.9, search=(1e-2, 1.999))
# The level sets of a far Huber function are nearly those of |x|, which makes (5.1) nearly tight.
FAR: Parameters = {"problem": "huber", "n": 1, "start": 30.0}
# On a line NGD makes the moves of the sphere's law without drawing, so one run gives the mean.
LINE: Parameters = {"n": 1, "law": "ngd"}


@lru_cache(maxsize=16)
def uneven_basis(n: int) -> Basis:
    """Return a rotated basis, with probabilities that differ by up to a factor 3."""
    weights = np.linspace(1.0, 3.0, n)
    return Basis.of(n, np.linalg.qr(normal(generator(n), (n, n)))[0], weights / weights.sum())


def named_law(name: str, n: int) -> Law:
    """Return a law."""
    if name == "basis":
        return uneven_basis(n)
    return NoisyGradient(2.0) if name == "nsgd" else LAWS[name]


def covering(draw: Sampler, law: str, n: int) -> tuple[Sampler, int]:
    """Return a sampler of one direction's effect, and a batch size that will not miss it.

    Under a coordinate law one direction in n may carry the whole mean, and a batch without it looks
    exact. One of 32n misses it with probability e⁻³², and is drawn in pieces that stay in cache.
    """
    piece = batch_for(n)

    def in_pieces(rng: Generator, size: int) -> Array:
        return np.concatenate([draw(rng, min(piece, size - i)) for i in range(0, size, piece)])

    return in_pieces, max(piece, 32 * n) if law in ("coordinates", "nrcd") else piece
