"""Inner products, whatever the shapes."""

import math

import numpy as np
import pytest

from zoverify.core.arrays import dot
from zoverify.core.random import generator


@pytest.mark.parametrize(
    "shapes", [((5,), (5,)), ((5,), (1,)), ((5,), (5, 5)), ((5, 5), (5, 5)), ((2, 1, 5), (3, 5))]
)
def test_dot_against_a_plain_loop(shapes):
    a, b = map(generator(0).standard_normal, shapes)
    expected = np.apply_along_axis(math.fsum, -1, a * b)
    np.testing.assert_allclose(dot(a, b), expected, rtol=1e-13, strict=True)
