"""Names the cause when an estimate is not its kind's formula on the points evaluated."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from zoverify.audit.directions import ROOMY
from zoverify.audit.estimators.appearance import appearance
from zoverify.audit.estimators.formulas import Fit, Formula, Ranked, Tried
from zoverify.audit.estimators.moments import trend
from zoverify.audit.estimators.sites import Bench, Site
from zoverify.audit.judging import times
from zoverify.audit.meter import SpentError
from zoverify.classes.laws import scale_of
from zoverify.core.arrays import Array, norm


def _to_bits(bits: int, values: Array) -> Array:
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissa * 2**bits) / 2**bits, exponent))


def _to_decimals(decimals: int, values: Array) -> Array:
    return values.round(decimals)


_ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "half precision": lambda values: values.astype(np.float16).astype(float),
    "bfloat16": partial(_to_bits, 8),
    **{f"{k} decimals": partial(_to_decimals, k) for k in range(9)},
}


def multiple(formula: Formula, tried: Tried) -> Fit | None:
    """Return the multiple of the formula that an estimate is, on points of any shape."""
    loose = (formula.fit(tried, used) for used in tried.subsets())
    fits = (fit for fit in (*formula.fits(tried), *loose) if fit and not math.isnan(fit.factor))
    # Of two that fit equally, the earlier has the shape of the kind, or more points.
    return min(fits, key=lambda fit: round(fit.misfit, 6) if not fit.exact else 1.0, default=None)


def is_clear(formula: Formula, tried: Tried) -> bool:
    """Tell whether a call that does not fit is surely wrong, and not just too crowded to read."""
    n = len(tried.record.x)
    lines = len(tried.lines())
    # Code may evaluate a direction once that chance has given it twice, so its weight is unknown.
    repeated = formula.law in ("rademacher", "coordinate") and n < ROOMY
    if repeated and lines == 1:
        return formula.weighing == "central" or not tried.mirrors.any()
    if lines < (1 if repeated else n + (formula.law == "full")) or isinstance(formula, Ranked):
        return lines > 0
    fit = formula.fit(tried, np.ones(len(tried.u), dtype=bool))
    if fit is None or math.isnan(fit.factor):
        return False
    return (n >= 8 and not repeated) or (fit.factor != 0 and fit.misfit < 1e-9)


def another_kind(bench: Bench, formula: Formula) -> str:
    """Name the kind that the code is, if it is a right one of another name or scale."""
    seen, like = appearance(bench, 8), bench.subject.like
    if seen is None or not (seen.factor == 1 or math.isnan(seen.factor)):
        return ""
    if seen.name in (f"{formula.law}-{formula.weighing}", like):
        varies = math.isnan(seen.factor) and bench.subject.scale == "exact"
        return f"the scale changes from call to call: the code behaves like {seen}" * varies
    return f"the code differs from {like}, and behaves like {seen}"


@dataclass(frozen=True)
class Mismatch:
    """The call with this number is the first at a site that is not what it claims to be."""

    bench: Bench
    formula: Formula
    site: Site
    number: int

    @cached_property
    def _tried(self) -> Tried:
        return Tried.of(self.site.records[self.number])

    @cached_property
    def _simplest_fits(self) -> bool:
        """Whether this is not the simplest case, in which the code is right."""
        records, free = self.bench.site(self.bench.simplest).records, self.bench.subject.scale
        with suppress(SpentError):
            read = partial(self.formula.read, free=free == "free")
            return records is not self.site.records and all(
                map(read, map(Tried.of, records.first(4)))
            )
        return False

    def _wide(self, count: int) -> list[Tried]:
        return [Tried.of(r) for r in self.bench.site(self.bench.wide).records.first(count)]

    def _rounded_values(self) -> str:
        """Estimates of zero fit any coarse rounding, so the wide case must have others."""
        if isinstance(self.formula, Ranked) or not any(t.record.g.any() for t in self._wide(4)):
            return ""
        for name, change in _ROUNDINGS.items():
            calls = (Tried.of(self.site.records[self.number + i]) for i in range(8))
            coarse = (replace(t, values=change(t.values), bases=change(t.bases)) for t in calls)
            if all(self.formula.read(tried) for tried in coarse):
                known = any(self.site.records[self.number + i].g.any() for i in range(8))
                return f"the loss is rounded{f' to {name}' * known}, so that differences vanish"
        return ""

    def _leak(self) -> str:
        earlier, later = self._wide(2)
        if not len(later.u) or 2 * len(later.lines()) + 1 >= len(later.record.x):
            return ""
        both = np.vstack([later.u, earlier.u, earlier.record.g])
        stale = replace(later, bases=np.full(len(later.u), earlier.record.height))
        if (later.beside(later.u) and not later.beside(both)) or (
            not self.formula.read(later) and self.formula.read(stale)
        ):
            return "state leaks from an earlier call: the estimate depends on the one before"
        return ""

    def _reach(self) -> str:
        """A normal direction shows its scale only in many entries."""
        tried = self._wide(1)[0] if self.formula.law == "gaussian" else self._tried
        n = len(tried.record.x)
        reach = float(np.median(norm(tried.u))) * (scale_of(self.formula.law, n) / n) ** 0.5
        if abs(math.log(reach)) < (0.45 if self.formula.law == "gaussian" else 0.01):
            return ""
        return f"the points tried are {times(reach, 0.2 * reach)} × as far from x as mu asks"

    def _shape(self) -> str:
        tried, name = self._tried, self.bench.subject.like
        if isinstance(self.formula, Ranked):
            return ""
        if any(self.formula.admits(tried, used) for used in tried.subsets()):
            return ""
        return f"the points tried differ from those of {name}, in their directions or their pairing"

    def _exponent(self, name: str, stretch: int, factor: float) -> float:
        other = self.bench.site(self.site.case | {name: stretch * self.site.case[name]})
        fit = multiple(self.formula, Tried.of(other.records[0]))
        changes = (
            fit is not None and fit.factor / factor > 0 and abs(fit.factor / factor - 1) > 0.02
        )
        return math.log(fit.factor / factor, stretch) if fit and changes else 0.0

    def _scale(self, fit: Fit) -> str:
        shown, simpler = times(float(f"{fit.factor:.4g}"), 1e-4), self._simplest_fits
        if not fit.factor:
            return (
                "the estimate is zero" if simpler or self.number else "the estimate is always zero"
            )
        if self.number > 3 or simpler:
            return f"the estimate is {shown} × what its evaluations give"
        text, lines = f"the mean is {shown} × the gradient", len(self._tried.lines(fit.used))
        with suppress(SpentError):
            stretches = (("mu", 10), ("n", 4))
            trends = "".join(trend(k, self._exponent(k, by, fit.factor)) for k, by in stretches)
            if roomy := multiple(self.formula, wide := self._wide(1)[0]):
                lines = len(wide.lines(roomy.used))
            text += trends
        if lines > 1 and abs(fit.factor / lines - 1) < 0.005 and ", and" not in text:
            return f"{text}: a sum over the {lines} directions stands for their mean"
        return text

    def _plain(self) -> str:
        tried = self._tried
        if tried.beside(tried.u):
            return f"the estimate is not along the direction{'s' * (len(tried.lines()) > 1)} tried"
        if isinstance(self.formula, Ranked):
            if self.formula.read(replace(tried, values=-tried.values)):
                return "the weights are out of order: they fall as f rises, so g points downhill"
            if not tried.beside(tried.u.sum(axis=0, keepdims=True)):
                return "the weights are all equal, whatever the values of f"
            return "the weights are out of order: a higher value of f gets a lower weight"
        if fit := multiple(self.formula, tried):
            return self._scale(fit)
        return "the directions tried get other weights than their differences give"

    def __str__(self) -> str:
        text = ""
        other = partial(another_kind, self.bench, self.formula)
        for cause in (self._leak, other, self._rounded_values, self._reach, self._shape):
            with suppress(SpentError):
                text = text or cause()
        if text:
            return text
        if self.number > 3:
            return f"{self._plain()}, in call {self.number + 1} after {self.number} right ones"
        simpler = self._simplest_fits and not isinstance(self.formula, Ranked)
        return self._plain() + " here, although it is right in the simpler cases" * simpler
