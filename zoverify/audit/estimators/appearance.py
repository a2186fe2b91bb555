"""Says which kind of estimator some calls look like."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zoverify.audit.directions import Claimed
from zoverify.audit.estimators.formulas import FORMULAS, Fit, Tried
from zoverify.audit.estimators.sites import Bench
from zoverify.audit.judging import times
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.stats.verdict import Verdict

# A narrow law comes before any that includes it.
_LAWS = ("full", "coordinate", "rademacher", "orthogonal", "sphere", "gaussian")
_NAMES = [
    name
    for weighing in ("central", "forward", "one-point")
    for law in _LAWS
    if (name := f"{law}-{weighing}") in FORMULAS
]


class Appearance(NamedTuple):
    """A kind, the directions of a call, and the multiple of it, which is NaN if it varies."""

    name: str
    batch: int
    factor: float
    directions: Array

    def __str__(self) -> str:
        several = self.batch > 1 and not self.name.startswith("full")
        text = self.name + f" with {self.batch} directions" * several
        if np.isnan(self.factor):
            return f"{text}, with scale='free'"
        return text if self.factor == 1 else f"{times(self.factor, 1e-4)} × {text}"


def _best(name: str, tried: Tried) -> Fit | None:
    fits = list(FORMULAS[name].fits(tried))
    return next((fit for fit in fits if fit.exact), fits[0] if fits else None)


def _as(name: str, calls: Sequence[Tried]) -> Appearance | None:
    fits = []
    for tried in calls:
        if (fit := _best(name, tried)) is None:
            return None
        fits.append(fit)
    lines = [tried.lines(fit.used) for tried, fit in zip(calls, fits, strict=True)]
    u, batch = np.vstack(lines), int(np.median([len(one) for one in lines]))
    factors = np.array([fit.factor for fit in fits if not np.isnan(fit.factor)])
    if not factors.size or (name.startswith("orthogonal") and batch == 1):
        return None
    if name.startswith("gaussian") and not 0.7 < u.std() < 1.4:
        return None
    factor = float(np.median(factors))
    # A small estimate passes for exact at any factor near 1.
    factors = factors if factor == 1 else factors[factors != 1]
    if np.abs(factors - factor).max() > 0.05 * abs(factor):
        return Appearance(name, batch, np.nan, u) if (factors > 0).all() else None
    if name.startswith("coordinate") and (np.diff(np.abs(u).argmax(1)) % u.shape[1] == 1).all():
        name = name.replace("coordinate", "cyclic")
    return Appearance(name, batch, factor, u)


def appearance(bench: Bench, count: int) -> Appearance | None:
    """Read some calls as each kind. One whose scale is right comes first, and ranks come last."""
    calls = [Tried.of(record) for record in bench.site(bench.wide).records.first(count)]
    found = [seen for name in _NAMES if (seen := _as(name, calls))]
    if not found:
        crowded = 2 * len(calls[0].lines()) > len(calls[0].record.x)
        return None if crowded else _as("ranked", calls)
    return min(found, key=lambda seen: (seen.factor != 1, bool(np.isnan(seen.factor))))


def description(bench: Bench) -> str:
    """Say what code of no named kind appears to be."""
    if (seen := appearance(bench, 64)) is None:
        return "the code appears to be of no named kind"
    law = seen.name.partition("-")[0]
    if law in ("gaussian", "sphere", "rademacher"):
        found = Claimed(law).judge(seen.directions, 1e-6, generator(0))
        if found.verdict is Verdict.VIOLATED:
            return f"the code has the formula of {seen}, but {found.message}"
    return f"the code appears to be {seen}; an audit under that name checks each call exactly"
