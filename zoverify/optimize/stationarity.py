"""The test behind `success`, which is the same for every method."""

import math

import numpy as np
from numpy.typing import NDArray

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Values
from zoverify.optimize.stops import Status, Stop

_GROWTH = 32.0
# A function that has never changed is searched this much further than the size of x.
_FAR = 1e20
# Neighbours are asked for in pieces of about this many numbers.
_PIECE = 2**20


def _neighbours(x: Array, axes: NDArray[np.intp], positions: Array) -> Asking[Array]:
    """Return f at x with each of the coordinates `axes` moved in turn to its position."""
    values = []
    for piece in np.array_split(
        np.arange(len(axes)), min(1 + len(axes) * len(x) // _PIECE, len(axes))
    ):
        points = np.tile(x, (len(piece), 1))
        points[np.arange(len(piece)), axes[piece]] = positions[piece]
        (found,) = yield Values((points[:, None],))
        values.append(found.ravel())
    return np.concatenate(values)


def stationarity(
    best: tuple[Array, float], first: float, tol: float, lower: Array, upper: Array
) -> Asking[Stop | None]:
    """Return a reason to stop if no neighbour along an axis is lower, and otherwise None.

    Neighbours start at the distance `tol`. One that rounding or noise makes look level with the
    centre proves nothing, so it moves out until it differs. `first` is the value at the start.
    """
    x, least = best
    (again,) = yield Values((x[None],))
    centre = float(again[0]) if again[0] < np.inf else least
    visible = 8 * max(abs(centre - least), math.ulp(centre))
    fell = centre < first - visible or not np.any(lower < upper)
    axes, signs = np.tile(np.arange(len(x)), 2), np.repeat([1.0, -1.0], len(x))
    moves = signs * np.maximum(tol, 4 * np.spacing(np.abs(x)))[axes]
    # A bound that lies within the tolerance has been reached.
    pending = np.flatnonzero((lower[axes] <= x[axes] + moves) & (x[axes] + moves <= upper[axes]))
    size, reach, walled = max(1.0, float(np.abs(x).max())), 0.0, None
    while len(pending):
        i, distances = axes[pending], np.abs(moves[pending])
        wanted = x[i] + moves[pending]
        allowed = np.clip(wanted, lower[i], upper[i])
        values = yield from _neighbours(x, i, allowed)
        if np.any(values < centre - visible):
            return None
        higher = values > centre + visible
        walled = bool(np.any(values == np.inf)) if walled is None else walled
        reach = max(reach, float(distances[higher].max(initial=0.0)))
        furthest = size if reach or fell else size * _FAR
        pending = pending[~higher & (allowed == wanted) & (distances < furthest)]
        moves[pending] *= _GROWTH
    return _verdict(reach, walled=bool(walled), fell=fell)


def _verdict(reach: float, *, walled: bool, fell: bool) -> Stop:
    if walled:
        return Stop(Status.NOT_FINITE, "Stopped next to points at which f is not finite.")
    if reach:
        return Stop(Status.SUCCESS, f"No neighbour along an axis, {reach:.1g} away, is lower.")
    if fell:
        return Stop(Status.SUCCESS, "No neighbour along an axis is lower: f is level here.")
    return Stop(Status.ROUNDING, "f does not change near x0: it is flat, or rounding hides it.")
