"""The six two-point estimators that code can claim to be, with their exact moments.

Each is g = s·(a difference quotient along u)·u, with the s for which s·E uuᵀ = I.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.random import Generator
from scipy.special import hyp0f1, poch

from zoverify.classes.laws import LAWS
from zoverify.core.arrays import Array, Shape
from zoverify.estimators import directions
from zoverify.estimators.gaussian import Difference
from zoverify.estimators.two_point import TwoPoint
from zoverify.exact.quadratic import gaussian_moments
from zoverify.problems.problem import Field


@dataclass(frozen=True)
class Law:
    """A law of directions u, in any dimension n.

    Parameters
    ----------
    draw
        Fills a shape with directions.
    moment
        s·E|u₁|ᵖ, given n and p.
    damping
        s·E u₁ sin(μu₁)/μ, given n and μ: the factor by which smoothing shrinks the slope of cos.
    floor
        s²·E⟨Λu, u⟩²‖u‖²/4, given the diagonal of Λ.
    """

    name: str
    draw: Callable[[Generator, Shape], Array]
    moment: Callable[[int, int], float]
    damping: Callable[[int, float], float]
    floor: Callable[[Array], float]

    def length(self, n: int) -> float:
        """Return the root mean square of ‖u‖."""
        return math.sqrt(LAWS[self.name].moment(n, 1))


def _normal_moment(_n: int, p: int) -> float:
    return float(2 ** (p / 2) * poch(0.5, p / 2))


_LAWS = (
    Law(
        "gaussian",
        directions.gaussian,
        _normal_moment,
        lambda _, mu: math.exp(-(mu**2) / 2),
        lambda lam: float(np.sum(gaussian_moments(lam, 1.0).floor)),
    ),
    Law(
        "sphere",
        directions.sphere,
        lambda n, p: n * float(poch(0.5, p / 2) / poch(n / 2, p / 2)),
        lambda n, mu: float(hyp0f1(n / 2 + 1, -(mu**2) / 4)),
        lambda lam: len(lam) / (len(lam) + 2) * float(lam.sum() ** 2 + 2 * lam @ lam) / 4,
    ),
    Law(
        "rademacher",
        directions.rademacher,
        lambda *_: 1.0,
        lambda _, mu: math.sin(mu) / mu,
        lambda lam: len(lam) * float(lam.sum()) ** 2 / 4,
    ),
)


@dataclass(frozen=True)
class Kind:
    """A law and a difference. With a batch, the estimate is the mean of independent ones."""

    law: Law
    difference: Difference

    def sample(
        self, f: Field, x: Array, mu: float, batch: int, count: int, rng: Generator
    ) -> Array:
        """Return `count` estimates by our own code."""
        estimate = TwoPoint(self.law.name, self.difference, batch)
        return estimate(f, np.tile(x, (count, 1)), mu, rng)

    def second_moment(self, eigenvalues: Array, gradient: Array, mu: float, batch: int) -> float:
        """Return E‖g‖² on a diagonal quadratic."""
        square = float(gradient @ gradient)
        single = LAWS[self.law.name].spread(len(gradient)) * square
        if self.difference == "forward":
            single += mu**2 * self.law.floor(eigenvalues)
        return square + (single - square) / batch


KINDS = {f"{law.name}-{d}": Kind(law, d) for law in _LAWS for d in get_args(Difference)}
