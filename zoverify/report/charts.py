"""Plots as data, and their layout as small SVG drawings; templates/chart.html writes the tags."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from zoverify.report.scales import Axis, Scale

Style = Literal["line", "bound", "points", "violated"]

# Series differ in shape or dash as well as in colour. Each path starts at the point itself.
_MARKERS = (
    "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "m-3-3h6v6h-6z",
    "m0-4l4 7h-8z",
    "m0-4l4 4-4 4-4-4z",
    "m0 4l4-7h-8z",
    "m-4 0h8m-4-4v8",
)
_CROSS = "m-4-4l8 8m0-8l-8 8"
_WIDTH, _HEIGHT, _ROW = 360, 220, 17
_TOP, _RIGHT, _BOTTOM = 8, 12, 38
_LETTER = 5.8


@dataclass(frozen=True)
class Series:
    """One line or set of points. A line with `lower` and `upper` has a band between them."""

    label: str
    style: Style
    x: Sequence[float]
    y: Sequence[float]
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()


@dataclass(frozen=True)
class Plot:
    """A titled plot."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]


class Stroke(NamedTuple):
    """A series as SVG paths: the data, its band and its sample in the legend."""

    label: str
    classes: str
    path: str
    band: str
    sample: str


class Chart(NamedTuple):
    """A plot laid out."""

    plot: Plot
    width: int
    height: int
    x: Scale
    y: Scale
    strokes: list[Stroke]


def _finite(x: Iterable[float], y: Iterable[float]) -> list[tuple[float, float]]:
    return [(a, b) for a, b in zip(x, y, strict=False) if math.isfinite(a) and math.isfinite(b)]


def _strokes(plot: Plot, x: Scale, y: Scale) -> Iterator[Stroke]:
    def places(series: Series, values: Sequence[float]) -> list[str]:
        return [f"{x(a):g} {y(b):g}" for a, b in _finite(series.x, values)]

    for index, series in enumerate(plot.series):
        look = index % len(_MARKERS)
        points = places(series, series.y)
        if series.style in ("line", "bound"):
            path, sample = "M" * bool(points) + "L".join(points), "M0 6h24"
        else:
            marker = _CROSS if series.style == "violated" else _MARKERS[look]
            path = "".join(f"M{point}{marker}" for point in dict.fromkeys(points))
            sample = f"M12 6{marker}"
        edge = places(series, series.lower) + places(series, series.upper)[::-1]
        band = f"M{'L'.join(edge)}z" if edge else ""
        yield Stroke(series.label, f"{series.style} s{look}", path, band, sample)


def laid_out(plot: Plot) -> Chart:
    """Fit the scales to a plot, leaving room for the labels."""
    points = [p for s in plot.series for y in (s.y, s.lower, s.upper) for p in _finite(s.x, y)]
    rows = len(plot.y.names)
    height = _TOP + _BOTTOM + _ROW * max(rows, 3) if rows else _HEIGHT
    ends = (_TOP, height - _BOTTOM) if rows else (height - _BOTTOM, _TOP)
    y = Scale(plot.y, (b for _, b in points), *ends)
    longest = max((len(label) for _, label in y.ticks), default=0)
    left = round((10 if rows else 26) + _LETTER * longest)
    x = Scale(plot.x, (a for a, _ in points), left, _WIDTH - _RIGHT)
    return Chart(plot, _WIDTH, height, x, y, list(_strokes(plot, x, y)))
