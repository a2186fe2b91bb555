import numpy as np
import pytest
from scipy.optimize import minimize

from zoverify.core.inputs import InputError
from zoverify.problems import ORTHANT, Ball, Box, Metric, Simplex

N = 5
FACTOR = np.random.default_rng(0).normal(size=(N, N))
MATRICES = {
    "identity": np.eye(N),
    "diagonal": np.diag([1, 9, 0.2, 3, 4.0]),
    "dense": FACTOR @ FACTOR.T + np.eye(N),
}
METRICS = {
    "identity": Metric(),
    "diagonal": Metric.of(np.diag(MATRICES["diagonal"])),
    "dense": Metric.of(MATRICES["dense"]),
}


def constraints(name, b):
    return {
        "box": (
            Box(-0.5, np.array([1, 1, -0.5, 2, 0])),
            {"bounds": [(-0.5, u) for u in (1, 1, -0.5, 2, 0)]},
        ),
        "orthant": (ORTHANT, {"bounds": [(0, None)] * N}),
        "ball": (
            Ball(0.3, 2.0),
            {"constraints": {"type": "ineq", "fun": lambda x: 4 - (x - 0.3) @ b @ (x - 0.3)}},
        ),
        "simplex": (
            Simplex(),
            {
                "bounds": [(0, None)] * N,
                "constraints": {"type": "eq", "fun": lambda x: x.sum() - 1},
            },
        ),
    }[name]


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("name", ["box", "orthant", "ball", "simplex"])
def test_projection_matches_a_general_solver(name, metric):
    b = MATRICES[metric]
    domain, limits = constraints(name, b)
    points = np.random.default_rng(1).normal(size=(6, N)) * [[2], [2], [2], [1], [0.3], [0.01]]
    for y, projected in zip(points, domain.project(points, METRICS[metric]), strict=True):
        solved = minimize(
            lambda x, y=y: (x - y) @ b @ (x - y),
            np.full(N, 0.2),
            method="SLSQP",
            tol=1e-13,
            **limits,
        )
        np.testing.assert_allclose(projected, solved.x, atol=2e-5)


@pytest.mark.parametrize("name", METRICS)
def test_metric_is_its_matrix(name):
    b, metric, x = MATRICES[name], METRICS[name], np.arange(1.0, N + 1)
    np.testing.assert_allclose(metric.lower(x), b @ x)
    np.testing.assert_allclose(metric.lift(x), np.linalg.solve(b, x))
    assert metric.norm(x) ** 2 == pytest.approx(x @ b @ x)
    assert metric.dual_norm(x) ** 2 == pytest.approx(x @ np.linalg.solve(b, x))


@pytest.mark.parametrize("matrix", [[1, -1], [[1, 2], [2, 1]], [[1, 1], [0, 1]], [[1, 2, 3]], 3])
def test_a_metric_must_be_positive_definite(matrix):
    with pytest.raises(InputError, match="positive definite"):
        Metric.of(matrix)
