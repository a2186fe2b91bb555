"""Runs a method many times on a problem."""

import collections
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import overload

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from zoverify.core import limits
from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError, require_count
from zoverify.core.random import generator
from zoverify.methods.driver import Method, S, iterate
from zoverify.problems.declared import scrutinised
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Field, Problem
from zoverify.tuning import tuned

# Runs advance in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 16_384
_OBSERVATIONS = 101


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outputs `x` of the runs, shape ``(runs, n)``, and the oracle calls that each made."""

    x: Array
    evaluations: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Statistics:
    """An observation's `mean` over the runs, and its `standard_error`, at some `iterations`."""

    iterations: NDArray[np.int64]
    mean: Array
    standard_error: Array


@cache
def _keep_freed_memory() -> None:
    """Stop glibc from returning a block's arrays to the system, only to fault them in again.

    That can take a third of the time. It keeps up to twice the largest allocation yet freed.
    """
    np.empty(64 * _BLOCK)


def states(method: Method[S], oracle: Oracle, runs: int, iterations: int) -> Iterator[S]:
    """Yield the states of a batch of runs from x₀, after 0, 1, …, `iterations` iterations."""
    _keep_freed_memory()
    x0 = np.tile(oracle.problem.x0, (runs, 1))
    return itertools.islice(iterate(method, x0, oracle, oracle.rng), iterations + 1)


def _blocks(runs: int, n: int) -> Iterator[tuple[int, int]]:
    """Yield the first run of each block, and how many it has."""
    size = max(1, _BLOCK // n)
    return ((first, min(size, runs - first)) for first in range(0, runs, size))


def run(
    method: Method[S], problem: Problem, runs: int, iterations: int, rng: Generator
) -> Simulation:
    """Run a method that is already set up."""
    result = Simulation(np.empty((runs, problem.n)), np.empty(runs, dtype=np.int64))
    for first, size in _blocks(runs, problem.n):
        block, oracle = slice(first, first + size), Oracle(problem, rng)
        (last,) = collections.deque(states(method, oracle, size, iterations), 1)
        result.x[block], result.evaluations[block] = last.x, oracle.calls
    return result


def _statistics(
    method: Method[S], problem: Problem, runs: int, iterations: int, rng: Generator, observe: Field
) -> Statistics:
    """Do the same runs as `run`, and merge each block's moments into those of the ones before."""
    at = np.unique(np.linspace(0, iterations, _OBSERVATIONS).round().astype(np.int64))
    column = {int(k): i for i, k in enumerate(at)}
    mean, squares = np.zeros(len(at)), np.zeros(len(at))
    for before, size in _blocks(runs, problem.n):
        for k, state in enumerate(states(method, Oracle(problem, rng), size, iterations)):
            if (i := column.get(k)) is None:
                continue
            seen = np.asarray(observe(state.x), dtype=float)
            if seen.shape != (size,):
                raise InputError(f"observe must return one number a run, not shape {seen.shape}")
            shift, share = seen.mean() - mean[i], size / (before + size)
            mean[i] += shift * share
            squares[i] += size * seen.var() + shift**2 * before * share
    error = np.sqrt(squares / (runs - 1) / runs) if runs > 1 else np.full(len(at), np.nan)
    return Statistics(at, mean, error)


def _require_size(runs: int, iterations: int, n: int, *, kept: bool) -> None:
    require_count("runs", runs)
    require_count("iterations", iterations, 0)
    limits.require_dimension(n)
    limits.require_at_most("iterations", iterations, limits.ITERATIONS)
    numbers = int(runs) * n
    if kept:
        advice = "; with observe=, only statistics are kept"
        limits.require_at_most("runs × n", numbers, limits.KEPT, advice)
    limits.require_at_most("runs × iterations × n", numbers * max(int(iterations), 1), limits.WORK)


@overload
def simulate(
    method: str,
    problem: Problem,
    *,
    runs: int = ...,
    iterations: int = ...,
    seed: int | None = ...,
    options: Mapping[str, object] | None = ...,
    observe: None = None,
) -> Simulation: ...


@overload
def simulate(
    method: str,
    problem: Problem,
    *,
    observe: Field,
    runs: int = ...,
    iterations: int = ...,
    seed: int | None = ...,
    options: Mapping[str, object] | None = ...,
) -> Statistics: ...


def simulate(
    method: str,
    problem: Problem,
    *,
    runs: int = 1024,
    iterations: int = 300,
    seed: int | None = 0,
    options: Mapping[str, object] | None = None,
    observe: Field | None = None,
) -> Simulation | Statistics:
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
    observe
        Maps points ``(runs, n)`` to one number each, as ``problem.gap`` does. The result is then
        its `Statistics` at up to 101 evenly spaced iterations, in memory that does not grow.

    Examples
    --------
    >>> from zoverify import problems
    >>> simulate("rg", problems.nesterov_quadratic(16), runs=8, iterations=50).x.shape
    (8, 16)
    >>> ball = problems.sphere(4)
    >>> simulate("gd", ball, runs=2, iterations=1, observe=ball.gap).mean.tolist()
    [0.5, 0.0]
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a zoverify.problems.Problem, not {problem!r}")
    if observe is not None and not callable(observe):
        raise InputError(f"observe must be a function such as problem.gap, not {observe!r}")
    _require_size(runs, iterations, problem.n, kept=observe is None)
    if seed is not None:
        require_count("seed", seed, 0)
    chosen = tuned(method, scrutinised(problem), iterations, options)
    if observe is None:
        return run(chosen, problem, runs, iterations, generator(seed))
    return _statistics(chosen, problem, runs, iterations, generator(seed), observe)
