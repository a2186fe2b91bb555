"""Differentiable functions that are not quadratic."""

import math

import numpy as np

from zoverify.core.arrays import Array, dot
from zoverify.core.limits import require_dimension
from zoverify.problems import gaussian_means as means
from zoverify.problems.problem import Problem, Smoothing


def uneven_start(n: int) -> Array:
    """Return a point with distinct coordinates of both signs, between 0.4 and 1.6 in size."""
    require_dimension(n)
    index = np.arange(1.0, n + 1)
    start: Array = (0.4 + 1.2 * (index * (math.sqrt(5) - 1) / 2 % 1)) * (-1.0) ** (index + 1)
    return start


def huber(n: int) -> Problem:
    """Return the sum of Huber functions: t²/2 for |t| ≤ 1, and |t| − ½ beyond."""

    def value(x: Array) -> Array:
        clipped = np.minimum(np.maximum(x, -1.0), 1.0)
        return dot(clipped, x - clipped / 2)

    def smoothed(x: Array, mu: float) -> Array:
        tails = means.mean_squared_ramp(x - 1, mu) + means.mean_squared_ramp(-x - 1, mu)
        total: Array = np.sum(x**2 + mu**2 - tails, axis=-1) / 2
        return total

    return Problem(
        "huber",
        value,
        lambda x: np.clip(x, -1.0, 1.0),
        uneven_start(n),
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=math.sqrt(n),
        smoothness=1.0,
        level_radius=lambda gap: math.sqrt(2 * gap) if gap <= 0.5 else gap + 0.5,
        smoothing=Smoothing(
            smoothed, lambda x, mu: x - means.mean_ramp(x - 1, mu) + means.mean_ramp(-x - 1, mu)
        ),
    )


def log_sum_exp(n: int) -> Problem:
    """Return the log of the mean of exp(±xᵢ), a smooth maximum of the |xᵢ|."""

    def weights(x: Array) -> tuple[Array, Array, Array]:
        top = np.abs(x).max(axis=-1, keepdims=True)
        return top[..., 0], np.exp(x - top), np.exp(-x - top)

    def value(x: Array) -> Array:
        if np.abs(x).max() < 500:
            # cosh − 1 = 2 sinh² keeps relative accuracy next to the minimum.
            half = np.sinh(x / 2)
            return np.log1p(2 / n * dot(half, half))
        top, up, down = weights(x)
        total: Array = np.maximum(top + np.log(np.mean(up + down, axis=-1) / 2), 0.0)
        return total

    def gradient(x: Array) -> Array:
        _, up, down = weights(x)
        odd = np.sign(x) * np.maximum(up, down) * -np.expm1(-2 * np.abs(x))
        softmax: Array = odd / np.sum(up + down, axis=-1, keepdims=True)
        return softmax

    def level_radius(gap: float) -> float:
        # cosh √t is convex in t, so the farthest point is spread evenly: √n·arccosh(exp(gap)).
        return math.sqrt(n) * (gap + math.log1p(math.sqrt(-math.expm1(-2 * gap))))

    return Problem(
        "log-sum-exp",
        value,
        gradient,
        uneven_start(n),
        np.zeros(n),
        0.0,
        convex=True,
        lipschitz=1.0,
        smoothness=1.0,
        # A variable in [−1, 1] has a third central moment of at most 4/√27.
        hessian_lipschitz=4 / math.sqrt(27),
        laplacian=lambda x: 1 - dot(gradient(x), gradient(x)),
        level_radius=level_radius,
    )


def _waves(name: str, n: int, curvature: float, height: float) -> Problem:
    """Return Σ curvature·xᵢ²/2 + height·(1 − cos xᵢ)."""
    tau = max(curvature - height, 0.0)

    def value(x: Array) -> Array:
        half = np.sin(x / 2)
        return 2 * height * dot(half, half) + curvature / 2 * dot(x, x)

    def smoothed(x: Array, mu: float) -> Array:
        damping = -math.expm1(-(mu**2) / 2)
        total: Array = value(x) + height * damping * np.cos(x).sum(axis=-1)
        return total + curvature * n * mu**2 / 2

    def smoothed_gradient(x: Array, mu: float) -> Array:
        return curvature * x + height * math.exp(-(mu**2) / 2) * np.sin(x)

    return Problem(
        name,
        value,
        lambda x: smoothed_gradient(x, 0.0),
        uneven_start(n),
        np.zeros(n),
        0.0,
        convex=curvature >= height,
        strong_convexity=tau,
        lipschitz=None if curvature else height * math.sqrt(n),
        smoothness=curvature + height,
        hessian_lipschitz=height,
        laplacian=lambda x: np.sum(curvature + height * np.cos(x), axis=-1),
        level_radius=(lambda gap: math.sqrt(2 * gap / curvature)) if curvature else None,
        smoothing=Smoothing(smoothed, smoothed_gradient),
    )


def sines(n: int) -> Problem:
    """Return Σ 1 − cos xᵢ: nonconvex, bounded and as smooth as one likes."""
    return _waves("sines", n, 0.0, 1.0)


def rippled_bowl(n: int) -> Problem:
    """Return Σ xᵢ²/2 + (1 − cos xᵢ)/2: strongly convex without being quadratic."""
    return _waves("rippled-bowl", n, 1.0, 0.5)


def cubic(n: int) -> Problem:
    """Return Σ |xᵢ|³/6, whose Hessian is Lipschitz although its gradient is not."""
    return Problem(
        "cubic",
        lambda x: dot(x * x, np.abs(x)) / 6,
        lambda x: x * np.abs(x) / 2,
        uneven_start(n),
        np.zeros(n),
        0.0,
        convex=True,
        hessian_lipschitz=1.0,
        laplacian=lambda x: np.abs(x).sum(axis=-1),
        level_radius=lambda gap: float((6 * gap * math.sqrt(n)) ** (1 / 3)),
        smoothing=Smoothing(
            lambda x, mu: means.mean_abs_cube(x, mu).sum(axis=-1) / 6,
            lambda x, mu: means.mean_signed_square(x, mu) / 2,
        ),
    )


def signed_square(n: int) -> Problem:
    """Return Σ xᵢ|xᵢ|/2. It is odd and unbounded: the hard case for central differences."""
    return Problem(
        "signed-square",
        lambda x: dot(x, np.abs(x)) / 2,
        np.abs,
        uneven_start(n),
        smoothness=1.0,
        smoothing=Smoothing(
            lambda x, mu: means.mean_signed_square(x, mu).sum(axis=-1) / 2, means.mean_abs
        ),
    )
