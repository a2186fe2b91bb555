"""Calls an experiment's `draw`, and holds it to its contract."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.core import limits
from zoverify.core.arrays import Array
from zoverify.core.inputs import require_count
from zoverify.core.random import state_of
from zoverify.evidence.measurements import AlongRuns, Draw
from zoverify.stats.independence import dependence
from zoverify.stats.verdict import Verdict

# Independence is tested on about this many samples, at the most.
_KEPT = 2**16
# And before a violation is reported, on at least this many.
_BEFORE_AN_ALARM = 256
_ADVICE = "take all randomness from the rng that draw is given, anew for each sample"


@dataclass
class Batches:
    """A `draw` bound to its generator. Each call returns a batch of shape ``(size, columns)``."""

    draw: Draw
    rng: Generator
    size: int
    columns: int
    _kept: list[Array] = field(default_factory=list)

    def __post_init__(self) -> None:
        require_count("batch", self.size)
        limits.require_at_most("batch × columns", self.size * self.columns, limits.KEPT)
        self._untouched = state_of(self.rng)

    def _accepted(self, drawn: ArrayLike, batches: int, columns: int) -> Array:
        size = batches * self.size
        # A copy, since `draw` may fill one buffer again and again.
        samples = np.array(drawn, dtype=float)
        if samples.shape[:1] != (size,) or samples.size != size * columns:
            raise ValueError(f"draw returned the shape {samples.shape}, not ({size}, {columns})")
        if len(self._kept) < max(_KEPT // self.size, 2):
            self._kept.extend(samples.reshape(batches, self.size, columns))
        return samples.reshape(size, columns)

    def __call__(self) -> Array:
        """Draw one batch."""
        return self._accepted(self.draw(self.rng, self.size), 1, self.columns)

    def along(self, seen: AlongRuns, batches: int, columns: int) -> Array:
        """Draw some batches of runs, which stop once they have given the leading columns."""
        # A method that seeds itself shows only if its draws are of one size.
        most = 1 if state_of(self.rng) == self._untouched else seen.together
        parts = (min(most, batches - done) for done in range(0, batches, most))
        return np.concatenate(
            [
                self._accepted(seen.leading(self.rng, part * self.size, columns), part, columns)
                for part in parts
            ]
        )

    def require_independent(self, verdict: Verdict) -> None:
        """Refuse samples that depend on one another. Suspicion is worth a few more batches."""
        ignored = state_of(self.rng) == self._untouched
        if ignored or verdict is Verdict.VIOLATED:
            while len(self._kept) < max(_BEFORE_AN_ALARM // self.size, 2):
                self()
        if len(self._kept) < 2:
            return
        shared = min(batch.shape[1] for batch in self._kept)
        kept = np.array([batch[:, :shared] for batch in self._kept])
        if not (varying := np.flatnonzero(np.ptp(kept, axis=(0, 1)))).size:
            return
        if ignored and (kept == kept[0]).all():
            raise ValueError(f"draw returns the same samples every time; {_ADVICE}")
        if how := dependence(list(kept[..., varying[-1]])):
            raise ValueError(f"the samples are not independent: {how}; {_ADVICE}")
