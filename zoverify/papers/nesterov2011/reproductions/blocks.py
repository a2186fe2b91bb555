"""The paper's measure of cost: blocks of n iterations for a random method, and else iterations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.problems.families import family
from zoverify.problems.oracle import Oracle
from zoverify.simulation import states
from zoverify.tuning import tuned

_FIRST_ORDER = ("gd", "fgm", "subgradient")


@dataclass(frozen=True)
class Trial:
    """Runs of a method on a family's member, for at most `limit` blocks."""

    method: str
    options: Mapping[str, object]
    problem: str
    n: int
    runs: int
    limit: int
    seed: int

    def best_gaps(self, every_iteration: bool) -> Iterator[Array]:
        """Yield each run's best gap so far after 0, 1, 2, … blocks.

        Looking only at the ends of blocks is cheaper, and enough where the gap moves slowly.
        """
        problem = family(self.problem, self.n)
        block = 1 if self.method in _FIRST_ORDER else self.n
        method = tuned(self.method, problem, self.limit * block, self.options)
        best = np.full(self.runs, np.inf)
        run = states(method, Oracle(problem, generator(self.seed)), self.runs, self.limit * block)
        for k, state in enumerate(run):
            if every_iteration or k % block == 0:
                best = np.minimum(best, problem.gap(state.x))
            if k % block == 0:
                yield best

    def blocks_to_reach(self, targets: Array, every_iteration: bool = False) -> Array:
        """Return the blocks that each run needs for each gap, or NaN; shape (targets, runs)."""
        blocks = np.full((len(targets), self.runs), np.nan)
        for count, best in enumerate(self.best_gaps(every_iteration)):
            blocks[np.isnan(blocks) & (best <= targets[:, None])] = count
            if not np.isnan(blocks).any():
                break
        return blocks
