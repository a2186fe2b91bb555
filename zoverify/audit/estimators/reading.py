"""The checks of a named kind: each call against its formula, and then the law of the directions.

Together these settle the mean, the bias and every moment, with no need to average estimates.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from zoverify.audit import directions
from zoverify.audit.directions import LAGS, ROOMY, Claimed
from zoverify.audit.estimators.causes import Mismatch, another_kind, is_clear
from zoverify.audit.estimators.formulas import Formula, Ranked, Tried, law_of
from zoverify.audit.estimators.recording import ROWS
from zoverify.audit.estimators.sites import Bench, Site
from zoverify.audit.judging import Judge, diagnosed, fault, invariant
from zoverify.audit.objective import UNSHARED, SeededNoise
from zoverify.core.arrays import Array, norm, unit
from zoverify.core.random import generator
from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Finding
from zoverify.stats.verdict import Verdict

_FORMULA = "estimates that are not the formula on the points evaluated"
# The calls in the wide case, in the simplest one, and in any other, by default.
_WIDE, _SIMPLEST, _OTHER = 1536, 384, 24
# A batch gives the law no more directions than this.
_MOST = 8


class UnreadableError(Exception):
    """The points evaluated neither confirm nor refute an estimate."""


class Read(NamedTuple):
    """The directions of each call at a site, or what is wrong with one of the calls."""

    site: Site
    lines: list[Array]
    wrong: str = ""


@dataclass
class Reader:
    """Reads the calls of a bench as one formula. `longer` are more cases with many calls."""

    bench: Bench
    formula: Formula
    longer: list[Parameters] = field(default_factory=list)
    _read: dict[int, Read] = field(default_factory=dict)
    _laws: dict[tuple[int, float, bool], Finding] = field(default_factory=dict)

    def _count(self, case: Parameters) -> int:
        long = case == self.bench.simplest or case in self.longer
        count = _WIDE if case == self.bench.wide else _SIMPLEST if long else _OTHER
        return self.bench.subject.count(_OTHER if self.formula.law == "full" else count)

    def _roomy(self, case: Parameters) -> Site:
        """Return a site. Weights by rank can be told only with room for every direction."""
        site = self.bench.site(case)
        for _ in range(3 * isinstance(self.formula, Ranked)):
            if 2 * (count := len(Tried.of(site.records[0]).lines())) > len(site.x):
                site = self.bench.site(case | {"n": max(4 * count, 16)})
        return site

    def _wrong_batch(self, lines: Array) -> str:
        batch, n = self.bench.subject.batch, lines.shape[1]
        if self.formula.law == "orthogonal" and batch is not None:
            batch = min(batch, n)
        by_chance = self.formula.law in ("coordinate", "cyclic", "full") or n < ROOMY
        if batch is None or len(lines) == batch or (by_chance and len(lines) < batch):
            return ""
        return f"an estimate uses {len(lines)} directions, for a batch of {batch}"

    def _lines(self, site: Site, count: int) -> Read:
        free, lines = self.bench.subject.scale == "free", list[Array]()
        for number, record in enumerate(site.records.first(count)):
            tried = Tried.of(record)
            if (fit := self.formula.read(tried, free=free)) is None:
                if not is_clear(self.formula, tried):
                    raise UnreadableError
                return Read(site, lines, str(Mismatch(self.bench, self.formula, site, number)))
            lines.append(tried.lines(fit.used))
            if wrong := self._wrong_batch(lines[-1]):
                return Read(site, lines, wrong)
        return Read(site, lines)

    def read(self, case: Parameters) -> Read:
        """Read the calls of a case. If they are too crowded, a fault in the wide case stands in.

        Raises
        ------
        UnreadableError
            If the calls show neither that the code is right nor that it is wrong.
        """
        site = self._roomy(case)
        if id(site) not in self._read:
            try:
                self._read[id(site)] = self._lines(site, self._count(case))
            except UnreadableError:
                if not (wide := self._lines(self._roomy(self.bench.wide), 4)).wrong:
                    raise
                self._read[id(site)] = wide
        return self._read[id(site)]

    def _draws(self, read: Read) -> Array:
        """Return directions that are independent if the code is right.

        A set that is drawn together gives one of its directions, and so does a batch in which
        chance may have made two the same.
        """
        law, rng = self.formula.law, generator(read.site.records.seed, 0, 7)
        free = law in ("gaussian", "sphere", "rademacher") and not isinstance(self.formula, Ranked)
        if free and len(read.site.x) >= ROOMY:
            return np.vstack([lines[:_MOST] for lines in read.lines])
        return np.array([lines[rng.integers(len(lines))] for lines in read.lines])

    def _in_turn(self, read: Read) -> Finding:
        chosen, n = np.abs(np.vstack(read.lines)).argmax(axis=1), len(read.site.x)
        counts = np.cumsum(chosen[:, None] == np.arange(n), axis=0)
        spread = int((counts.max(axis=1) - counts.min(axis=1)).max())
        return diagnosed(
            invariant("the lead of one coordinate over another", spread, "<=", 2),
            lambda: f"the coordinates are not taken in turn: one gets {spread} turns more",
        )

    def _law(self, read: Read, level: float, *, moments: bool) -> Finding:
        site, law, u = read.site, self.formula.law, self._draws(read)
        if law == "coordinate":
            text = "coordinate {value} is chosen in {share} of calls, where {due} is due"
            return directions.evenly(np.abs(u).argmax(axis=1), len(site.x), level, text)
        tried, ranked = Tried.of(site.records[0]), isinstance(self.formula, Ranked)
        law = law_of(tried) if ranked else law.replace("orthogonal", "sphere")
        claimed = Claimed(
            law,
            signed=self.formula.weighing in ("forward", "one-point"),
            along=unit(site.gradient) if norm(site.gradient) else None,
            entry=partial(self.bench.subject.entry_name, len(site.x)),
            slack=tried.rounding,
        )
        found = claimed.judge(u, level, generator(site.records.seed, 0, 8), moments=moments)
        other = partial(another_kind, self.bench, self.formula)
        return diagnosed(found, lambda: other() or self._reused() or found.message)

    def _reused(self) -> str:
        wide = self._lines(self._roomy(self.bench.wide), self.bench.subject.count(256))
        return wide.wrong or directions.repeats(self._draws(wide)).message

    def law(self, case: Parameters, judge: Judge, *, moments: bool = False) -> Iterator[Finding]:
        """Check every call, and the law of the directions or just their first two moments."""
        read = self.read(case)
        yield fault(_FORMULA, read.wrong)
        if self.formula.law == "cyclic" and read.site.case in self.longer:
            yield self._in_turn(read)
        elif self.formula.law not in ("full", "cyclic"):
            if (key := (id(read), judge.level, moments)) not in self._laws:
                self._laws[key] = self._law(read, judge.level, moments=moments)
            yield self._laws[key]

    def follows(self, case: Parameters, judge: Judge) -> Iterator[Finding]:
        """Show that the code is its kind in this case, so that it has the kind's moments."""
        for where in (case, self.bench.wide):
            yield from self.law(where, judge.split(2))

    def independence(self, _case: Parameters, judge: Judge) -> Iterator[Finding]:
        """Look for repeats and serial dependence among the directions of the wide case."""
        read = self.read(self.bench.wide)
        yield fault(_FORMULA, read.wrong)
        u = self._draws(read)
        if self.formula.law == "coordinate":
            n, text = (
                u.shape[1],
                "successive coordinates are not independent: {share} are {value} apart",
            )
            yield directions.evenly(np.diff(np.abs(u).argmax(axis=1)) % n, n, judge.level, text)
            return
        yield directions.repeats(u)
        noun = "calls" if len(u) == len(read.lines) else "draws"
        for lag in LAGS:
            yield directions.lagged(u, lag, judge.level / len(LAGS), noun)

    def noise(self, case: Parameters, _judge: Judge) -> Iterator[Finding]:
        """Add an offset that the seed picks. If shared, it must cancel; if not, it must be used."""
        clean = self.read(case)
        yield fault(_FORMULA, clean.wrong)
        site, subject = clean.site, self.bench.subject
        unshared = subject.stochastic == "unshared" or self.formula.weighing == "one-point"
        xi = SeededNoise.of(site.problem, site.mu * float(norm(site.gradient)))
        noisy = replace(site.records, noise=xi, unshared=unshared, _made=[])
        count, free = max(subject.count(64), 16), subject.scale == "free"
        fits: Callable[[Tried], object] = partial(self.formula.read, free=free)
        wrong = not all(fits(Tried.of(record)) for record in noisy.first(count))
        text = "under noise, the estimate is not made of the values seen" if unshared else UNSHARED
        yield fault("estimates that noise makes wrong", text * wrong)
        yield xi.renewed(count // (ROWS if subject.vectorized else 1), "calls")


def unreadable(reason: str) -> Finding:
    """Return the finding of a check that has no statistical form."""
    message = f"undecided, because the calls cannot be read, and {reason}"
    return Finding(Verdict.INCONCLUSIVE, "pathwise", "==", message=message)
