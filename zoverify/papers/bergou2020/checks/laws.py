"""Lemma 3.4 and Appendix B: the laws of directions."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.bergou2020 import laws
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array, dot, norm
from zoverify.core.queries import resolve
from zoverify.estimators.search_laws import Basis, Law, NoisyGradient
from zoverify.evidence.axes import choice, dimensions, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import (
    Agreement,
    At,
    Exact,
    Invariant,
    Observation,
    Pathwise,
    Sampled,
    Symbolic,
)
from zoverify.evidence.runs import Sampler, batch_for
from zoverify.exact.gaussian import norm_moment
from zoverify.exact.three_points import mean_excess
from zoverify.papers.bergou2020.checks.testbed import covering, named_law
from zoverify.problems.smooth import uneven_start
from zoverify.tuning.bergou2020 import law_constant

_GRADIENTS: dict[str, Callable[[int], Array]] = {
    "uneven": uneven_start,
    "first-axis": lambda n: np.eye(1, n)[0],
    "growing": lambda n: np.arange(1.0, n + 1) ** 2,
}
GRADIENT = choice(*_GRADIENTS)
SCALE = real(1.0, 1e-3, search=(1e-8, 1e8))


def _directions(law: Law, g: Array, size: float = 1.0) -> Sampler:
    """Return a sampler of the law at a point where the gradient is g."""

    def draw(rng: Generator, count: int) -> Array:
        asking = law.draw(np.zeros((count, len(g))), size, rng)
        return resolve(asking, lambda query: [np.broadcast_to(g, query.points[0].shape)])

    return draw


def _symbols(law: Law, g: Array) -> At:
    return {
        "n": len(g),
        "grad": law.norm(g),
        "grad1": np.abs(g).sum(),
        "grad2": norm(g),
        "support": np.count_nonzero(g),
    }


def _slope_scale(g: Array, mean: float) -> float:
    """Return the root mean square of ⟨g, s⟩ under an even law. One entry of g may carry it."""
    return max(float(norm(g)) / math.sqrt(len(g)), mean)


def _mean_slope(law: Law, g: Array) -> float:
    """Return E|⟨g, s⟩| by enumeration or from a one-dimensional law, without Lemma 3.4."""
    n, length = len(g), float(norm(g))
    if isinstance(law, Basis):
        return sum(
            p * abs(float(d @ g)) for d, p in zip(law.vectors, law.probabilities, strict=True)
        )
    if law is named_law("coordinates", n):
        return float(np.abs(g).mean())
    return length * (mean_excess(n, 0.0) if law.bounded else norm_moment(1, 1) / math.sqrt(n))


@experiment(
    laws.sphere,
    laws.normal,
    laws.coordinates,
    laws.basis,
    n=dimensions(),
    gradient=GRADIENT,
    scale=SCALE,
    search=0.25,
)
def moments(
    statement: Statement, rng: Generator, n: int, gradient: str, scale: float
) -> Iterator[Observation]:
    """E|⟨g, s⟩| and E‖s‖² of the real samplers, and the μ_D and norm that the theorems get."""
    name = statement.id.rpartition(".")[2]
    law, g = named_law(name, n), scale * _GRADIENTS[gradient](n)
    draw, at, exact = _directions(law, g), _symbols(law, g), _mean_slope(law, g)
    slopes, batch = covering(lambda r, size: np.abs(draw(r, size) @ g), name, n)
    yield Sampled(slopes, batch, 0.0, scale=_slope_scale(g, exact), at=at, claim="mean")
    yield Exact(exact, at=at, claim="mean")
    yield Invariant("μ_D‖g‖_D is E|⟨g, s⟩|", law_constant(law, n) * law.norm(g), "==", exact)
    if law.bounded:
        yield Pathwise(norm(draw(rng, batch_for(n))) ** 2, claim="gamma")
    else:
        yield Sampled(lambda r, size: norm(draw(r, size)) ** 2, batch, 0.0, scale=1, claim="gamma")


@experiment(laws.sphere, laws.sphere_printed)
def sphere_limit() -> Iterator[Observation]:
    """The limit by Wallis's argument, and real directions in dimension 64.

    mₙ = E|s₁| falls as n grows, so mₙ² lies between mₙmₙ₊₁ and mₙ₋₁mₙ. As n·mₙmₙ₊₁ is a constant,
    that is the limit of n·mₙ². √n·mₙ exceeds its limit by a share of 1/(4n) + O(n⁻²), which is
    divided out of the samples.
    """
    n = sp.Dummy(positive=True)
    # The density of s₁ is (1 − s²)^((n − 3)/2) over B(½, (n − 1)/2).
    mean = sp.gamma(n / 2) / (sp.sqrt(sp.pi) * sp.gamma((n + 1) / 2))
    yield Symbolic(sp.sqrt(sp.expand_func(n * mean * mean.subs(n, n + 1))), claim="limit")
    draw = _directions(named_law("sphere", 64), np.ones(64))

    def scaled(rng: Generator, size: int) -> Array:
        return np.abs(draw(rng, size)[:, 0]) * (8 / (1 + 1 / 256))

    yield Sampled(scaled, batch_for(64), 0.0, 8.0, error=4e-5, claim="limit")


@experiment(laws.sphere, laws.sphere_printed)
def sphere_in_space() -> Iterator[Observation]:
    """The erratum's example: for n = 3, a coordinate of s is uniform on [−1, 1]."""
    law, g = named_law("sphere", 3), np.eye(1, 3)[0]
    draw, at = _directions(law, g), _symbols(law, g)
    yield Exact(_mean_slope(law, g), at=at, claim="mean")
    yield Sampled(lambda r, k: np.abs(draw(r, k) @ g), batch_for(3), 0.0, 1.0, at=at, claim="mean")


@experiment(laws.normal)
def normal_integrals() -> Iterator[Observation]:
    """⟨g, s⟩ is normal with variance ‖g‖²/n, and each coordinate with variance 1/n."""
    z = sp.Dummy(positive=True)
    first, second = (
        sp.integrate(2 * z**p * sp.exp(-(z**2) / 2), (z, 0, sp.oo)) / sp.sqrt(2 * sp.pi)
        for p in (1, 2)
    )
    yield Symbolic(first * s.grad2 / sp.sqrt(s.n), claim="mean")
    yield Symbolic(second, claim="gamma")


@experiment(
    laws.first_order,
    name=choice("ngd", "signgd", "nrcd"),
    n=dimensions(),
    gradient=GRADIENT,
    scale=SCALE,
    also=[{"name": name, "n": 8, "gradient": "first-axis"} for name in ("signgd", "nrcd")],
    search=0.5,
)
def first_order_moments(
    rng: Generator, name: str, n: int, gradient: str, scale: float
) -> Iterator[Observation]:
    """The two moments of NGD, SignGD and NRCD, with SignGD's scaling undone."""
    law, g = named_law(name, n), scale * _GRADIENTS[gradient](n)
    size, at = math.sqrt(n) if name == "signgd" else 1.0, _symbols(law, g)
    draw, mean, gamma = _directions(law, g, size), f"{name}.mean", f"{name}.gamma"
    if name == "nrcd":
        slopes, batch = covering(lambda r, k: np.abs(draw(r, k) @ g), name, n)
        squares, _ = covering(lambda r, k: norm(draw(r, k)) ** 2, name, n)
        scale = _slope_scale(g, float(np.abs(g).mean()))
        yield Sampled(slopes, batch, 0.0, scale=scale, at=at, claim=mean)
        yield Sampled(squares, batch, 0.0, 1.0, scale=n**-0.5, at=at, claim=gamma)
    else:
        direction = draw(rng, 2)
        yield Pathwise(np.abs(direction @ g), at=at, claim=mean)
        yield Pathwise(dot(direction, direction), at=at, claim=gamma)
    stated = laws.first_order.evaluate(mean, **{k: float(np.real(v)) for k, v in at.items()})
    yield Invariant(
        "μ_D‖g‖_D is E|⟨g, s⟩|", size * law_constant(law, n) * law.norm(g), "==", stated
    )


@experiment(
    laws.first_order,
    n=dimensions(),
    sigma=real(2.0, 0.0, 0.5, search=(0.1, 10.0)),
    gradient=GRADIENT,
    crossed=1,
    search=0.5,
)
def noisy_moments(n: int, sigma: float, gradient: str) -> Iterator[Observation]:
    """NSGD, with its scaling undone through its μ_D, and the mean that its ĝ must have."""
    law, g = NoisyGradient(sigma), _GRADIENTS[gradient](n)
    draw, batch = _directions(law, g, 1 / law_constant(law, n)), batch_for(n)
    at = {**_symbols(law, g), "sigma": 1 + sigma**2}
    yield Sampled(lambda r, k: np.abs(draw(r, k) @ g), batch, 0.0, at=at, claim="nsgd.mean")
    yield Sampled(lambda r, k: norm(draw(r, k)) ** 2, batch, 0.0, at=at, claim="nsgd.gamma")
    yield Agreement("E⟨g, ĝ⟩ is ‖g‖", lambda r, k: draw(r, k) @ g, norm(g), batch)
