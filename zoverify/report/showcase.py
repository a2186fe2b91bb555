"""The pictures that sum up a whole run."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from zoverify.harness.results import Curve, Finding, StatementResult
from zoverify.report.figures import BLUE, GREY, INK, RED, literal, png, styled
from zoverify.report.overview import Overview, deciding_ratio
from zoverify.report.plots import certified_plot, curve_plot
from zoverify.report.scales import Scale
from zoverify.report.text import number
from zoverify.stats.verdict import Verdict

_LEAST, _MOST = 1e-3, 10


class Course(NamedTuple):
    """A statement's worst case along its run."""

    statement: StatementResult
    found: Finding
    curve: Curve

    @property
    def appeal(self) -> tuple[bool, bool, bool, int]:
        """Prefer a line that crosses its bound, a bound that decays, a band, and many values."""
        sides = {a > b for a, b in zip(self.curve.measured, self.curve.bound, strict=False)}
        crosses = len(sides) > 1 and self.found.verdict is Verdict.VIOLATED
        bound = self.curve.bound
        decays = not crosses and bound == sorted(bound, reverse=True) and bound[0] > 5 * bound[-1]
        return crosses, decays, self.found.samples > 0, len(set(self.curve.measured))


def _best_course(statements: Sequence[StatementResult]) -> Course | None:
    courses = (
        Course(s, found, found.curve)
        for s in statements
        if s.worst
        for found in s.worst.findings
        if found.curve and found.ratio
    )
    return max(courses, key=lambda course: course.appeal, default=None)


def draw_course(axes: Axes, course: Course, title: str, bound: str = "the paper's bound") -> None:
    """Draw a measurement along its run, with its band and its bound."""
    plot, curve = curve_plot(course.found, course.curve), course.curve
    colour = RED if course.found.verdict is Verdict.VIOLATED else BLUE
    axes.plot(curve.x, curve.measured, color=colour, lw=2, label="measured")
    axes.plot(curve.x, curve.bound, "--", color=INK, label=bound)
    if plot.x.kind == "count":
        axes.set_xscale("function", functions=(np.log1p, np.expm1))
    else:
        axes.set_xscale(plot.x.kind)
    axes.set_yscale(plot.y.kind)
    limits = axes.get_ylim()  # Taken before the band, which may reach 0.
    for side, axis, values in ((axes.xaxis, plot.x, curve.x), (axes.yaxis, plot.y, limits)):
        ticks = Scale(axis, values, 0, 1).tick_values()
        side.set_ticks(ticks, [number(tick) for tick in ticks])
    axes.minorticks_off()
    axes.fill_between(curve.x, curve.lower, curve.upper, color=colour, alpha=0.2, lw=0)
    axes.set(xlabel=literal(curve.along), xlim=(curve.x[0], curve.x[-1]), ylim=limits, title=title)
    axes.legend()


def _swarm(ratios: Sequence[float]) -> Iterator[float]:
    """Yield an offset for each ratio, so that near ones stack about their row."""
    columns = [round(math.log10(ratio) * 10) for ratio in ratios]
    for index, column in enumerate(columns):
        count = columns.count(column)
        yield (columns[:index].count(column) - (count - 1) / 2) * min(0.13, 0.8 / count)


def _draw_ratios(axes: Axes, run: Overview) -> None:
    marks: dict[str, list[tuple[float, float]]] = {}
    for row, statements in enumerate(run.papers.values()):
        rated = [(s, ratio) for s in statements if (ratio := deciding_ratio(s)) is not None]
        ratios = [min(max(ratio, _LEAST), _MOST) for _, ratio in rated]
        for (s, _), ratio, offset in zip(rated, ratios, _swarm(ratios), strict=True):
            group = s.expected if s.as_expected else "unexpected"
            marks.setdefault(group, []).append((ratio, row + offset))
    looks = (
        ("holds", "holds", "o", BLUE),
        ("violated", "false as printed", "X", RED),
        ("unexpected", "not as expected", "s", INK),
    )
    for kind, label, marker, colour in looks:
        if kind in marks:
            x, y = zip(*marks[kind], strict=True)
            axes.scatter(x, y, 34, colour, marker=marker, edgecolors="white", lw=0.5, label=label)
    axes.axvline(1, color=INK, ls="--", lw=1, zorder=0.9)
    axes.axvspan(1, 2 * _MOST, color=RED, alpha=0.05, lw=0)
    axes.set(xscale="log", xlim=(_LEAST / 1.5, _MOST * 1.5), ylim=(len(run.papers) - 0.5, -0.5))
    powers = range(round(math.log10(_LEAST)), round(math.log10(_MOST)) + 1)
    first, *middle, last = (number(10.0**power) for power in powers)
    axes.set_xticks([10.0**power for power in powers], [f"≤{first}", *middle, f"≥{last}"])
    axes.set_yticks(range(len(run.papers)), [literal(key) for key in run.papers])
    axes.tick_params(which="both", length=0)
    axes.grid(axis="y", visible=False)
    axes.set(title="How near each inequality comes to its bound")
    axes.set_xlabel("measured ÷ bound at the worst case found; 1 is tight", color=GREY)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)


def _attained(statement: StatementResult) -> tuple[bool, float]:
    """Prefer a bound that falls, with a worst function that comes near the certificate."""
    first, *_, last = sorted(statement.certified * 2, key=lambda found: found.at["iterations"])
    falls = (last.upper or 0.0) < (first.upper or 0.0) / 2
    return falls, min((f.measured or 0.0) / (f.upper or math.inf) for f in statement.certified)


def _draw_class(axes: Axes, statement: StatementResult) -> None:
    plot = certified_plot(statement)
    assert plot is not None, "the statement has certificates"
    looks = {"line": ("-", BLUE), "points": ("o", RED), "bound": ("--", INK)}
    for series in plot.series:
        line, colour = looks[series.style]
        name = "the paper's bound" if series.style == "bound" else series.label
        axes.plot(series.x, series.y, line, color=colour, ms=4, label=name)
    title = f"{literal(statement.id, 26)} on its class"
    axes.set(xscale="log", yscale=plot.y.kind, xlabel="iterations", title=title)
    axes.legend()


def _overview(run: Overview) -> bytes:
    refuted = _best_course(run.tagged("erratum"))
    certified = max((s for s in run.results.statements if s.certified), key=_attained, default=None)
    widths = [4.6, *[3] * (certified is not None), *[3] * (refuted is not None)]
    canvas = Canvas(figsize=(max(9, 1.12 * sum(widths)), 3.8))
    columns = canvas.add_gridspec(1, len(widths), width_ratios=widths, wspace=0.06)
    _draw_ratios(canvas.add_subplot(columns[0]), run)
    if certified:
        _draw_class(canvas.add_subplot(columns[1]), certified)
    if refuted:
        draw_course(canvas.add_subplot(columns[-1]), refuted, literal(refuted.statement.id, 34))
    return png(canvas, dpi=170)


def _rates(courses: Sequence[Course]) -> bytes:
    columns = min(len(courses), 3)
    rows = math.ceil(len(courses) / columns)
    canvas = Canvas(figsize=(3.3 * columns, 2.5 * rows))
    for index, course in enumerate(courses, 1):
        draw_course(
            canvas.add_subplot(rows, columns, index), course, literal(course.statement.id, 30)
        )
    return png(canvas, dpi=130)


def pictures(run: Overview) -> dict[str, tuple[str, bytes]]:
    """Return the caption and the content of each picture that the run has data for, by name."""
    holding = ([s for s in own if s.verdict is Verdict.HOLDS] for own in run.papers.values())
    courses = [course for own in holding if (course := _best_course(own))]
    with styled():
        drawn = {}
        if any(deciding_ratio(s) is not None for s in run.results.statements):
            drawn["overview.png"] = "The worst ratio of every inequality", _overview(run)
        if courses:
            drawn["rates.png"] = "One bound of each paper along its worst run", _rates(courses)
    return drawn
