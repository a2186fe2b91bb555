"""A trace against a run worked out by hand, and the hypotheses of section 4."""

from dataclasses import replace

import numpy as np
import pytest

import bounds
import zoverify as zv
from zoverify.core.random import generator
from zoverify.evidence.instances import instance
from zoverify.exact import formulas
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks.constants import has_radius, radius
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
    np.testing.assert_allclose(trace.targets()[:, 0], [1, 1, 0.375, 0.375, 0.125, 0.125, 0.125])
    np.testing.assert_allclose(trace.targets(trace.k0)[:3, 0], [0, 1, 0.375])


def test_a_run_is_followed_until_rounding_decides_it():
    problem = zv.problems.nesterov_quadratic(2)
    trace = Trace.record(DirectSearch(), problem, generator(0), 1, 120)
    assert 1e-10 < trace.at["gap"][trace.resolved].min() < 1e-7
    assert trace.at["gap"].min() < 1e-15


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("pieces(levels=1 rest=0)", 1),
        ("pieces(levels=1 rest=0 lean=0.5 turn=0.3)", 0.5**0.5),
        ("pieces(knots=0 levels=0.25:1 rest=0)", 2),
    ],
)
def test_a_valley_has_a_radius_without_bounded_level_sets(shape, expected):
    problem = instance(shape, 3, start=4, f_scale=7, x_scale=0.5)
    assert problem.level_radius is None
    assert radius(problem) == pytest.approx(2 * expected)


def test_a_radius_is_not_guessed():
    assert not has_radius(instance("pieces(knots=0 levels=0:1 rest=0)", 3))
    with pytest.raises(bounds.UnmetHypothesisError, match="R < oo"):
        bounds.get("dodangeh2014.lem4.1").evaluate(R=np.inf)


@pytest.mark.parametrize("n", [1, 3])
@pytest.mark.parametrize("step", [0.3, 3.0, 300.0])
def test_nu_is_needed_only_on_the_level_set(n, step):
    # The Hessian of Σ|xᵢ|³/6 is diag|xᵢ|: unbounded, and far above this ν where long steps poll.
    cubic = instance("cubic", n)
    problem = replace(cubic, smoothness=1.001 * (6 * cubic(cubic.x0)) ** (1 / 3))
    trace = Trace.record(DirectSearch(step, C=0.1), problem, generator(0), 3, 120)
    gap = trace.at["gap"]
    for name, value, where in [
        ("thm3.1", trace.grad, ~trace.success),
        ("lem4.1", gap, True),
        ("lem4.2", trace.failures, True),
        ("thm4.1", gap, True),
    ]:
        statement = bounds.get(f"dodangeh2014.{name}")
        (seen,) = trace.measured(statement, value, where)
        assert np.all(seen.value <= formulas.evaluate(statement.expression, seen.at))
