"""The tuners' defaults against section 6, with values worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.estimators.spanning_sets import NAMED
from zoverify.tuning import tuned

# n = 6, ν = 8 and r₀ = 3, so that (32) gives 5/(3·10)·√(2⁻¹⁶/16) = 1/6144.
PROBLEM = replace(zv.problems.quadratic([8, 4, 2, 1, 1, 1]), x0=np.array([2.0, 2, 1, 0, 0, 0]))


def test_direct_search_has_the_settings_of_the_experiments():
    method = tuned("direct-search", PROBLEM, 10, {})
    assert (method.C, method.p, method.beta1, method.beta2, method.gamma) == (1e-3, 2, 0.5, 0.5, 1)
    assert (method.alpha0, method.M, method.polling, method.search) == (1, math.inf, "random", None)
    assert method.directions is NAMED["coordinate"]


@pytest.mark.parametrize(
    ("options", "step", "first"),
    [
        ({}, 1 / 8, 1 / 2048),
        ({"smoothness": 32, "radius": 6}, 1 / 32, 1 / 2048),
        ({"radius": 1}, 1 / 8, 1 / 6144),
        ({"directions": "gaussian"}, 1 / 64, 1 / 2048),
    ],
)
def test_the_two_point_method_has_the_step_1_over_nu_and_the_differences_35(options, step, first):
    method = tuned("two-point-gaussian", PROBLEM, 10, options)
    for k, offset, difference in [(0, first, first / 36), (4, first / 5, first / 900)]:
        found = method.steps(k), method.offsets(k), method.mus(k)
        assert found == pytest.approx((step, offset, difference), rel=1e-12, abs=0)
