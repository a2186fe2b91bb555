"""Problems by name, so that a case can be plain data."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from zoverify.core.domains import ORTHANT, Ball, Box, Simplex
from zoverify.core.inputs import require_choice
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.random import generator, normal
from zoverify.problems import constrained, kinked, quadratics, smooth
from zoverify.problems.problem import Problem

# A family that needs n ≥ 2 or an even n rounds n up; checks read n from the problem.
FAMILIES: dict[str, Callable[[int], Problem]] = {
    "sphere": quadratics.sphere,
    "ellipsoid": lambda n: quadratics.quadratic(np.geomspace(1.0, 0.1, n)),
    "nesterov-quadratic": quadratics.nesterov_quadratic,
    "huber": smooth.huber,
    "log-sum-exp": smooth.log_sum_exp,
    "rippled-bowl": smooth.rippled_bowl,
    "sines": smooth.sines,
    "cubic": smooth.cubic,
    "signed-square": smooth.signed_square,
    "cone": kinked.cone,
    "abs-sum": kinked.abs_sum,
    "ramp": kinked.ramp,
    "double-well": kinked.double_well,
    "nesterov-chain": kinked.nesterov_chain,
    "box": lambda n: constrained.distance_to(Box(-(n**-0.5), n**-0.5), n),
    "ball": lambda n: constrained.distance_to(Ball(0.0, 1.0), n),
    "orthant": lambda n: constrained.distance_to(ORTHANT, n),
    "simplex": lambda n: constrained.distance_to(Simplex(), max(n, 2)),
    "matrix-game": lambda n: constrained.matrix_game(max(n + n % 2, 4)),
    "held-kink": lambda n: constrained.held_kink(max(n, 2)),
}
METRICS = ("identity", "diagonal", "general")

# Past this size, products with a dense metric would cost more than all else in a case.
_LARGEST_DENSE = 128


@lru_cache(maxsize=256)
def family(name: str, n: int) -> Problem:
    """Return the member of a family in dimension n."""
    require_choice("problem", name, FAMILIES)
    return replace(FAMILIES[name](n), name=name)


@lru_cache(maxsize=64)
def named_metric(name: str, n: int) -> Metric:
    """Return a fixed metric with eigenvalues from 9 to 1/4; ``general`` is dense up to n = 128."""
    require_choice("metric", name, METRICS)
    if name == "identity":
        return IDENTITY
    eigenvalues = np.geomspace(9.0, 0.25, n)
    if name == "diagonal" or n > _LARGEST_DENSE:
        return Metric.of(eigenvalues)
    axes = np.linalg.qr(normal(generator(n), (n, n)))[0]
    return Metric.of((axes * eigenvalues) @ axes.T)
