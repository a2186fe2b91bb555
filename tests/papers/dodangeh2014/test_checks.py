"""A trace against a run worked out by hand, and the errata."""

from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.core.random import generator
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks.trace import Trace


def test_a_trace_counts_from_the_first_failure():
    # On x²/2: 1.375 → 0.375, fail, → −0.125, fail, fail, → 0, fail.
    problem = replace(zv.problems.sphere(1), x0=np.array([1.375]))
    trace = Trace.record(DirectSearch(polling="opportunistic"), problem, generator(0), 1, 7)
    assert trace.k0 == 1
    assert (trace.at["alpha_k0"], trace.at["grad_k0"]) == (1, 0.375)
    assert list(trace.at["S"][:, 0]) == [0, 0, 0, 1, 1, 1, 2]
    assert list(trace.failures[:, 0]) == [0, 0, 1, 1, 2, 3, 3]
    assert list(trace.calls[:, 0]) == [1, 3, 5, 7, 9, 11, 12, 14]
    np.testing.assert_allclose(trace.targets()[:, 0], [0, 1, 0.375, 0.375, 0.125, 0.125, 0.125])
    np.testing.assert_allclose(trace.targets(trace.k0)[:3, 0], [0, 0, 0.375])


def test_a_run_is_followed_until_rounding_decides_it():
    problem = zv.problems.nesterov_quadratic(2)
    trace = Trace.record(DirectSearch(), problem, generator(0), 1, 120)
    assert 1e-10 < trace.at["gap"][trace.resolved].min() < 1e-7
    assert trace.at["gap"].min() < 1e-15


def test_theorem_3_1_is_tight_and_false_as_printed(verified):
    corrected, printed = verified("dodangeh2014.thm3.1").values()
    assert (corrected.verdict, corrected.ratio) == ("holds", pytest.approx(1))
    assert (printed.verdict, printed.ratio) == ("violated", pytest.approx(1 / (5 / 9 + 0.01)))


@pytest.mark.parametrize("name", ["thm4.2", "lem5.1.values"])
def test_the_new_errata(verified, name):
    verdicts = [result.verdict for result in verified(f"dodangeh2014.{name}").values()]
    assert verdicts == ["holds", "violated"]
