"""Runs a method many times on a problem."""

import collections
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError, require_count
from zoverify.core.random import generator
from zoverify.methods.driver import Method, S, iterate
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.tuning import tuned

# Runs advance in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 16_384


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outputs `x` of the runs, shape ``(runs, n)``, and the oracle calls that each made."""

    x: Array
    evaluations: NDArray[np.int64]


def states(method: Method[S], oracle: Oracle, runs: int, iterations: int) -> Iterator[S]:
    """Yield the states of a batch of runs from x₀, after 0, 1, …, `iterations` iterations."""
    x0 = np.tile(oracle.problem.x0, (runs, 1))
    return itertools.islice(iterate(method, x0, oracle, oracle.rng), iterations + 1)


def run(
    method: Method[S], problem: Problem, runs: int, iterations: int, rng: Generator
) -> Simulation:
    """Run a method that is already set up."""
    result = Simulation(np.empty((runs, problem.n)), np.empty(runs, dtype=np.int64))
    size = max(1, _BLOCK // problem.n)
    for first in range(0, runs, size):
        block = slice(first, min(first + size, runs))
        oracle = Oracle(problem, rng)
        (last,) = collections.deque(states(method, oracle, block.stop - first, iterations), 1)
        result.x[block], result.evaluations[block] = last.x, oracle.calls
    return result


def simulate(
    method: str,
    problem: Problem,
    *,
    runs: int = 1024,
    iterations: int = 300,
    seed: int | None = 0,
    options: Mapping[str, object] | None = None,
) -> Simulation:
    """Run a method independently many times, from the problem's start.

    Parameters
    ----------
    method
        A method's name, such as ``"rg"``.
    problem
        One of `zoverify.problems`.
    runs, iterations
        How many runs, and how long each is.
    seed
        The same seed gives the same runs; None takes one from the system.
    options
        Overrides of the parameters that the method's theorem prescribes.

    Examples
    --------
    >>> from zoverify import problems
    >>> simulate("rg", problems.nesterov_quadratic(16), runs=8, iterations=50).x.shape
    (8, 16)
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a zoverify.problems.Problem, not {problem!r}")
    require_count("runs", runs)
    require_count("iterations", iterations, 0)
    if seed is not None:
        require_count("seed", seed, 0)
    chosen = tuned(method, problem, iterations, options)
    return run(chosen, problem, runs, iterations, generator(seed))
