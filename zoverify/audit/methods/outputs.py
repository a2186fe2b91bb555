"""The points that a method may return, given its iterates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zoverify.audit.methods.log import SAME, Log, same
from zoverify.audit.subject import Returns
from zoverify.core.arrays import Array
from zoverify.problems.problem import Field


@dataclass(frozen=True)
class Output:
    """A rule for the output, or None for any point at all.

    A paper's mean or random iterate is `strict`, and is taken over x₀ … x_(N−1). Other code may
    also take it, or its best point, over x₀ … x_N or x₁ … x_N.
    """

    returns: Returns | None
    strict: bool

    def spans(self, iterations: int) -> list[range]:
        """Return the numbers of the iterates that the output may be chosen from."""
        every = [range(iterations), range(iterations + 1), range(1, iterations + 1)]
        return [span for span in every[: 1 if self.strict else 3] if span]

    def accepts(self, iterates: Sequence[Array], iterations: int, log: Log, value: Field) -> bool:
        """Tell whether a run with these iterates so far may return its output.

        The last direction does not reach every output, so code may leave it out.
        """
        k, spans = len(iterates) - 1, self.spans(iterations)
        if self.returns == "random":
            return any(k in span for span in spans) and same(iterates[k], log.output)
        if k < iterations - 1:
            return False
        pools = [np.array(iterates[s.start : s.stop]) for s in spans if s.stop <= k + 1]
        if self.returns == "mean":
            return any(same(pool.mean(axis=0), log.output) for pool in pools)
        if k < iterations or self.returns is None:
            return k == iterations
        if self.returns == "last":
            return same(iterates[k], log.output)
        mine = float(value(log.output))
        return any(
            (np.abs(pool - log.output).max(axis=1) <= SAME).any()
            and mine <= value(pool).min() + 4 * SAME
            for pool in (*pools, log.points)
        )
