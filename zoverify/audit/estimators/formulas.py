"""Recomputes an estimate from the points that were evaluated for it.

With offsets uⱼ = (pⱼ − x)/μ, every difference is s/m · Σ (f(pⱼ) − f(x))/μ · uⱼ over its m points: a
central one has its points in mirrored pairs. A one-point estimate leaves f(x) out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from zoverify.audit.calling import ROUNDING
from zoverify.audit.directions import ROOMY
from zoverify.audit.estimators.recording import Record
from zoverify.classes.laws import scale_of
from zoverify.core.arrays import Array, Mask, norm
from zoverify.estimators.named import NAMES, parts_of

# So many evaluations before and after those of an estimate may be for a log.
_LOGGED = 6


@dataclass(frozen=True)
class Tried:
    """A record's points other than x, as offsets `u` with their `values` and the f(x) of each.

    `play` is how far rounding may have moved an offset, and `doubt` a difference of values.
    """

    record: Record
    u: Array
    values: Array
    bases: Array
    play: float
    doubt: float

    @classmethod
    def of(cls, record: Record) -> "Tried":
        """Set the evaluations at x apart. Under noise, each point may have one of its own."""
        offsets = record.points - record.x
        away = norm(offsets) > record.blur
        values, seen = record.values[away], record.values[~away]
        size = median(np.abs(values).tolist()) if len(values) else 0.0
        doubt = 4 * record.precision * (size + abs(record.height) + record.noise)
        if len(seen) != len(values):
            doubt += 0.0 if seen.size else record.slope * record.blur / len(record.x) ** 0.5
            seen = np.full(len(values), seen.mean() if seen.size else record.height)
        return cls(record, offsets[away] / record.mu, values, seen, record.blur / record.mu, doubt)

    @property
    def rounding(self) -> float:
        """The relative error that the code's arithmetic may have."""
        return max(ROUNDING, 4 * self.record.precision)

    @cached_property
    def mirrors(self) -> Mask:
        """Which offsets are opposite to which."""
        opposite: Mask = cdist(self.u, -self.u) <= 2 * self.play
        return opposite

    @cached_property
    def twins(self) -> Mask:
        """Which offsets are the same or opposite."""
        alike: Mask = self.mirrors | (cdist(self.u, self.u) <= 2 * self.play)
        return alike

    def lines(self, used: Mask | None = None) -> Array:
        """Return the offsets, or the used ones, without those that mirror or repeat another."""
        chosen = slice(None) if used is None else used
        if len(u := self.u[chosen]) < 2:
            return u
        # Each is its own twin, so the first of its twins is itself unless one comes before it.
        first: Mask = self.twins[chosen][:, chosen].argmax(axis=1) == np.arange(len(u))
        return u[first]

    def beside(self, vectors: Array) -> bool:
        """Tell whether the estimate is clearly no combination of some vectors."""
        g = self.record.g / (np.abs(self.record.g).max() or 1.0)
        weights = np.linalg.lstsq(vectors.T, g, rcond=self.rounding)[0]
        room = self.play * float(np.abs(weights).sum()) + 4 * self.rounding * float(norm(g))
        return bool(norm(weights @ vectors - g) > room)

    def subsets(self) -> Iterator[Mask]:
        """Yield the sets of points that may have made the estimate, the whole set first."""
        index, count = np.arange(len(self.u)), len(self.u)
        for dropped in range(min(2 * _LOGGED + 1, count)):
            for before in range(max(dropped - _LOGGED, 0), min(dropped, _LOGGED) + 1):
                yield (before <= index) & (index < count - (dropped - before))
        if count > 1 and len(self.lines()) < len(self.record.x):
            weights = np.linalg.lstsq(self.u.T, self.record.g, rcond=self.rounding)[0]
            parts = np.abs(weights) * norm(self.u)
            if (felt := parts > self.rounding * parts.max()).any():
                yield felt
                # Directions along which f happens to be flat are hardly felt.
                yield from (parts >= least for least in np.sort(parts[~felt])[::-1])
                yield from (felt | line for line in self.twins[~felt])


class Fit(NamedTuple):
    """An estimate is `factor` times its formula on the `used` points, up to a relative `misfit`.

    `exact` tells whether the factor may be 1.
    """

    used: Mask
    factor: float
    exact: bool
    misfit: float = 0.0


@dataclass(frozen=True)
class Formula:
    """A kind of estimate: the law of its directions, and how it weighs them."""

    law: str
    weighing: str

    def admits(self, tried: Tried, used: Mask) -> bool:
        """Tell whether offsets have the shape of the law, and are paired only if central."""
        u, room = tried.u[used], 2 * tried.play + tried.rounding
        n, paired = u.shape[1], bool(tried.mirrors[used][:, used].any(axis=1).all())
        by_chance = self.law not in ("gaussian", "sphere", "orthogonal") and n < ROOMY
        if paired != (self.weighing == "central") and not (paired and by_chance):
            return False
        if self.law == "rademacher":
            return bool(np.abs(np.abs(u) - 1).max() <= room)
        if self.law == "gaussian" or np.abs(norm(u) - 1).max() > room:
            return self.law == "gaussian"
        if self.law == "orthogonal":
            lines = tried.lines(used)
            return bool(np.abs(lines @ lines.T - np.eye(len(lines))).max() <= 2 * room)
        if self.law == "sphere":
            return True
        on_axes = bool((norm(np.sort(np.abs(u))[:, :-1]) <= room).all())
        covers = len(np.unique(np.abs(u).argmax(axis=1))) == n
        return on_axes and (covers or self.law != "full")

    def fit(self, tried: Tried, used: Mask) -> Fit | None:
        """Return the multiple of the formula that the estimate is, if it is one."""
        record, u = tried.record, tried.u[used]
        rises = (tried.values - tried.bases * (self.weighing != "one-point"))[used]
        weight = scale_of(self.law, len(record.x)) / len(u) / record.mu
        expected, lengths = weight * rises @ u, norm(u)
        errors = (tried.rounding * lengths + tried.play) * np.abs(rises) + tried.doubt * lengths
        room, size = weight * float(errors.sum()) + record.slop, float(norm(expected))
        if norm(record.g - expected) <= room:
            return Fit(used, 1.0, True)
        if size <= room:
            # Neither the sign nor the direction of so small an estimate can be told.
            return Fit(used, np.nan, False, 1.0)
        factor = float(record.g @ (expected / size)) / size
        misfit = float(norm(record.g / factor - expected)) if factor else 0.0
        zero = not factor and record.g.any()
        return None if misfit > room or zero else Fit(used, factor, False, misfit / size)

    def fits(self, tried: Tried) -> Iterator[Fit]:
        """Yield every way in which the estimate is a multiple of this kind's."""
        fits = (self.fit(tried, used) for used in tried.subsets() if self.admits(tried, used))
        return filter(None, fits)

    def read(self, tried: Tried, *, free: bool = False) -> Fit | None:
        """Return the first way in which it is this kind's, or if `free` a positive multiple."""
        return next((f for f in self.fits(tried) if f.exact or (free and not f.factor <= 0)), None)


@dataclass(frozen=True)
class Ranked(Formula):
    """Σ wⱼuⱼ, for any weights that never fall as f(x + μuⱼ) rises, and are not all equal."""

    def fits(self, tried: Tried) -> Iterator[Fit]:
        """Look at the whole set of points, and at it without one or two for a log."""
        sets = (used for used in tried.subsets() if (~used).sum() <= 2 and used.sum() > 1)
        return filter(None, (self.fit(tried, used) for used in sets))

    def fit(self, tried: Tried, used: Mask) -> Fit | None:
        """Write the weights as a constant and a non-negative rise at each rank."""
        order = np.flatnonzero(used)[np.argsort(tried.values[used])]
        tails = np.cumsum(tried.u[order][::-1], axis=0)[::-1]
        tied = np.diff(tried.values[order]) <= tried.doubt
        columns = np.vstack([tails, -tails[:1], -tails[1:][tied]])
        g = tried.record.g / (np.abs(tried.record.g).max() or 1.0)
        if not tried.beside(tails[:1]) and not tied.any() and len(g) > 2:
            return None
        rises, misfit = nnls(columns.T, g, maxiter=50 * len(columns))
        weights = np.cumsum(rises[: len(tails)]) - rises[len(tails)]
        room = min(tried.play * float(np.abs(weights).sum()), 0.05 * float(norm(g)))
        return Fit(used, 1.0, True) if misfit <= room + tried.rounding * norm(g) else None


def _formula(name: str) -> Formula:
    law, weighing = parts_of(name)
    return (Ranked if weighing == "ranked" else Formula)(law, weighing)


FORMULAS = {name: _formula(name) for name in NAMES}


def law_of(tried: Tried) -> str:
    """Return the law that some offsets look like, of the three that ranks may weigh."""
    u, room = tried.lines()[:1], 2 * tried.play + tried.rounding
    if np.abs(np.abs(u) - 1).max() <= room:
        return "rademacher"
    return "sphere" if abs(float(norm(u[0])) - 1) <= room else "gaussian"
