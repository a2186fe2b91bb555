import numpy as np
import pytest

from zoverify.optimize.folding import Fold

LOWER = np.array([0.0, -np.inf, 1.0, -np.inf, 2.0])
UPPER = np.array([1.0, 3.0, np.inf, np.inf, 2.0])


@pytest.mark.parametrize("origin", [[0.5, 0, 4, 0, 2], [0, 3, 1, 0, 2], [0.9, 2.9, 1.1, 0, 2]])
def test_the_start_stands_for_the_origin(origin):
    fold = Fold(LOWER, UPPER, np.array(origin, dtype=float), 2.0)
    assert fold(fold.start).tolist() == origin
    assert fold(fold.start + 1e-9) == pytest.approx(origin, abs=2e-9)


def test_the_map_is_smooth_and_onto_the_box():
    fold = Fold(LOWER, UPPER, np.array([0.5, 0, 4, 0, 2]), 2.0)
    step = 1e-3
    x = fold(np.arange(-9, 9, step)[:, None] + np.zeros(5))
    assert x.min(axis=0)[[0, 2, 4]] == pytest.approx([0, 1, 2], abs=1e-6)
    assert x.max(axis=0)[[0, 1, 4]] == pytest.approx([1, 3, 2], abs=1e-6)
    assert np.abs(np.diff(x, axis=0)).max() <= step * (1 + 1e-9)
    # The narrowest margin is ¼, and its parabola has the curvature 2.
    assert np.abs(np.diff(x, 2, axis=0)).max() <= 2.01 * step**2


def test_huge_points_stay_inside():
    x = Fold(LOWER, UPPER, np.array([0.5, 0, 4, 0, 2]), 2.0)(np.outer([1e308, -1e308], np.ones(5)))
    assert np.array_equal(x, np.clip(x, LOWER, UPPER))
