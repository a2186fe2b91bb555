"""Estimates of L, σ and D_f from a small sample, after section 4.1 of Ghadimi and Lan.

All trial points share their ξ and their directions, so that noise cancels in the differences that
estimate L. These are estimates near the start, not bounds.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, norm
from zoverify.core.inputs import InputError, require_count, require_positive
from zoverify.core.queries import Asking, Gradients, Values
from zoverify.core.random import normal
from zoverify.estimators import directions

# Where f looks linear, L is set so that a step of 1/L goes this many times the points' spread.
_REACH = 1e3


class Constants(NamedTuple):
    """What sets the steps of RSG and RSGF: L, σ and D̃."""

    smoothness: float
    sigma: float
    radius: float


class Survey(NamedTuple):
    """Estimates of ∇f and of σ² at each trial point, and of f at the first."""

    gradients: Array
    variances: Array
    value: float


def trial_points(x0: Array, rng: Generator, spread: float = 1.0, count: int = 10) -> Array:
    """Return x₀ and random points at the distance `spread` from it, shape ``(count, n)``."""
    require_positive("spread", spread)
    require_count("count", count, 2)
    offsets = spread * directions.sphere(rng, (count, x0.size))
    # On a line there are only two such points, so they move inwards by different amounts.
    offsets *= np.linspace(0, 1, count)[:, None] if x0.size == 1 else np.arange(count)[:, None] > 0
    return x0.ravel() + offsets


def _repeated(points: Array, samples: int) -> Array:
    """Return a view of shape ``(points, samples, 1, n)``: one run, with a mini-batch."""
    return np.broadcast_to(points[:, None, None], (len(points), samples, 1, points.shape[1]))


def _from_gradients(points: Array, samples: int) -> Asking[Survey]:
    copies = _repeated(points, samples)
    g = np.array((yield Gradients(tuple(copies))))[:, :, 0]
    (values,) = yield Values((copies[0],))
    return Survey(g.mean(axis=1), g.var(axis=1, ddof=1).sum(axis=-1), float(values.mean()))


def _from_values(points: Array, samples: int, mu: float, rng: Generator) -> Asking[Survey]:
    """Try each direction with two ξ. Half the mean square of the slopes' difference is σ².

    The variance of (3.12) itself would count the directions as noise, even for an exact function.
    """
    u = np.repeat(normal(rng, (samples // 2, points.shape[1])), 2, axis=0)
    copies = _repeated(points, len(u))
    answers = yield Values((*copies, *(copies + mu * u[:, None])))
    here, ahead = np.reshape(answers, (2, len(points), len(u)))
    with np.errstate(invalid="ignore"):
        slopes = (ahead - here) / mu
        variances = np.mean((slopes[:, ::2] - slopes[:, 1::2]) ** 2, axis=1) / 2
        return Survey(slopes @ u / len(u), variances, float(here[0].mean()))


def estimate_constants(
    points: Array, rng: Generator, *, mu: float | None, samples: int = 20, least: float = 0.0
) -> Asking[Constants]:
    """Estimate L by the steepest change of the gradient, and σ² by the largest variance.

    Parameters
    ----------
    points
        Trial points, shape ``(count, n)``, the first of which is the start; see `trial_points`.
        One at which the function is not finite is left out.
    rng
        Draws the directions.
    mu
        The smoothing parameter of (3.12), at a cost of at most ``2 * count * samples`` values. None
        asks for ``count * samples`` gradients, and `samples` values.
    samples
        How many ξ each point is tried with.
    least
        A lower bound on f, which gives D_f by (2.5). If it is wrong, ‖∇f‖/L ≤ D_f stands in.
    """
    require_count("samples", samples, 2)
    if mu is None:
        survey = yield from _from_gradients(points, samples)
    else:
        require_positive("mu", mu)
        survey = yield from _from_values(points, samples, mu, rng)
    usable = np.isfinite(survey.variances + norm(survey.gradients))
    x, g = points[usable], survey.gradients[usable]
    reach = float(norm(x - points[0]).max(initial=0.0))
    if not usable[0] or reach == 0:
        raise InputError("estimating L and σ needs finite values at the start and at another point")
    slope, smoothness = float(norm(g[0])), _steepest_change(x, g)
    smoothness = max(smoothness, slope / (_REACH * reach)) or 1.0
    radius = max(math.sqrt(2 * max(survey.value - least, 0.0) / smoothness), slope / smoothness)
    return Constants(smoothness, math.sqrt(survey.variances[usable].max()), radius or reach)


def _steepest_change(x: Array, g: Array) -> float:
    """Return the largest ‖gᵢ − gⱼ‖/‖xᵢ − xⱼ‖ over pairs of distinct points."""
    from scipy.spatial.distance import pdist

    distances = pdist(x)
    return float(np.max(pdist(g)[distances > 0] / distances[distances > 0]))
