import numpy as np
import pytest
from scipy.integrate import quad

from zoverify.exact.three_points import contraction


@pytest.mark.parametrize("n", [2, 3, 10, 1000])
@pytest.mark.parametrize("step", [0.0, 0.01, 0.3, 1.5, 2.5])
def test_contraction_against_quadrature_over_the_angle(n, step):
    def weight(angle):
        return np.sin(angle) ** (n - 2)

    def left(angle):
        return min(1, 1 - 2 * step * np.cos(angle) + step**2) * weight(angle)

    kink = [np.arccos(min(step / 2, 1))]
    mean = quad(left, 0, np.pi / 2, points=kink)[0] / quad(weight, 0, np.pi / 2)[0]
    assert contraction(n, step) == pytest.approx(mean, rel=1e-8)


def test_contraction_on_a_line():
    assert [contraction(1, step) for step in (0.5, 1, 3)] == [0.25, 0, 1]
