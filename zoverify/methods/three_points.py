"""The stochastic three points method, STP: Algorithm 3.1 of Bergou, Gorbunov and Richtárik."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, scale_rows
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.queries import Asking, Values
from zoverify.estimators.search_laws import Law, Sphere
from zoverify.methods.steps import Steps


class Incumbent(NamedTuple):
    """The best point so far, and its value."""

    x: Array
    fx: Array


def evaluated(x0: Array) -> Asking[Incumbent]:
    """Ask for f(x₀). NaN is kept as +inf, so that any number improves on it."""
    (fx,) = yield Values((x0,))
    return Incumbent(x0, np.fmin(fx, np.inf))


class Rule(Protocol):
    """A rule for the step αₖ."""

    def move(self, law: Law, state: Incumbent, k: int, rng: Generator, /) -> Asking[Array]:
        """Return αₖsₖ, in a new array."""


@dataclass(frozen=True)
class Scheduled:
    """Steps fixed in advance: α₀/√(k + 1) in Theorem 4.1, and constant in 4.2 and 5.2."""

    steps: Steps

    def move(self, law: Law, state: Incumbent, k: int, rng: Generator) -> Asking[Array]:
        """Return αₖsₖ."""
        return law.draw(state.x, self.steps(k), rng)


@dataclass(frozen=True)
class FromGap:
    """αₖ = factor·(f(xₖ) − f*)^power, with the power 1 in Theorem 5.3 and ½ in Theorem 6.2."""

    factor: float
    f_star: float
    power: float = 1.0

    def __post_init__(self) -> None:
        require_positive("step", self.factor)
        require_positive("power", self.power)
        if not (isinstance(self.f_star, Real) and math.isfinite(self.f_star)):
            raise InputError(f"f_star must be a finite number, not {self.f_star!r}")

    def move(self, law: Law, state: Incumbent, _k: int, rng: Generator) -> Asking[Array]:
        """Return αₖsₖ. Until it has seen a finite value, it takes the gap to be 1."""
        gap = np.where(state.fx < np.inf, np.maximum(state.fx - self.f_star, 0.0), 1.0)
        return law.draw(state.x, self.factor * gap**self.power, rng)


@dataclass(frozen=True)
class FiniteDifference:
    """αₖ = |f(xₖ + tsₖ) − f(xₖ)|/(Lt), as in Theorems 5.5 and 6.3. The paper's t is `mu`."""

    smoothness: float
    mu: float

    def __post_init__(self) -> None:
        require_positive("smoothness", self.smoothness)
        require_positive("mu", self.mu)

    def move(self, law: Law, state: Incumbent, _k: int, rng: Generator) -> Asking[Array]:
        """Return αₖsₖ, for one more value. Where the difference is not finite, αₖ is t."""
        s = yield from law.draw(state.x, 1.0, rng)
        (ahead,) = yield Values((state.x + self.mu * s,))
        with np.errstate(invalid="ignore", over="ignore"):
            alpha = np.abs(ahead - state.fx) / (self.smoothness * self.mu)
        return scale_rows(np.where(alpha < np.inf, alpha, self.mu), s)


@dataclass(frozen=True)
class ThreePoints:
    """xₖ₊₁ is the best of xₖ and xₖ ± αₖsₖ. Ties go to xₖ, and then to the plus sign.

    Examples
    --------
    >>> ThreePoints(Scheduled(Steps(0.5, decay=0.5))).law
    Sphere()
    """

    rule: Rule = Scheduled(Steps(1.0, decay=0.5))
    law: Law = field(default_factory=Sphere)

    def start(self, x0: Array, _rng: Generator) -> Asking[Incumbent]:
        """Start at x₀, for one value."""
        return evaluated(x0)

    def step(self, state: Incumbent, k: int, rng: Generator) -> Asking[Incumbent]:
        """Do one iteration, for two values beyond those of the rule."""
        x, fx = state
        move = yield from self.rule.move(self.law, state, k, rng)
        plus, minus = x + move, x - move
        f_plus, f_minus = yield Values((plus, minus))
        if len(x) == 1:
            # The same choice as below, without the overhead of array operations on one number.
            if f_plus[0] < fx[0]:
                state = Incumbent(plus, f_plus)
            return Incumbent(minus, f_minus) if f_minus[0] < state.fx[0] else state
        best = np.fmin(fx, np.fmin(f_plus, f_minus))
        # The sign comes from arithmetic, since np.where mispredicts its branches on coin flips.
        move = scale_rows((2.0 * (f_plus == best) - 1) * (best < fx), move)
        move += x
        return Incumbent(move, best)
