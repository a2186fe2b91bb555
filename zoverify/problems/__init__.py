"""Functions with known constants, the sets that constrain them, and noise to lay over them."""

from zoverify.core.domains import ORTHANT, Ball, Box, Simplex
from zoverify.core.metric import Metric
from zoverify.problems.constrained import distance_to, matrix_game
from zoverify.problems.kinked import abs_sum, cone, double_well, nesterov_chain
from zoverify.problems.logistic_regression import logistic
from zoverify.problems.mgh import mgh
from zoverify.problems.noise import with_error, with_noise
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import nesterov_quadratic, quadratic, sphere
from zoverify.problems.smooth import huber, log_sum_exp, rippled_bowl, sines
from zoverify.problems.transforms import transformed

__all__ = [
    "ORTHANT",
    "Ball",
    "Box",
    "Metric",
    "Problem",
    "Simplex",
    "abs_sum",
    "cone",
    "distance_to",
    "double_well",
    "huber",
    "log_sum_exp",
    "logistic",
    "matrix_game",
    "mgh",
    "nesterov_chain",
    "nesterov_quadratic",
    "quadratic",
    "rippled_bowl",
    "sines",
    "sphere",
    "transformed",
    "with_error",
    "with_noise",
]
