"""Chooses the plots that suit a statement, from what its cases measured."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Curve, Finding, Outcome, StatementResult, prominence
from zoverify.problems.generated.shape import kind_of
from zoverify.report.charts import Plot, Series, Style
from zoverify.report.scales import Axis
from zoverify.report.text import assignments
from zoverify.stats.rounding import RELATIVE
from zoverify.stats.verdict import Verdict

_LIMITS = {"=": "expected value", "<": "upper bound", ">": "lower bound"}
_REGIME = ("noise", "error")
# Values that span more than this factor get a logarithmic axis.
_WIDE = 30
_MOST_ROWS = 24


class Point(NamedTuple):
    """How near one case came to its limit, which is 1."""

    parameters: Parameters
    label: str
    value: float
    violated: bool


def fitting_axis(label: str, values: Sequence[float]) -> Axis:
    """Return a logarithmic axis for values that span decades, and otherwise a linear one."""
    positive = [value for value in values if value > 0]
    if not positive or min(values) < 0 or max(positive) < _WIDE * min(positive):
        return Axis(label)
    return Axis(label, "count" if min(values) == 0 and min(positive) >= 1 else "log")


def curve_plot(found: Finding, curve: Curve) -> Plot:
    """Plot a measurement, with its confidence band if it was sampled, against its bound."""
    band = (curve.lower, curve.upper) if found.samples else ((), ())
    measured = "measured, with confidence band" if found.samples else "measured"
    y = fitting_axis("value", [*curve.measured, *curve.bound])
    if y.kind != "linear":
        # A band that reaches 0 must not stretch the axis.
        least = min(value for value in (*curve.measured, *curve.bound) if value > 0)
        y = Axis(y.label, "log", floor=least / 2)
    subject = ", ".join(filter(None, (found.claim, found.about)))
    return Plot(
        f"The worst case along {curve.along}" + (f": {subject}" if subject else ""),
        fitting_axis(curve.along, curve.x),
        y,
        [
            Series(measured, "line", curve.x, curve.measured, *band),
            Series(_LIMITS[found.relation[0]], "bound", curve.x, curve.bound),
        ],
    )


def certified_plot(statement: StatementResult) -> Plot | None:
    """Plot the bound, the certified worst case and the worst function, where they are closest."""
    if not statement.certified:
        return None

    def others(found: Finding) -> dict[str, float]:
        return {name: value for name, value in found.at.items() if name != "iterations"}

    closest = max(statement.certified, key=lambda f: (f.upper or 0.0) / (f.bound or math.inf))
    own = [f for f in statement.certified if others(f) == others(closest)]
    own.sort(key=lambda found: found.at["iterations"])
    x = [found.at["iterations"] for found in own]
    bound, upper, measured = (
        [getattr(f, name) or 0.0 for f in own] for name in ("bound", "upper", "measured")
    )
    return Plot(
        f"The whole class, at {assignments(others(closest))}",
        Axis("iterations", "log"),
        Axis("value", "log" if min(*bound, *upper, *measured) > 0 else "linear"),
        [
            Series("certified worst case", "line", x, upper),
            Series("worst function found", "points", x, measured),
            Series("upper bound", "bound", x, bound),
        ],
    )


def _interval_plot(found: Finding) -> Iterator[Plot]:
    """Plot a single comparison in its own units, if it has numbers."""
    if found.measured is None or found.bound is None:
        return
    style: Style = "violated" if found.verdict is Verdict.VIOLATED else "points"
    series = [Series("measured", style, [found.measured], [0])]
    if found.samples and found.lower is not None and found.upper is not None:
        series.append(Series("confidence interval", "line", [found.lower, found.upper], [0, 0]))
    x = Axis(found.about or "value", limit=found.bound)
    yield Plot(f"Against the {_LIMITS[found.relation[0]]}", x, Axis("", names=[""]), series[::-1])


def _deviation(found: Finding) -> float | None:
    """Return an identity's error, as a share of what chance or rounding allows."""
    if found.relation != "==" or found.measured is None or found.bound is None:
        return None
    width = 0.0 if found.lower is None or found.upper is None else found.upper - found.lower
    allowed = width / 2 + RELATIVE * max(abs(found.measured), abs(found.bound))
    error = abs(found.measured - found.bound)
    # A check may have a further allowance for rounding, which its finding does not record.
    allowed = max(allowed, error) if found.verdict is Verdict.HOLDS else allowed
    return error / allowed if allowed > 0 else 0.0


def _points(outcomes: Sequence[Outcome], size: Callable[[Finding], float | None]) -> list[Point]:
    """Keep the largest size of each claim or control in each case."""
    points: list[Point] = []
    for outcome in outcomes:
        own = [
            Point(outcome.case.parameters, f.claim or "", value, f.verdict is Verdict.VIOLATED)
            for f in outcome.findings
            if (value := size(f)) is not None and math.isfinite(value)
        ]
        points += {p.label: p for p in sorted(own, key=lambda p: (p.violated, p.value))}.values()
    return points


def _size_axis(label: str, points: Sequence[Point]) -> Axis:
    values = [point.value for point in points]
    largest = max(values)
    if largest == 0 or (largest < 5 and sorted(values)[len(values) // 2] > 0.1):
        return Axis(label, limit=1, shows=[0])
    return Axis(label, "log", limit=1, floor=10.0 ** math.floor(math.log10(min(largest, 1)) - 3))


def _series(
    points: Sequence[Point], place: Callable[[Point], tuple[float, float]]
) -> Iterator[Series]:
    for label in sorted({point.label for point in points}):
        if own := [place(p) for p in points if p.label == label and not p.violated]:
            yield Series(label or "a case", "points", *zip(*own, strict=True))
    if broken := [place(point) for point in points if point.violated]:
        yield Series("violated", "violated", *zip(*broken, strict=True))


def _varied(points: Sequence[Point], kinds: tuple[type, ...], first: str) -> str | None:
    """Name a parameter of one of these types that varies, preferring `first`."""
    for name in dict.fromkeys([first, *(name for p in points for name in p.parameters)]):
        values = {p.parameters[name] for p in points if name in p.parameters}
        if len(values) > 1 and all(type(value) in kinds for value in values):
            return name
    return None


def _across(name: str, size: Axis, points: Sequence[Point]) -> Plot:
    points = [point for point in points if name in point.parameters]
    x = fitting_axis(name, [float(point.parameters[name]) for point in points])
    series = _series(points, lambda p: (float(p.parameters[name]), p.value))
    return Plot(f"Across {'dimensions' if name == 'n' else name}", x, size, list(series))


def _by(title: str, row: Callable[[Point], str], size: Axis, points: Sequence[Point]) -> Plot:
    ordered = sorted(points, key=lambda point: (point.violated, point.value), reverse=True)
    names = list(dict.fromkeys(map(row, ordered)))
    if len(names) > _MOST_ROWS:
        title, names = f"{title}, the {_MOST_ROWS} worst", names[:_MOST_ROWS]
    shown = [point for point in points if row(point) in names]
    series = _series(shown, lambda p: (p.value, names.index(row(p))))
    return Plot(title, size, Axis("", names=names), list(series))


def _regime(point: Point) -> str:
    kinds = ((key, point.parameters.get(key, "none")) for key in _REGIME)
    return ", ".join(f"{kind} {key}" for key, kind in kinds if kind != "none") or "no noise"


def _case_plots(size: Axis, points: Sequence[Point]) -> Iterator[Plot]:
    number = _varied(points, (int, float), "n")
    if number:
        yield _across(number, size, points)
    if len(set(map(_regime, points))) > 1:
        yield _by("By noise regime", _regime, size, points)
    elif name := _varied(points, (str, bool), "problem"):
        yield _by(
            f"By {name}",
            lambda p: kind_of(str(p.parameters.get(name, "other"))),
            size,
            points,
        )
    elif not number:
        yield _by("Against the limit", lambda p: p.label or "all cases", size, points)


def plots_of(statement: StatementResult) -> list[Plot]:
    """Return the worst case along its run, then all cases across dimensions and regimes.

    Cases are placed by their ratios or, where there are none, by the errors of their identities.
    """
    worst = statement.worst.findings if statement.worst else []
    ranked = sorted(worst, key=prominence, reverse=True)
    plots = [curve_plot(found, found.curve) for found in ranked if found.curve][:1]
    plots += filter(None, [certified_plot(statement)])
    label, points = "ratio (1 is tight)", _points(statement.outcomes, lambda found: found.ratio)
    if statement.informative and statement.verdict is not Verdict.VIOLATED:
        label, points = "rate ratio", _points(statement.outcomes, lambda found: found.rate_ratio)
    if not points:
        label, points = "error ÷ allowed error", _points(statement.outcomes, _deviation)
    if len(points) > 1:
        plots += _case_plots(_size_axis(label, points), points)
    elif ranked and not plots:
        plots += _interval_plot(ranked[0])
    return plots
