"""The Moré–Garbow–Hillstrom problems against published values.

The values at the start are those that Gonum's tests, optimagic's Moré–Wild set and the logs of
Sherpa's optimisers list. The minima are those of the 1981 paper, and SciPy must find them.
"""

import numpy as np
import pytest
from scipy.optimize import least_squares

from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.problems.mgh import FITTED, LINEAR, SCALABLE, SMALL, mgh

# fmt: off
AT_THE_START = {
    (1,): 24.2, (2,): 400.5, (3,): 1.13526171734838, (4,): 999998000003, (5,): 14.203125,
    (6,): 4171.306161960493, (7,): 2500, (8,): 41.68170, (9,): 3.88810699116688e-6,
    (10,): 1.693608e9, (11,): 12.11070582556949, (12,): 1031.1538106093985, (13,): 215,
    (14,): 19192, (15,): 5.313172e-3, (16,): 7926693.33699744, (17,): 0.879026,
    (18,): 0.77907007565597, (19,): 2.093420, (20,): 30, (21,): 5 * 24.2, (22,): 3 * 215,
    (23, 4): 885.06264, (23,): 148032.56535, (24, 4): 2.34000880546302, (24,): 162.65277656596712,
    (25, 4): 3222.1875, (26,): 0.00707575946622261, (27,): 273.2480,
    (30, 2): 13, (31, 2): 72, (32, 9, 45): 72, (33, 7, 35): 1.165420e7,
    (34, 7, 35): 4.989195e6, (35,): 3.861770e-2, (35, 9): 2.888298e-2,
}
# fmt: on
OTHER_SIZES = [(20, 9), (20, 12), (23, 4), (24, 4), (35, 7), (35, 9)]


@pytest.mark.parametrize(("arguments", "published"), AT_THE_START.items())
def test_value_at_the_start(arguments, published):
    problem = mgh(*arguments)
    assert problem(problem.x0) == pytest.approx(published, rel=1e-6)


def test_values_that_the_start_does_not_show():
    assert mgh(20, 9)(np.full(9, 0.5)) == pytest.approx(26.90417)
    x = np.linspace(-1, 2, 10)
    band = [[j for j in range(max(0, i - 5), min(10, i + 2)) if j != i] for i in range(10)]
    r = [x[i] * (2 + 5 * x[i] ** 2) + 1 - x[js] @ (1 + x[js]) for i, js in enumerate(band)]
    assert mgh(31)(x) == pytest.approx(np.dot(r, r))
    assert mgh(30, 3)([1, 2, 3]) == (1 - 4 + 1) ** 2 + (-2 - 1 - 6 + 1) ** 2 + (-9 - 2 + 1) ** 2


@pytest.mark.parametrize("number", [28, 29])
def test_the_two_discretisations_vanish_at_the_root_that_minpack_lists(number):
    root = [0.0431649825, 0.0815771565, 0.1144857144, 0.1409735769, 0.1599086962]
    root += [0.1698772023, 0.1690899838, 0.1552495352, 0.1253558917, 0.0754165337]
    assert mgh(number)(np.negative(root)) < 1e-18
    t = np.arange(1, 11) / 11
    # At the start t(t − 1), the second difference is exact; 29 is 28 solved for it.
    r = ((t * t + 1) ** 3 / 2 - 2) / 11**2
    if number == 29:
        r = np.linalg.solve(2 * np.eye(10) - np.eye(10, k=1) - np.eye(10, k=-1), r)
    assert mgh(number)(mgh(number).x0) == pytest.approx(r @ r, rel=1e-12)


def test_the_helical_valley_turns_through_all_quadrants():
    turn = np.array([-0.25, -0.2, -0.05, 0, 0.2, 0.25, 0.3, 0.5, 0.6, 0.7])
    x = np.stack([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn), 10 * turn], axis=1)
    np.testing.assert_allclose(mgh(7)(x.round(15)), 100 * turn**2, atol=1e-12)


def residuals(number, n):
    if number in LINEAR:
        return LINEAR[number](n, 2 * n).residuals
    return (SCALABLE[number][0](n) if number in SCALABLE else (SMALL | FITTED)[number]).residuals


@pytest.mark.parametrize("arguments", [(number,) for number in range(1, 36)] + OTHER_SIZES)
def test_minimum(arguments):
    problem = mgh(*arguments)
    start = problem.x0 if problem.x_star is None else problem.x_star
    with np.errstate(all="ignore"):
        found = least_squares(
            residuals(arguments[0], problem.n), start, "cs", ftol=1e-15, xtol=1e-15, gtol=1e-15
        )
    assert problem.f_star * (1 - 1e-12) <= problem(found.x) <= problem.f_star * (1 + 1e-5) + 1e-18
    if problem.x_star is not None:
        assert problem(problem.x_star) == pytest.approx(problem.f_star, abs=1e-25)


@pytest.mark.parametrize("number", range(1, 36))
def test_batches_and_gradients(number):
    problem = mgh(number)
    size = np.abs(problem.x0) + 0.01
    x, u = 0.1 * size * generator(number).standard_normal((2, 2, 3, problem.n))
    x += problem.x0
    np.testing.assert_allclose(problem(x), [[problem(point) for point in row] for row in x])
    central = (problem(x + 1e-4 * u) - problem(x - 1e-4 * u)) / 2e-4
    np.testing.assert_allclose(problem.slope(x, u), central, 1e-5, 1e-11 * problem(x).max())


@pytest.mark.filterwarnings("error")
def test_overflow_is_quiet():
    assert mgh(6)([1e3, 1e3]) == np.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "at least 1"),
        ((36,), "from 1 to 35"),
        (("wood",), "must be an integer"),
        ((1, 3), "has n = 2"),
        ((20, 32), "from 2 to 31"),
        ((22, 6), "multiple of 4"),
        ((25, 0), "n must be"),
        ((25, 4, 8), "only in problems 32 to 34"),
        ((32, 5, 4), "m must be an integer of at least 5"),
        ((34, 2), "at least 3"),
        ((25, 10**7), "past the limit"),
        ((35, 10**4), "past the limit"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        mgh(*arguments)
