"""Unbiased samplers of the probability that a two-phase method selects a bad candidate.

Counting would need too many runs where that is rare. These use each set of real trajectories many
times, with other stopping times, and put the candidates to the real second phase.
"""

import itertools

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.queries import resolve
from zoverify.evidence.runs import Sampler
from zoverify.methods.two_phase import TwoPhase
from zoverify.papers.ghadimi2013.checks.testbed import squared_gradient
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states

_STOPS = 1024


def _trajectories(method: TwoPhase, oracle: Oracle, runs: int) -> Array:
    """Return x₁ … x_N for each candidate of each run, shape ``(N, S·runs, n)``."""
    every = states(method.inner.descent, oracle, method.candidates * runs, method.iterations - 1)
    return np.array([state.x for state in every])


def rare_miss(method: TwoPhase, problem: Problem, threshold: float) -> Sampler:
    """Return a sampler for a small S, which tries each of the 2^S patterns of bad candidates.

    Given the trajectories, each candidate is bad with a known probability, and so is each pattern.
    """
    square, count = squared_gradient(problem), method.candidates

    def draw(rng: Generator, runs: int) -> Array:
        oracle, total = Oracle(problem, rng), np.zeros(runs)
        path = _trajectories(method, oracle, runs)
        bad, ticket = square(path) > threshold, rng.random(path.shape[:2])
        for pattern in list(itertools.product((False, True), repeat=count))[1:]:
            fits = bad == np.repeat(pattern, runs)
            candidates = path[(ticket * fits).argmax(axis=0), np.arange(count * runs)]
            chance = fits.mean(axis=0).reshape(count, runs).prod(axis=0)
            if not all(pattern):
                chosen = resolve(method.select(candidates.reshape(count, runs, -1), rng), oracle)
                chance *= square(chosen) > threshold
            total += chance
        return total

    return draw


def restopped_miss(method: TwoPhase, problem: Problem, threshold: float) -> Sampler:
    """Return a sampler for a small T, which stops the trajectories at many uniform times."""
    square, count = squared_gradient(problem), method.candidates

    def draw(rng: Generator, runs: int) -> Array:
        oracle = Oracle(problem, rng)
        path = _trajectories(method, oracle, runs)
        stops = rng.integers(len(path), size=(count * runs, _STOPS))
        candidates = path[stops, np.arange(count * runs)[:, None]].reshape(count, runs * _STOPS, -1)
        chosen = resolve(method.select(candidates, rng), oracle)
        shares: Array = (square(chosen) > threshold).reshape(runs, _STOPS).mean(axis=1)
        return shares

    return draw
