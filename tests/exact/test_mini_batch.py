"""Moments on the sphere against closed forms, and the recursions against exact enumeration."""

import itertools
import math

import numpy as np
import pytest

from zoverify.exact.mini_batch import (
    average_moments,
    coordinate_moment,
    largest_coordinate_moment,
    mini_batch_moments,
)

EIGENVALUES, START = np.array([1.0, 0.3]), np.array([0.7, -2.0])
# In the plane, equally spaced directions have the moments of the circle up to the seventh.
ANGLES = 2 * np.pi * np.arange(8) / 8
CIRCLE = np.stack([np.cos(ANGLES), np.sin(ANGLES)], axis=1)
TILTS = 0.6 * CIRCLE[::2]


def estimates(x, t):
    """nG for every direction and tilt, along a new first axis."""

    def f(x, tilt):
        return x**2 @ EIGENVALUES / 2 + x @ tilt

    return np.array(
        [
            2 * ((f(x + t * e, tilt) - f(x, tilt)) / t)[..., None] * e
            for e, tilt in itertools.product(CIRCLE, TILTS)
        ]
    )


@pytest.mark.parametrize("n", [1, 2, 3, 50, 10_000])
def test_even_moments_of_a_coordinate(n):
    assert coordinate_moment(n, 2) == pytest.approx(1 / n, rel=1e-10)
    assert coordinate_moment(n, 6) == pytest.approx(15 / (n * (n + 2) * (n + 4)), 1e-10, 0)


def test_the_largest_coordinate_in_the_plane_and_on_the_line():
    assert largest_coordinate_moment(2, 2) == pytest.approx(1 / 2 + 1 / math.pi, rel=1e-10)
    assert largest_coordinate_moment(1, 4) == pytest.approx(1, rel=1e-10)


def test_the_estimators_second_moments():
    oracle = mini_batch_moments(EIGENVALUES, 0.8, 0.36)
    np.testing.assert_allclose(oracle.squares(START**2), (estimates(START, 0.8) ** 2).mean(axis=0))


def test_the_average_over_every_path():
    x, total, expected = START, 0, []
    for count in range(1, 4):
        total = total + x
        expected.append(((total / count) ** 2).reshape(-1, 2).mean(axis=0))
        x = x - 0.4 * estimates(x, 0.8)
    oracle = mini_batch_moments(EIGENVALUES, 0.8, 0.36)
    np.testing.assert_allclose(list(average_moments(oracle, START, 0.4, 3)), expected)
