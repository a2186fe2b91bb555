"""Every tuner's defaults against Corollaries 2.2 and 3.3 and section 4.1, worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

import zoverify as zv
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.problems.gain import with_gain
from zoverify.tuning import tuned
from zoverify.tuning.ghadimi2013 import METHODS

# n + 4 = 9, L = 4 and f(x₁) − f* = 18, so D_f = 3, while D_X = 6. With N = 200, √(2N) = 20.
BOWL = replace(zv.problems.quadratic([4.0, 1, 1, 1, 1]), x0=np.array([0.0, 6, 0, 0, 0]))
FIRST_ORDER = ["rsg", "2-rsg", "2-rsg-v", "md-sa"]
GRADIENT_FREE = ["rsgf", "2-rsgf", "2-rsgf-v", "md-sa-gf"]


def noisy(sigma):
    return zv.problems.with_noise(BOWL, "gaussian", sigma)


def descent(name, problem, iterations):
    method = tuned(name, problem, iterations)
    return getattr(method, "inner", method).descent


def test_every_method_is_covered():
    assert sorted(METHODS) == sorted(FIRST_ORDER + GRADIENT_FREE)
    assert (BOWL.smoothness, BOWL.gap(BOWL.x0), BOWL.radius) == pytest.approx((4, 18, 6))


@pytest.mark.parametrize("name", FIRST_ORDER)
@pytest.mark.parametrize(("sigma", "step"), [(0, 1 / 4), (1, 1 / 4), (5, 3 / 50)])
def test_the_step_of_2_13(name, sigma, step):
    method = descent(name, noisy(sigma), 100)
    assert [method.steps(0), method.steps(99)] == pytest.approx([step, step])
    assert isinstance(method.estimator, ExactGradient)


@pytest.mark.parametrize("name", GRADIENT_FREE)
@pytest.mark.parametrize(("sigma", "step"), [(0, 1 / 144), (5, 1 / 144), (50, 1 / 500)])
def test_the_step_of_3_24(name, sigma, step):
    steps = descent(name, noisy(sigma), 100).steps
    assert [steps(0), steps(99)] == pytest.approx([step, step])


@pytest.mark.parametrize("name", GRADIENT_FREE)
def test_the_smoothing_of_3_25(name):
    assert descent(name, noisy(5), 200).estimator.mu == pytest.approx(3 / (9 * 20))


@pytest.mark.parametrize(("name", "curvature"), [("rsg", 2), ("rsgf", 72)])
def test_the_stopping_laws_of_2_3_and_3_15(name, curvature):
    assert tuned(name, noisy(5), 100).curvature == pytest.approx(curvature)


def test_only_section_3_takes_the_smoothness_of_every_sample():
    # f has L = 1 and its samples have L = 1.5. One iteration leaves both steps at their caps.
    problem = with_gain(zv.problems.huber(1), 0.5)
    assert descent("rsg", problem, 1).steps(0) == pytest.approx(1)
    assert descent("rsgf", problem, 1).steps(0) == pytest.approx(1 / 30)


@pytest.mark.parametrize(
    ("name", "samples", "one_trajectory"),
    [("2-rsg", 50, False), ("2-rsgf", 50, False), ("2-rsg-v", 10, True), ("2-rsgf-v", 10, True)],
)
def test_the_second_phase_of_section_4_1(name, samples, one_trajectory):
    method = tuned(name, noisy(5), 100)
    assert (method.iterations, method.candidates, method.samples) == (100, 5, samples)
    assert (method.selection, method.one_trajectory) == ("gradient", one_trajectory)
