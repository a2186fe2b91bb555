"""Maps the values of one axis to positions along it, and chooses its ticks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from zoverify.report.text import number

_TICKS = 5
_NAME_LENGTH = 26
# Beyond this, the width of a range could overflow.
_LARGEST = 1e300


@dataclass(frozen=True)
class Axis:
    """How one coordinate is shown.

    Parameters
    ----------
    label
        What it measures.
    kind
        ``count`` is logarithmic in 1 + x, so that it has room for 0.
    names
        If given, the values 0, 1, … stand for these.
    limit
        A value that the data should not pass, drawn as a rule.
    floor
        Smaller values are drawn at this one, and its tick says so.
    shows
        Values that the axis reaches, whatever the data.
    """

    label: str
    kind: Literal["linear", "log", "count"] = "linear"
    names: Sequence[str] = ()
    limit: float | None = None
    floor: float = -_LARGEST
    shows: Sequence[float] = ()


def _round_values(low: float, high: float, whole: bool) -> list[float]:
    """Return the multiples of 1, 2 or 5 times a power of ten that lie in a range."""
    least = max((high - low) / _TICKS, 1.0 if whole else 0.0)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(m * power for m in (1, 2, 5, 10) if m * power >= least)
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Scale:
    """An axis fitted to its values, between two positions."""

    def __init__(self, axis: Axis, values: Iterable[float], start: float, end: float) -> None:
        self.axis, self.start, self.end = axis, start, end
        shown = [*values, *axis.shows, *([] if axis.limit is None else [axis.limit])]
        self._whole = all(value % 1 == 0 for value in shown)
        self._floor = axis.floor
        if axis.kind == "log" and axis.floor <= 0:
            self._floor = min((value for value in shown if value > 0), default=1.0)
        self._clips = any(value < self._floor for value in shown)
        low, high = (pick(map(self._warp, shown), default=0.0) for pick in (min, max))
        # Six digits could not tell the ticks of a narrower range apart.
        flat = high - low <= max(1e-4 * abs(high), 1 / _LARGEST)
        margin = 0.5 if axis.names else max(abs(high) / 10, 0.5) if flat else (high - low) / 20
        self._low, self._high = low - margin, high + margin

    def _warp(self, value: float) -> float:
        value = min(max(value, self._floor), _LARGEST)
        if self.axis.kind == "linear":
            return value
        return math.log10(value if self.axis.kind == "log" else 1 + value)

    def __call__(self, value: float) -> float:
        """Return the position of a value."""
        share = (self._warp(value) - self._low) / (self._high - self._low)
        return round(self.start + share * (self.end - self.start), 1)

    def tick_values(self) -> list[float]:
        """Return a few round values in the range."""
        if self.axis.kind == "linear":
            return _round_values(self._low, self._high, self._whole)
        low, high = (min(max(end, -300), 300) for end in (self._low, self._high))
        if high - low > 2.2:
            values = [10**power for power in _round_values(low, high + 1e-9, whole=True)]
        else:
            powers = range(math.floor(low) - 1, math.ceil(high))
            values = [m * 10.0**power for power in powers for m in (1, 3)]
        if self.axis.kind == "count":
            values = [0, *(value for value in values if value >= 1)]
        inside = [v for v in values if v >= self._floor and low <= self._warp(v) <= high]
        return inside if len(inside) > 1 else [float(f"{10**end:.2g}") for end in (low, high)]

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The position and the label of each tick."""
        if self.axis.names:
            return [(self(i), _shortened(name)) for i, name in enumerate(self.axis.names)]
        ticks = [(self(value), number(value)) for value in self.tick_values()]
        if not self._clips:
            return ticks
        at, room = self(self._floor), abs(self.end - self.start) / 7
        return [(at, f"≤{number(self._floor, 1)}"), *(t for t in ticks if abs(t[0] - at) > room)]


def _shortened(name: str) -> str:
    """Cut a name to what fits beside a plot."""
    return name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"
