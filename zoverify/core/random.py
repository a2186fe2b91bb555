"""The one place that makes generators and draws the normals that dominate run time."""

import math

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from zoverify.core import fast
from zoverify.core.arrays import Array, Shape


def generator(seed: int | None, *stream: int) -> Generator:
    """Return the generator of a seed. Different `stream` paths are independent."""
    return Generator(SFC64(SeedSequence(seed, spawn_key=stream)))


def normal(rng: Generator, shape: Shape) -> Array:
    """Draw standard normals."""
    # A subclass may have a sampler of its own.
    if type(rng) is Generator and type(rng.bit_generator) is SFC64 and fast.pays(math.prod(shape)):
        from zoverify.core import kernels

        return kernels.normals(rng.bit_generator, shape)
    return rng.standard_normal(shape, dtype=np.float64)
