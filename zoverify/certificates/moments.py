"""The exact second moments of any recursion on a quadratic, at O(n) a stage."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from zoverify.certificates.description import Estimate, Recursion, inheritance
from zoverify.core.arrays import Array
from zoverify.exact.mini_batch import mini_batch_moments
from zoverify.exact.quadratic import EstimatorMoments, gaussian_moments

# Given an estimate and the mean squares of its point's coordinates, the variance of its own.
Variance = Callable[[Estimate, Array], Array]


class Squares(NamedTuple):
    """The mean square of each coordinate of a stage's points, and of its inherited differences."""

    points: Array
    differences: Array


def propagated(
    recursion: Recursion, eigenvalues: Array, start: Array, variance: Variance
) -> Iterator[Squares]:
    """Yield each stage's mean squares on ½ Σ λᵢxᵢ², from a small matrix a coordinate."""
    state = (start**2)[:, None, None]
    for stage, (old, differences) in zip(recursion, inheritance(recursion), strict=True):
        first = 1 + differences
        size = first + len(stage.estimates)
        second = np.zeros((len(start), size, size))
        second[:, :first, :first] = state
        rows = np.ones((old + len(stage.points), size))
        rows[:old, 1:] = np.eye(old, size - 1, -1)
        rows[old:, 1:] = np.reshape(stage.points, (len(stage.points), size - 1))
        for j in sorted(range(len(stage.estimates)), key=lambda j: stage.estimates[j].point):
            row, i = rows[stage.estimates[j].point], first + j
            with_point = second @ row
            squares = np.maximum(with_point @ row, 0.0)
            second[:, i] = second[:, :, i] = eigenvalues[:, None] * with_point
            second[:, i, i] = eigenvalues**2 * squares + variance(stage.estimates[j], squares)
        at_points = np.maximum(np.sum(rows @ second * rows, axis=-1).T, 0.0)
        yield Squares(at_points, np.diagonal(state, axis1=1, axis2=2).T[1:])
        kept = rows[stage.kept]
        kept[1:] -= kept[0]
        carried = np.vstack([kept, *([0.0, *row] for row in stage.others)])
        state = carried @ second @ carried.T


def _single(e: Estimate, eigenvalues: Array) -> EstimatorMoments:
    """Return the moments along one direction, without noise. A central difference is exact."""
    mu = 0.0 if e.central else e.mu
    if e.law == "gradient":
        return EstimatorMoments(eigenvalues, 1.0, 0.0)
    if e.law == "gaussian":
        return gaussian_moments(eigenvalues, mu)
    if e.law == "sphere":
        return mini_batch_moments(eigenvalues, mu)
    return EstimatorMoments(eigenvalues, 0.0, 1.0, (mu * float(eigenvalues.sum()) / 2) ** 2)


def output_squares(
    recursion: Recursion, eigenvalues: Array, start: Array, sigma: float = 0.0
) -> Array:
    """Return E xᵢ² of the output after 0, 1, … iterations, under noise that is isotropic."""

    def variance(e: Estimate, squares: Array) -> Array:
        single = _single(e, eigenvalues)
        noise = sigma**2 / e.samples * (single.own / len(eigenvalues) + single.shared)
        return (single.squares(squares) + noise - eigenvalues**2 * squares) / e.directions

    outputs = [start**2]
    for stage, squares in zip(
        recursion, propagated(recursion, eigenvalues, start, variance), strict=True
    ):
        fresh = squares.points[stage.output]
        outputs.append(
            fresh if stage.chance == 1 else outputs[-1] + stage.chance * (fresh - outputs[-1])
        )
    return np.array(outputs[1:])


def alike(first: Recursion, second: Recursion, curvature: float) -> bool:
    """Tell whether two recursions make the same estimates, and move alike on a quadratic.

    Their stages need not carry the same vectors.
    """

    def kinds(recursion: Recursion) -> list[object]:
        return [
            [(e.law, f"{e.mu:.10g}", e.central, e.directions, e.samples) for e in stage.estimates]
            for stage in recursion
        ]

    eigenvalues = curvature * np.geomspace(1e-4, 1, 5) / 5
    with np.errstate(all="ignore"):
        a, b = (output_squares(own, eigenvalues, np.ones(5)) for own in (first, second))
    return kinds(first) == kinds(second) and np.allclose(a, b, 1e-7, 0, equal_nan=True)
