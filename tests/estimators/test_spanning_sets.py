import numpy as np
import pytest

from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.estimators.spanning_sets import NAMED, spanning_set


def matrix(name, n, seed=0):
    chosen = NAMED[name]
    return chosen.rows(generator(seed), (1, n))(np.arange(chosen.size(n))[:, None])[:, 0]


@pytest.mark.parametrize("n", [1, 2, 3, 7])
@pytest.mark.parametrize("name", NAMED)
def test_closed_forms_agree_with_the_convex_hull(name, n):
    given = spanning_set(matrix(name, n))
    assert given.cosine_measure(n) == pytest.approx(NAMED[name].cosine_measure(n))
    assert given.lengths == pytest.approx(NAMED[name].lengths)


def test_the_cosine_measure_of_a_plane_set_is_that_of_half_its_widest_gap():
    angles, lengths = np.array([0.0, 0.3, 2.9, 4.0, 5.5]), np.array([1, 2, 0.1, 5, 1])
    given = spanning_set(np.transpose(lengths * [np.cos(angles), np.sin(angles)]))
    assert given.cosine_measure(2) == pytest.approx(np.cos(1.3))
    assert given.lengths == pytest.approx((0.1, 5))


@pytest.mark.parametrize("n", [5, 200])
def test_directions_have_their_angles_with_and_without_a_table(n):
    np.testing.assert_array_equal(matrix("coordinate", n), np.vstack([np.eye(n), -np.eye(n)]))
    simplex, turned = matrix("minimal", n), matrix("rotated", n)
    np.testing.assert_allclose(simplex @ simplex.T, (1 + 1 / n) * np.eye(n + 1) - 1 / n)
    np.testing.assert_allclose(
        turned @ turned.T, np.kron([[1, -1], [-1, 1]], np.eye(n)), atol=1e-12
    )
    assert not np.allclose(turned, matrix("rotated", n, seed=1))


@pytest.mark.parametrize(
    ("directions", "message"),
    [
        ("cordinate", "did you mean 'coordinate'"),
        (np.eye(2), "span the space positively"),
        ([[1, 0], [-1, 0], [0, 1]], "span the space positively"),
        ([[1, 0], [-1, 0], [2, 0]], "span the space positively"),
        ([[1], [-1], [0]], "non-zero"),
        ([[1], [np.nan]], "finite"),
        ([[1, 2], [1]], "matrix"),
        (None, "matrix"),
    ],
)
def test_bad_sets_are_named(directions, message):
    with pytest.raises(InputError, match=message):
        spanning_set(directions)


def test_a_cosine_measure_with_too_many_facets_is_refused():
    with pytest.raises(InputError, match="out of reach"):
        spanning_set(matrix("coordinate", 40)).cosine_measure(40)
