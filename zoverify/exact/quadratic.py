"""Second moments of linear methods on f = f* + ½ Σ λᵢxᵢ², at O(n) a step.

The methods step along an estimate G with E G = ∇f = g, whose coordinates have the second moments
E Gᵢ² = own·gᵢ² + shared·‖g‖² + floorᵢ. The means of the squared coordinates then obey a closed
linear recursion.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from zoverify.core.arrays import Array


@dataclass(frozen=True, eq=False)
class EstimatorMoments:
    """The second moments of an unbiased estimator in the eigenbasis."""

    eigenvalues: Array
    own: float
    shared: float
    floor: Array | float = 0.0

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        return self.own * self.eigenvalues**2, self.shared * self.eigenvalues**2

    def squares(self, m: Array) -> Array:
        """Return E Gᵢ² at a random point whose coordinates have the mean squares m."""
        own, shared = self._weights
        return own * m + (float(shared @ m) + self.floor)

    def gap(self, m: Array) -> float:
        """Return E f − f* at such a point."""
        return float(self.eigenvalues @ m) / 2


def gaussian_moments(eigenvalues: Array, forward_mu: float = 0.0) -> EstimatorMoments:
    """Return the law of Nesterov's oracles. Only the forward one depends on μ.

    Its difference quotient is ⟨g, u⟩ + (μ/2) Σ λⱼuⱼ². The cross term is odd in u, and the square
    of the second term gives the floor.
    """
    lam, trace = eigenvalues, float(eigenvalues.sum())
    floor = forward_mu**2 / 4 * (trace**2 + 2 * float(lam @ lam) + 4 * trace * lam + 8 * lam**2)
    return EstimatorMoments(lam, own=2.0, shared=1.0, floor=floor)


def descent_moments(
    oracle: EstimatorMoments, start: Array, steps: Iterable[float]
) -> Iterator[Array]:
    """Yield E xᵢ² at the start and after each step of x ← x − hG(x)."""
    m = start**2
    yield m
    for h in steps:
        m = (1 - 2 * h * oracle.eigenvalues) * m + h**2 * oracle.squares(m)
        yield m


class Momentum(NamedTuple):
    """One step of y = (1 − β)x + βv;  x ← y − hG(y);  v ← (1 − λ)v + λy − sG(y)."""

    beta: float
    lam: float
    h: float
    s: float


def momentum_moments(
    oracle: EstimatorMoments, start: Array, steps: Iterable[Momentum]
) -> Iterator[Array]:
    """Yield E xᵢ² at the start, where v = x, and after each step of an accelerated method."""
    eig = oracle.eigenvalues
    xx = xv = vv = start**2
    yield xx
    for beta, lam, h, s in steps:
        yv = (1 - beta) * xv + beta * vv
        yy = (1 - beta) * ((1 - beta) * xx + beta * xv) + beta * yv
        # w = (1 − λ)v + λy is where v would go without a gradient step.
        yw = (1 - lam) * yv + lam * yy
        ww = (1 - lam) * ((1 - lam) * vv + lam * yv) + lam * yw
        gg = oracle.squares(yy)
        xx = yy - 2 * h * eig * yy + h * h * gg
        xv = yw - eig * (s * yy + h * yw) + h * s * gg
        vv = ww - 2 * s * eig * yw + s * s * gg
        yield xx
