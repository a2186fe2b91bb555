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
from zoverify.problems.generated.building import build
from zoverify.problems.generated.shape import Shape, is_shape
from zoverify.problems.problem import Formula, Problem

# A family that needs n ≥ 2 or an even n rounds n up; checks read n from the problem.
CONSTRAINED: dict[str, Callable[[int], Problem]] = {
    "box": lambda n: constrained.distance_to(Box(-(n**-0.5), n**-0.5), n),
    "ball": lambda n: constrained.distance_to(Ball(0.0, 1.0), n),
    "orthant": lambda n: constrained.distance_to(ORTHANT, n),
    "simplex": lambda n: constrained.distance_to(Simplex(), max(n, 2)),
    "matrix-game": lambda n: constrained.matrix_game(max(n + n % 2, 4)),
    "held-kink": lambda n: constrained.held_kink(max(n, 2)),
}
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
    **CONSTRAINED,
}
_FORMULAS = {
    "sphere": Formula("‖x‖²/2", r"\|x\|^2/2"),
    "ellipsoid": Formula("Σᵢ 0.1^((i−1)/(n−1)) xᵢ²/2", r"\sum_i 0.1^{(i-1)/(n-1)} x_i^2/2"),
    "log-sum-exp": Formula("log(Σᵢ cosh(xᵢ)/n)", r"\log(\sum_i \cosh(x_i)/n)"),
    "rippled-bowl": Formula("Σᵢ (xᵢ² + 1 − cos xᵢ)/2", r"\sum_i (x_i^2 + 1 - \cos x_i)/2"),
    "sines": Formula("Σᵢ (1 − cos xᵢ)", r"\sum_i (1 - \cos x_i)"),
    "cone": Formula("‖x‖", r"\|x\|"),
    "abs-sum": Formula("Σᵢ |xᵢ|", r"\sum_i |x_i|"),
}
METRICS = ("identity", "diagonal", "general")

# Past this size, products with a dense metric would cost more than all else in a case.
_LARGEST_DENSE = 128


@lru_cache(maxsize=256)
def family(name: str, n: int) -> Problem:
    """Return the member of a family in dimension n, or the function of a shape's text."""
    if is_shape(name):
        return build(Shape.parse(name), n)
    require_choice("problem", name, FAMILIES)
    return replace(FAMILIES[name](n), name=name, formula=_FORMULAS.get(name))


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
