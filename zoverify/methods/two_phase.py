"""Ghadimi and Lan's 2-RSG and 2-RSGF, and their -V variants: the best of several candidates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.random import Generator

from zoverify.core import limits
from zoverify.core.arrays import Array, norm
from zoverify.core.inputs import require_choice, require_count
from zoverify.core.queries import Asking, Values, given
from zoverify.methods.random_stop import RandomStop, Trajectory

Selection = Literal["gradient", "value"]

# The sample that selects is asked for in pieces of about this many numbers.
_PIECE = 2**16


class Shortlist(NamedTuple):
    """The output, the candidates, shape ``(S, runs, n)``, and the rest of their trajectories."""

    x: Array
    candidates: Array
    iterate: Array
    weight: float


@dataclass(frozen=True)
class TwoPhase:
    """Gathers candidates for `iterations` steps, then returns the one that a fresh sample favours.

    Until then its output is the first candidate. A longer run selects again every `iterations`.

    Parameters
    ----------
    inner
        RSG or RSGF.
    iterations, candidates, samples
        N, S and T.
    selection
        By the norm of the mean estimate of the gradient, (2.21) and (3.34); or by the mean value,
        (2.22), for which the candidates share their ξ.
    one_trajectory
        The -V variant draws all candidates from one trajectory. Otherwise S advance side by side.
    """

    inner: RandomStop
    iterations: int
    candidates: int
    samples: int
    selection: Selection = "gradient"
    one_trajectory: bool = False

    def __post_init__(self) -> None:
        require_count("iterations", self.iterations)
        require_count("candidates", self.candidates)
        require_count("samples", self.samples)
        limits.require_at_most("candidates", self.candidates, limits.CANDIDATES)
        limits.require_at_most("samples", self.samples, limits.SAMPLES)
        require_choice("selection", self.selection, get_args(Selection))

    def start(self, x0: Array, _rng: Generator) -> Asking[Shortlist]:
        """Start every trajectory at x₀."""
        copies = np.repeat(x0[None], self.candidates, axis=0)
        return given(Shortlist(x0, copies, x0 if self.one_trajectory else copies, 0.0))

    def step(self, state: Shortlist, k: int, rng: Generator) -> Asking[Shortlist]:
        """Advance the trajectories, and select after the last iteration."""
        run = yield from self.inner.step(Trajectory(*state[1:]), k, rng)
        if (k + 1) % self.iterations == 0:
            return Shortlist((yield from self.select(run.x, rng)), *run)
        return Shortlist(run.x[0] if k < self.iterations else state.x, *run)

    def select(self, candidates: Array, rng: Generator) -> Asking[Array]:
        """Do the post-optimisation phase. A score that is not a number is the worst."""
        scores = yield from self.scores(candidates, rng)
        best = np.where(np.isnan(scores), np.inf, scores).argmin(axis=0)
        return np.take_along_axis(candidates, best[None, ..., None], axis=0).squeeze(0)

    def scores(self, candidates: Array, rng: Generator) -> Asking[Array]:
        """Return ‖g(x̄ₛ)‖ or the mean value at x̄ₛ, from T samples for each candidate."""
        by_value = self.selection == "value"
        total = np.zeros(candidates.shape[:-1] if by_value else candidates.shape)
        for copies in self._pieces(candidates):
            if by_value:
                total += np.sum((yield Values(tuple(copies.swapaxes(0, 1)))), axis=1)
            else:
                total += (yield from self.inner.descent.estimator.step(copies, 1.0, rng)).sum(0)
        return (total if by_value else norm(total)) / self.samples

    def _pieces(self, candidates: Array) -> Iterator[Array]:
        size = max(1, _PIECE // candidates.size)
        for done in range(0, self.samples, size):
            yield np.broadcast_to(candidates, (min(size, self.samples - done), *candidates.shape))
