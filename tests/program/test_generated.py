"""Random programs, in the subset and just outside it, are read as they run, or are refused."""

import itertools
import random

import numpy as np
import pytest

from zoverify.program.configured import Call
from zoverify.program.reader import UnreadableError
from zoverify.program.recording import Probe
from zoverify.program.replay import replay

INSIDE = [
    "{v} = {v} - {s} * f.gradient({v})",
    "{v} = {v}",
    "{v} = {v}.copy()",
    "{v}, {v} = {v}, {v}",
    "{v} -= 0.1 * {v}",
    "{v} *= 0.5",
    "{v}[...] = {v} / 2",
    "{v} = {v}[:]",
    "{v} = {v} + {s} * rng.standard_normal(x.shape)",
    "{v} = {v} + rng.choice([-1, 1], x.shape) / x.shape[-1]",
    "{v} = np.where(f({v})[..., None] < f({v})[..., None], {v}, {v})",
    "{v} = {v} / (1 + np.linalg.norm({v}, axis=-1, keepdims=True))",
    "{v} = half({v})",
    "{t} = {s}",
    "{t} *= 0.5",
    "{t} = np.array({s})",
    "{t} = min({s}, 1 / (1 + count))",
    "count += 1",
    "if count % 3 == 1: {v} = {v} * {s}",
    "if count > 12: {v} -= f.gradient({v}) / 4",
    "for _ in range(2): {v} = half({v})",
    "yield {v}",
]
# These are read for one point at most, or never.
BORDERING = [
    "if f({v}) < f({v}): {v} = {v}",
    "{v} = {v} / (1 + {v} @ {v})",
    "{v} = {v} / x.size",
    "{v} = {v} / len(x)",
    "{v} = {v} - {v}.mean()",
    "{v} = {v} * np.tanh(f({v}))",
    "{v}[0] = {s}",
    "{v} = {v}[::-1]",
    "{v} = {v} * rng.random()",
    "{v} = {v} * (2 if isinstance({t}, float) else 1)",
    "{v} = {v} * (random.random() if count > 30 else 1)",
    "{v} = {v} * (1 if next(OUTSIDE) < 10**6 else 2)",
    "{v} = ({v} * 4).astype(int) / 4",
]
WORDS = {"v": ["x", "y", "z"], "t": ["h", "g"], "s": ["h", "g", "0.3", "1e-14"]}


def source_of(rng):
    def line():
        text = str(rng.choice(BORDERING if rng.random() < 0.08 else INSIDE))
        for key, words in WORDS.items():
            while f"{{{key}}}" in text:
                text = text.replace(f"{{{key}}}", str(rng.choice(words)), 1)
        return text

    head = ["y, z, h, g, count = x, x / 2, 0.5, 0.25, 0", *(line() for _ in range(rng.integers(3)))]
    loop = rng.choice(["while True:", "for i in itertools.count():", "for i in range(99):"])
    body = [*(line() for _ in range(rng.integers(1, 6))), "yield x + y / 2 + z / 4", line()]
    lines = [*head, loop, *(f"    {own}" for own in body)]
    return "\n    ".join(["def method(f, x, rng):", *lines])


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.study) for s in range(1, 16))]
)
def test_reading_and_running_agree(seed, vectorized):
    rng, read, refused = np.random.default_rng(seed), 0, 0
    for _ in range(60):
        scope = {"np": np, "itertools": itertools, "random": random, "half": lambda v: v / 2}
        exec(source := source_of(rng), scope := scope | {"OUTSIDE": itertools.count()})
        call = Call(source, scope["method"], {}, 3, vectorized)
        try:
            program = call.program()
        except UnreadableError:
            refused += 1
            continue
        read += max(replay(program, run, call.values, 45) for run in call.recordings(Probe())) == 45
    assert read >= 25
    assert refused >= 1
