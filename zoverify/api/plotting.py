"""Draws one case of a result with matplotlib."""

from matplotlib.axes import Axes

from zoverify.harness.results import Outcome, StatementResult, prominence
from zoverify.report.figures import literal
from zoverify.report.showcase import Course, draw_course


def draw(record: StatementResult, outcome: Outcome, axes: Axes | None) -> Axes:
    """Draw a case along its run, or else its one comparison, on new axes unless some are given."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
    title = literal(f"{record.id}: {record.verdict}")
    ranked = sorted(outcome.findings, key=prominence, reverse=True)
    for found in ranked:
        if found.curve:
            draw_course(axes, Course(record, found, found.curve), title, "bound")
            return axes
    numbers = [found for found in ranked if found.measured is not None and found.bound is not None]
    for place, found in enumerate(numbers):
        if found.lower is not None and found.upper is not None:
            axes.vlines(place, found.lower, found.upper, "C0")
        axes.plot(place, found.measured or 0.0, "C0o", label="_" * place + "measured")
        axes.plot(place, found.bound or 0.0, "k_", markersize=30, label="_" * place + "bound")
    axes.set_xticks(range(len(numbers)), [literal(f.about or f.claim or "") for f in numbers])
    axes.set_title(title)
    if numbers:
        axes.legend()
    return axes
