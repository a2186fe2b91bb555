import math
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoverify.report.charts import Plot, Series, laid_out
from zoverify.report.plots import fitting_axis, plots_of
from zoverify.report.scales import Axis, Scale


def test_each_statement_gets_the_plots_that_suit_it(results):
    titles = {s.id.partition(".")[2]: [p.title for p in plots_of(s)] for s in results.statements}
    assert titles["thm7"] == ["The worst case along N", "Across dimensions", "By noise regime"]
    assert titles["thm5"][1:] == ["Across dimensions", "By problem"]
    assert plots_of(results.statements[0])[0].y.label == "error ÷ allowed error"


def test_plots_show_the_stored_numbers(results):
    printed = results.statements[2]
    curve = printed.worst.findings[0].curve
    along, across, *_ = plots_of(printed)
    measured, bound = along.series
    assert (measured.y, measured.lower, bound.y) == (curve.measured, curve.lower, curve.bound)
    broken = printed.outcomes[-1]
    assert across.series[-1].style == "violated"
    assert (across.series[-1].x[-1], across.series[-1].y[-1]) == (
        broken.case.parameters["n"],
        broken.ratio,
    )


def test_a_single_comparison_is_drawn_with_its_interval(results):
    case = results.statements[2].counterexample
    (found,) = case.findings
    (plot,) = plots_of(replace(results.statements[2], worst=case, outcomes=[case]))
    assert [series.x for series in plot.series] == [[found.lower, found.upper], [found.measured]]
    assert plot.x.limit == found.bound


def test_a_statement_without_cases_has_no_plot(results):
    assert plots_of(replace(results.statements[1], worst=None, outcomes=[])) == []


@pytest.mark.parametrize(
    ("axis", "values", "labels", "middle"),
    [
        (Axis("x"), [0.0, 0.8], ["0", "0.2", "0.4", "0.6", "0.8"], 0.4),
        (Axis("x"), [1, 3], ["1", "2", "3"], 2),
        (Axis("x", "log"), [0.01, 100], ["0.01", "0.1", "1", "10", "100"], 1),
        (Axis("x", "count"), [0, 9999], ["0", "1", "10", "100", "1000", "10000"], 99),
        (Axis("x", "log", limit=1, floor=0.01), [0], ["≤0.01", "0.03", "0.1", "0.3", "1"], 0.1),
    ],
)
def test_ticks_are_round_and_values_lie_where_they_should(axis, values, labels, middle):
    scale = Scale(axis, values, 0, 100)
    assert [label for _, label in scale.ticks] == labels
    assert scale(middle) == 50


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(), min_size=1, max_size=4))
def test_any_numbers_are_drawn_inside_the_frame(values):
    axis = fitting_axis("x", values)
    chart = laid_out(Plot("", axis, axis, [Series("", "line", values, values)]))
    points = re.findall(r"[ML](\S+) ([^L]+)", chart.strokes[0].path)
    assert len(points) == sum(map(math.isfinite, values))
    for x, y in points:
        assert chart.x.start <= float(x) <= chart.x.end
        assert chart.y.end <= float(y) <= chart.y.start
    assert 1 <= len(chart.x.ticks) <= 8
