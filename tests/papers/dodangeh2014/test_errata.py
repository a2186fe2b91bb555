"""The example of each erratum, recomputed. That of Table 1 is with the reproductions."""

from dataclasses import replace

import numpy as np
import pytest

import bounds
import zoverify as zv
from bounds.dodangeh2014 import PAPER
from zoverify.core.random import generator
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks.trace import Trace


def on_the_parabola(x0, step, beta=0.5):
    """Return a run on x²/2 with ρ(α) = α²/2, and its symbols at k = 0."""
    problem = replace(zv.problems.sphere(1), x0=np.array([x0]))
    method = DirectSearch(step, C=0.5, beta1=beta, beta2=beta)
    trace = Trace.record(method, problem, generator(0), 1, 20)
    return trace, {name: float(values.flat[0]) for name, values in trace.at.items()}


def test_each_defect_is_counted_once():
    errata = {s.erratum for s in PAPER.statements if s.false_as_printed} | {*PAPER.table_errata}
    assert sorted(e.grade for e in errata) == ["edge-case"] * 2 + ["substantive"] * 2


@pytest.mark.parametrize(
    ("x0", "step", "beta", "count", "printed", "repaired"),
    [(1.0, 0.1, 0.999, 6, -192.4, 100), (0.001, 0.001, 0.5, 0, -4.05, 1)],
)
def test_theorem_4_2_allows_fewer_than_no_iterations(x0, step, beta, count, printed, repaired):
    trace, at = on_the_parabola(x0, step, beta)
    at["eps"] = 0.5
    assert np.argmax(trace.grad < 0.5 - 1e-9) == count
    found = bounds.get("dodangeh2014.thm4.2.printed").evaluate(**at)
    assert found == pytest.approx(printed, rel=1e-3)
    corrected = bounds.get("dodangeh2014.thm4.2")
    assert corrected.evaluate("early", **at) == pytest.approx(repaired)
    with pytest.raises(bounds.UnmetHypothesisError, match="grad_k0 > eps"):
        corrected.evaluate("late", **at)


@pytest.mark.parametrize(
    ("name", "side", "value"), [("values", "gap", 0.5), ("iterates", "distance", 1)]
)
def test_lemma_5_1_is_an_equality_before_any_success(name, side, value):
    trace, at = on_the_parabola(1.0, 8.0)
    assert (trace.k0, list(trace.at["S"][:2, 0])) == (0, [0, 0])
    assert list(trace.at[side][:2, 0]) == [value, value]
    assert bounds.get(f"dodangeh2014.lem5.1.{name}.printed").evaluate(**at) == value


@pytest.mark.parametrize("name", ["thm3.1", "cor3.1"])
def test_the_bound_at_a_failed_poll_is_tight_and_false_as_printed(verified, name):
    corrected, printed = verified(f"dodangeh2014.{name}").values()
    assert (corrected.verdict, corrected.ratio) == ("proved", pytest.approx(1))
    assert (printed.verdict, printed.ratio) == ("violated", pytest.approx(1 / (5 / 9 + 0.01)))


@pytest.mark.parametrize("name", ["thm4.2", "lem5.1.values"])
def test_only_the_printed_form_is_violated(verified, name):
    verdicts = [result.verdict for result in verified(f"dodangeh2014.{name}").values()]
    assert verdicts == ["holds", "violated"]
