"""Directional direct search with sufficient decrease: Algorithm 3.1 of Dodangeh and Vicente."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, Mask
from zoverify.core.inputs import InputError, require_choice, require_positive
from zoverify.core.queries import Asking, Values
from zoverify.core.random import normal
from zoverify.estimators.spanning_sets import NAMED, SpanningSet

Polling = Literal["opportunistic", "random", "complete"]
# Maps the iterates (runs, n) and their step sizes (runs,) to trial points (..., runs, n).
Search = Callable[[Array, Array, Generator], Array]

# Poll points are built about this many numbers at a time. A poll that stops early wastes the rest
# of its block, while a complete one is a single query for as long as that fits in memory.
_BLOCK = 2**12
_COMPLETE_BLOCK = 2**20


class SearchState(NamedTuple):
    """xₖ, f(xₖ) and αₖ, for each run."""

    x: Array
    fx: Array
    alpha: Array


def gaussian_trial(x: Array, alpha: Array, rng: Generator) -> Array:
    """A search step that tries one normal point, with the step size as its standard deviation."""
    return x + alpha[:, None] * normal(rng, x.shape)


def _first_below(
    blocks: Iterable[Array], x: Array, fx: Array, target: Array, active: Mask | None
) -> Asking[tuple[Array, Array]]:
    """Move each active run to its first point below the target, and ask no more for it."""
    if len(x) == 1 and active is None:
        # The same as below, without the overhead of array operations on one number.
        goal = target.item()
        for y in itertools.chain.from_iterable(blocks):
            (fy,) = yield Values((y,))
            if fy.item() < goal:
                return y, fy
        return x, fx
    for y in itertools.chain.from_iterable(blocks):
        (fy,) = yield Values((y,), active)
        better = fy < target if active is None else (fy < target) & active
        if np.count_nonzero(better):
            x, fx = np.where(better[:, None], y, x), np.where(better, fy, fx)
            active = ~better if active is None else active & ~better
            if not np.count_nonzero(active):
                break
    return x, fx


def _lowest_below(
    blocks: Iterable[Array], x: Array, fx: Array, target: Array, active: Mask | None
) -> Asking[tuple[Array, Array]]:
    """Move each active run to its lowest point, if that is below the target."""
    runs = np.arange(len(x))
    for block in blocks:
        (values,) = yield Values((block,), active)
        lowest = np.fmin(values, np.inf).argmin(axis=0)
        fy = values[lowest, runs]
        better = fy < np.minimum(target, fx)
        better = better if active is None else better & active
        x, fx = np.where(better[:, None], block[lowest, runs], x), np.where(better, fy, fx)
    return x, fx


@dataclass(frozen=True)
class DirectSearch:
    """Algorithm 3.1. The defaults are those of the paper's experiments.

    Parameters
    ----------
    alpha0
        The first step size.
    C, p
        A point is accepted if it lowers f by more than Cαᵖ. NaN counts as +inf.
    beta1, beta2
        A failure multiplies the step size by a number drawn uniformly between these.
    gamma, M
        A success multiplies it by γ, up to M.
    directions
        The positive spanning set.
    polling
        ``opportunistic`` stops at the first acceptable point, ``random`` does so in a fresh order
        at each iteration, and ``complete`` takes the lowest of all.
    search
        Gives points to try first. If the lowest is acceptable, the poll is skipped.
    """

    alpha0: float = 1.0
    C: float = 1e-3
    p: float = 2.0
    beta1: float = 0.5
    beta2: float = 0.5
    gamma: float = 1.0
    M: float = math.inf
    directions: SpanningSet = NAMED["coordinate"]
    polling: Polling = "random"
    search: Search | None = None

    def __post_init__(self) -> None:
        positive = [("step", self.alpha0), ("forcing", self.C), ("power", self.p)]
        positive += [("contraction", self.beta1), ("contraction", self.beta2)]
        for name, value in [*positive, ("expansion", self.gamma)]:
            require_positive(name, value)
        require_choice("polling", self.polling, get_args(Polling))
        if self.p <= 1:
            raise InputError(f"power must be above 1, not {self.p!r}")
        if not self.beta1 <= self.beta2 < 1:
            raise InputError("contraction must be below 1, and a pair of them in increasing order")
        if self.gamma < 1:
            raise InputError(f"expansion must be at least 1, not {self.gamma!r}")
        if not (isinstance(self.M, Real) and self.alpha0 <= self.M):
            raise InputError(f"max_step must be at least step, {self.alpha0}, not {self.M!r}")

    def start(self, x0: Array, _rng: Generator) -> Asking[SearchState]:
        """Evaluate x₀."""
        # Directions of the wrong length are refused before an evaluation is spent.
        self.directions.size(x0.shape[-1])
        (fx,) = yield Values((x0,))
        return SearchState(x0, np.fmin(fx, np.inf), np.full(len(x0), float(self.alpha0)))

    def step(self, state: SearchState, _k: int, rng: Generator) -> Asking[SearchState]:
        """Search, poll where that failed, and update the step size."""
        x, fx, alpha = state
        target, active = fx - self.rho(alpha), None
        if self.search is not None:
            trials = np.reshape(self.search(x, alpha, rng), (-1, *x.shape))
            x, fx = yield from _lowest_below([trials] if len(trials) else [], x, fx, target, None)
            found = fx < target
            active = ~found if found.any() else None
        if active is None or active.any():
            poll = _lowest_below if self.polling == "complete" else _first_below
            x, fx = yield from poll(self.poll_points(state, rng), x, fx, target, active)
        return SearchState(x, fx, self.updated(alpha, fx < target, rng))

    def rho(self, alpha: Array) -> Array:
        """Return the forcing function."""
        return self.C * alpha**self.p

    def poll_points(self, state: SearchState, rng: Generator) -> Iterator[Array]:
        """Yield the points x + αd in their order, in blocks of shape ``(count, runs, n)``."""
        for block in self.poll_directions(state.x, rng):
            yield state.x + state.alpha[:, None] * block

    def poll_directions(self, x: Array, rng: Generator) -> Iterator[Array]:
        """Yield the directions d, in blocks that broadcast to that shape."""
        size, rows = self.directions.size(x.shape[-1]), self.directions.rows(rng, x.shape)
        if self.polling == "random":
            order = rng.random((size, len(x))).argsort(axis=0)
        else:
            order = np.arange(size)[:, None]
        count = 1 + (_COMPLETE_BLOCK if self.polling == "complete" else _BLOCK) // x.size
        for first in range(0, size, count):
            yield rows(order[first : first + count])

    def updated(self, alpha: Array, success: Mask, rng: Generator) -> Array:
        """Return the next step sizes."""
        fixed = self.beta1 == self.beta2
        beta = self.beta1 if fixed else rng.uniform(self.beta1, self.beta2, len(alpha))
        following = alpha * np.where(success, self.gamma, beta)
        return following if math.isinf(self.M) else np.minimum(following, self.M)
