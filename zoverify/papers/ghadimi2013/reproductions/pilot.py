"""The paper's pilot sample for L, from section 4.1, which its inventory tables depend on."""

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import pdist

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Values
from zoverify.core.random import normal


def steepest_change(points: Array, mu: float, rng: Generator, lines: int = 10) -> Asking[float]:
    """Return the largest ‖gᵢ − gⱼ‖/‖xᵢ − xⱼ‖, where g averages (3.12) over two ξ on each line.

    The points share their ξ and their lines, so that noise cancels in the differences.
    """
    count, n = points.shape
    u = np.repeat(normal(rng, (lines, n)), 2, axis=0)
    copies = np.broadcast_to(points[:, None, None], (count, len(u), 1, n))
    answers = yield Values((*copies, *(copies + mu * u[:, None])))
    here, ahead = np.reshape(answers, (2, count, len(u)))
    return float(np.max(pdist((ahead - here) / mu @ u / len(u)) / pdist(points)))
