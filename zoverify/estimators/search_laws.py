"""Laws D of search directions for STP, each with its own norm ‖·‖_D.

Every law is scaled so that E‖s‖² ≤ 1, as the analysis of Bergou, Gorbunov and Richtárik needs.
The first four ask nothing of the oracle. The last four depend on the gradient, and turn STP into
monotone forms of first-order methods.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.core.arrays import Array, norm, scale_rows, unit
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.limits import KEPT, require_at_most
from zoverify.core.queries import Asking, Gradients, given
from zoverify.core.random import normal
from zoverify.estimators import directions


class Law(Protocol):
    """A law of directions with E|⟨g, s⟩| ≥ μ_D‖g‖_D."""

    @property
    def bounded(self) -> bool:
        """Whether ‖s‖ ≤ 1 always, which the finite-difference step needs."""

    @property
    def stretch(self) -> float:
        """The largest dual norm of a Euclidean unit vector."""

    def norm(self, g: Array, /) -> Array:
        """Return ‖g‖_D."""

    def draw(self, x: Array, size: Array | float, rng: Generator, /) -> Asking[Array]:
        """Return size·s for each run, in a new array. `size` is one number, or one a run."""


def _times(size: Array | float, s: Array) -> Array:
    """Scale each row of a new array in place."""
    if isinstance(size, np.ndarray):
        return scale_rows(size, s)
    s *= size
    return s


class _Euclidean:
    """A law whose norm is the 2-norm."""

    bounded = True
    stretch = 1.0

    def norm(self, g: Array) -> Array:
        """Return ‖g‖₂."""
        return norm(g)


class _Taxicab:
    """A law whose norm is the 1-norm, with the maximum norm as its dual."""

    bounded = True
    stretch = 1.0

    def norm(self, g: Array) -> Array:
        """Return ‖g‖₁."""
        total: Array = np.abs(g).sum(axis=-1)
        return total


@dataclass(frozen=True)
class Sphere(_Euclidean):
    """Uniform on the unit sphere."""

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Normalise and scale in one pass, which `directions.sphere` would need two for."""
        u = normal(rng, x.shape)
        if len(u) == 1:
            # The same as below, without the overhead of array operations on one number.
            s = u[0]
            s *= (size.item() if isinstance(size, np.ndarray) else size) / math.sqrt(s.dot(s))
            return given(u)
        return given(_times(size / norm(u), u))


@dataclass(frozen=True)
class Normal(_Euclidean):
    """Normal, with covariance I/n."""

    bounded = False

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Return size·u/√n for a standard normal u."""
        return given(_times(size / math.sqrt(x.shape[-1]), normal(rng, x.shape)))


@dataclass(frozen=True)
class Coordinates(_Taxicab):
    """Uniform on the coordinate vectors."""

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Return size·eᵢ."""
        return given(_times(size, directions.coordinate(rng, x.shape)))


@dataclass(frozen=True, eq=False)
class Basis:
    """Row i of the orthogonal matrix `vectors`, with probability pᵢ. Make it with `of`."""

    vectors: Array
    probabilities: Array
    bounded = True

    @classmethod
    def of(
        cls, n: int, basis: ArrayLike | None = None, probabilities: ArrayLike | None = None
    ) -> "Basis":
        """Check a user's basis and probabilities. The defaults are coordinates, equally likely."""
        require_at_most("the size n² of a basis", n * n, KEPT, "; law='coordinates' needs none")
        try:
            d = np.eye(n) if basis is None else np.array(basis, dtype=float)
            p = np.full(n, 1 / n) if probabilities is None else np.array(probabilities, dtype=float)
        except (TypeError, ValueError):
            raise InputError("basis and probabilities must be arrays of numbers") from None
        if d.shape != (n, n) or not (basis is None or np.allclose(d @ d.T, np.eye(n), 0, 1e-8)):
            raise InputError(f"basis must be {n} orthonormal rows of length {n}")
        if p.shape != (n,) or not np.all(p > 0) or abs(p.sum() - 1) > 1e-8:
            raise InputError(f"probabilities must be {n} positive numbers that add up to 1")
        return cls(d, p)

    @property
    def stretch(self) -> float:
        """The dual norm is the largest |⟨x, dᵢ⟩|/pᵢ."""
        return 1 / float(self.probabilities.min())

    def norm(self, g: Array) -> Array:
        """Return Σ pᵢ|⟨g, dᵢ⟩|."""
        total: Array = np.abs(g @ self.vectors.T) @ self.probabilities
        return total

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Return size·dᵢ."""
        chosen = rng.choice(len(self.vectors), x.shape[:-1], p=self.probabilities)
        return given(_times(size, self.vectors[chosen]))


@dataclass(frozen=True)
class Gradient(_Euclidean):
    """NGD: the normalised gradient."""

    def draw(self, x: Array, size: Array | float, _rng: Generator) -> Asking[Array]:
        """Return size·g/‖g‖."""
        (g,) = yield Gradients((x,))
        return _times(size, unit(g))


@dataclass(frozen=True)
class Signs(_Taxicab):
    """SignGD: the signs of the gradient, divided by √n."""

    def draw(self, x: Array, size: Array | float, _rng: Generator) -> Asking[Array]:
        """Return size·sign(g)/√n."""
        (g,) = yield Gradients((x,))
        return _times(size / math.sqrt(x.shape[-1]), np.sign(g))


@dataclass(frozen=True)
class SignedCoordinate(_Taxicab):
    """NRCD: the sign of one partial derivative, chosen uniformly."""

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Return size·sign(gᵢ)eᵢ."""
        (g,) = yield Gradients((x,))
        return _times(size, np.sign(g) * directions.coordinate(rng, x.shape))


@dataclass(frozen=True)
class NoisyGradient(_Euclidean):
    """NSGD: ĝ = g/‖g‖ + ξ, divided by √E‖ĝ‖², where ξ is normal with E‖ξ‖² = σ².

    The paper wants E ĝ = g/‖g‖, which normalising a stochastic gradient does not give. So the
    noise is the law's own, added after normalising.
    """

    sigma: float = 1.0
    bounded = False

    def __post_init__(self) -> None:
        require_positive("sigma", self.sigma, or_zero=True)

    @property
    def second_moment(self) -> float:
        """E‖ĝ‖²."""
        return 1 + self.sigma**2

    def draw(self, x: Array, size: Array | float, rng: Generator) -> Asking[Array]:
        """Return size·ĝ/√(1 + σ²)."""
        (g,) = yield Gradients((x,))
        noise = yield from Normal().draw(x, self.sigma, rng)
        return _times(size / math.sqrt(self.second_moment), unit(g) + noise)
