"""The two proximal set-ups of Gorbunov, Dvurechensky and Gasnikov, and their mirror steps.

With a prox-function d and its Bregman divergence V, the minimiser of ⟨g, ·⟩ + V[z](·) is the point
at which ∇d equals ∇d(z) − g. Methods therefore keep the dual vector ∇d(z) and subtract from it.
That halves the work, and in the 1-norm it is also what keeps the step accurate: ∇d magnifies
coordinates of z that are too small to survive being added to the centre.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, get_args

import numpy as np

from zoverify.core.arrays import Array, dot
from zoverify.core.inputs import InputError, require_choice, require_positive

Centre = Literal["start", "origin"]
_TINY = float(np.finfo(float).tiny)


class Prox(Protocol):
    """A prox-function d(· − c), which is 1-strongly convex in some norm."""

    def centre(self, x0: Array, /) -> Array:
        """Return c for runs that start at x₀."""

    def value(self, x: Array, centre: Array, /) -> Array:
        """Return d(x − c)."""

    def dual(self, x: Array, centre: Array, /) -> Array:
        """Return ∇d(x − c)."""

    def point(self, dual: Array, centre: Array, /) -> Array:
        """Return the x that has this dual vector."""


@dataclass(frozen=True)
class EuclideanProx:
    """d(x) = ½‖x‖₂². Its divergence is the same for every centre, so it takes 0."""

    def centre(self, x0: Array) -> Array:
        """Return the origin."""
        return np.zeros_like(x0)

    def value(self, x: Array, _centre: Array) -> Array:
        """Return ½‖x‖²."""
        return dot(x, x) / 2

    def dual(self, x: Array, _centre: Array) -> Array:
        """Return x."""
        return x

    def point(self, dual: Array, _centre: Array) -> Array:
        """Return the dual vector."""
        return dual


def _half_square_gradient(x: Array, order: float, factor: float) -> Array:
    """Return `factor` times the gradient of ½‖x‖², in the norm of this order; 0 at x = 0."""
    sizes = np.abs(x)
    # Powers of x/‖x‖∞ neither overflow nor all vanish, and their sum is at least 1 unless x = 0.
    top = np.maximum(sizes.max(axis=-1, keepdims=True), _TINY)
    sizes /= top
    powers = sizes ** (order - 1)
    total = np.maximum(dot(powers, sizes), 1.0)[..., None]
    powers *= factor * top * total ** (2 / order - 1)
    return np.copysign(powers, x, out=powers)


@dataclass(frozen=True)
class OneNormProx:
    """d(x) = ½C‖x‖_κ², with κ = 1 + 1/ln n. It is 1-strongly convex in the 1-norm for n ≥ 3.

    Centred at the ``start``, V[x₀](x*) is of the order ‖x₀ − x*‖₁² ln n. The authors' code centres
    it at the ``origin``.
    """

    at: Centre = "start"

    def __post_init__(self) -> None:
        require_choice("centre", self.at, get_args(Centre))

    @staticmethod
    def constants(n: int) -> tuple[float, float]:
        """Return κ and C = exp(1)·n^((κ − 1)(2 − κ)/κ)·ln n."""
        if n < 2:
            raise InputError("the 1-norm set-up needs more than one variable; use norm=2")
        kappa = 1 + 1 / math.log(n)
        return kappa, math.e * math.pow(n, (kappa - 1) * (2 - kappa) / kappa) * math.log(n)

    def centre(self, x0: Array) -> Array:
        """Return x₀ or the origin."""
        return x0 if self.at == "start" else np.zeros_like(x0)

    def value(self, x: Array, centre: Array) -> Array:
        """Return d(x − c), by Euler's identity for a function of degree 2."""
        return dot(self.dual(x, centre), x - centre) / 2

    def dual(self, x: Array, centre: Array) -> Array:
        """Return ∇d(x − c)."""
        kappa, scale = self.constants(x.shape[-1])
        return _half_square_gradient(x - centre, kappa, scale)

    def point(self, dual: Array, centre: Array) -> Array:
        """Return c + ∇d*(dual). The conjugate d* is ½‖·‖²/C in the norm dual to κ."""
        kappa, scale = self.constants(dual.shape[-1])
        return centre + _half_square_gradient(dual, kappa / (kappa - 1), 1 / scale)


def prox_for(norm: int, centre: Centre = "start") -> Prox:
    """Return the set-up for the 1-norm or the 2-norm."""
    if isinstance(norm, bool) or norm not in (1, 2):
        raise InputError(f"norm must be 1 or 2, not {norm!r}")
    require_choice("centre", centre, get_args(Centre))
    return OneNormProx(centre) if norm == 1 else EuclideanProx()


def require_steps(steps: float | Array) -> None:
    """Refuse a mirror step, or an array of them, unless it is finite and positive."""
    for step in steps.ravel() if isinstance(steps, np.ndarray) else [steps]:
        require_positive("step", step)


class MirrorState(NamedTuple):
    """A method's output `x`, the point `z` that takes mirror steps, ∇d(z − c), and c."""

    x: Array
    z: Array
    dual: Array
    centre: Array


def state_at(prox: Prox, x0: Array) -> MirrorState:
    """Return the state of runs that start at x₀."""
    centre = prox.centre(x0)
    return MirrorState(x0, x0, prox.dual(x0, centre), centre)


def divergence(prox: Prox, state: MirrorState, u: Array) -> Array:
    """Return V[z](u). At the start, with u = x*, it is the least Θ."""
    _, z, dual, centre = state
    if isinstance(prox, EuclideanProx):
        # The general form cancels when z is much nearer to u than to the origin.
        return dot(u - z, u - z) / 2
    return prox.value(u, centre) - prox.value(z, centre) - dot(dual, u - z)
