"""The one place that makes generators and draws the normals that dominate run time."""

import hashlib
import json
import math

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from zoverify.core import fast
from zoverify.core.arrays import Array, Shape


def generator(seed: int | None, *stream: int) -> Generator:
    """Return the generator of a seed. Different `stream` paths are independent."""
    return Generator(SFC64(SeedSequence(seed, spawn_key=stream)))


def state_of(rng: Generator) -> tuple[bytes, int, int]:
    """Return something that changes whenever one of our generators draws, or spawns a child."""
    state, seeds = rng.bit_generator.state, rng.bit_generator.seed_seq
    children = getattr(seeds, "n_children_spawned", 0)
    return state["state"]["state"].tobytes(), state["has_uint32"], children


def derived_seed(seed: int, *content: object) -> int:
    """Return a seed that depends on the run's seed and on some JSON content, and nothing else."""
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).digest()
    sequence = SeedSequence([seed, int.from_bytes(digest[:16])])
    # Any JSON reader keeps 53 bits exactly.
    return int(sequence.generate_state(1, np.uint64)[0]) >> 11


def normal(rng: Generator, shape: Shape) -> Array:
    """Draw standard normals."""
    # A subclass may have a sampler of its own.
    if type(rng) is Generator and type(rng.bit_generator) is SFC64 and fast.pays(math.prod(shape)):
        from zoverify.core import kernels

        return kernels.normals(rng.bit_generator, shape)
    return rng.standard_normal(shape, dtype=np.float64)
