"""The numbers of each erratum, recomputed from the parameters that it states."""

from fractions import Fraction
from math import sqrt

import numpy as np
import pytest

import bounds
import zoverify as zv
from bounds.ghadimi2013.errata import SECOND_CONDITION, ZERO_THRESHOLD
from zoverify.problems.transforms import started_at

AT_THE_MINIMISER = {"L": 1, "sigma": 0, "D_f": 0, "D": 1, "N": 1}


def printed(name):
    return bounds.get(f"ghadimi2013.{name}.printed")


def test_four_printed_forms_have_two_defects():
    errata = {s.id: s.erratum for s in bounds.statements("ghadimi2013") if s.false_as_printed}
    assert errata.pop("ghadimi2013.cor3.3.convex.printed") is SECOND_CONDITION
    assert list(errata.values()) == [ZERO_THRESHOLD] * 3
    assert (ZERO_THRESHOLD.grade, SECOND_CONDITION.grade) == ("edge-case", "reading")


@pytest.mark.parametrize(
    ("name", "at"),
    [
        ("eq2.19", AT_THE_MINIMISER | {"lam": 2}),
        ("thm2.4.tail", AT_THE_MINIMISER | {"S": 2, "T": 1, "lam": 12}),
        ("lem2.3.moment", {"variance": 0, "lam": 2}),
    ],
)
def test_a_threshold_of_zero_is_given_half_a_chance(name, at):
    assert printed(name).prescribe("threshold", **at) == 0
    assert printed(name).evaluate(**at) == 0.5


@pytest.mark.parametrize("method", ["rsg", "2-rsg"])
def test_the_gradient_there_is_zero(method):
    problem = started_at(zv.problems.sphere(1), 0.0)
    output = zv.simulate(method, problem, runs=8, iterations=1, options={"radius": 1.0}).x
    assert not np.any(problem.gradient(output))


def test_the_second_condition_alone_leaves_a_floor():
    n, N, step, mu2 = 8, 1000, Fraction(1, 48), Fraction(1, 12)
    # E‖x₊‖² = (1 − fall)·E‖x‖² + kick, from E‖u‖⁶ = n(n + 2)(n + 4).
    fall, kick = step * (2 - step * (n + 2)), step**2 * mu2 * n * (n + 2) * (n + 4) / 4
    floor = kick / fall / 2
    gap = floor + (Fraction(1, 2) - floor) * (1 - (1 - fall) ** N) / (N * fall)
    at = {"n": n, "N": N, "L": 1, "sigma": 0, "D": 1, "D_X": 1, "D_f": 1}
    misread = printed("cor3.3.convex")
    assert misread.prescribe("gamma", **at) == pytest.approx(step)
    assert misread.prescribe("mu", **at) == pytest.approx(sqrt(mu2))
    assert (floor, round(float(gap), 4)) == (Fraction(5, 43), 0.1266)
    assert misread.evaluate(**at) == pytest.approx(0.06)
    assert bounds.get("ghadimi2013.cor3.3.nonconvex").prescribe("mu", **at) < sqrt(mu2)
