"""Nesterov's accelerated scheme (60): FG, and with exact gradients the fast gradient method."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.queries import Asking, given
from zoverify.estimators import Estimator


class Coefficients(NamedTuple):
    """αₖ, βₖ, λₖ and γₖ₊₁."""

    alpha: float
    beta: float
    lam: float
    gamma: float


class FastState(NamedTuple):
    """xₖ, vₖ and γₖ."""

    x: Array
    v: Array
    gamma: float


@dataclass(frozen=True)
class FastGradient:
    """The scheme (60), with step h, coefficient θ, first γ and convexity parameter τ."""

    estimator: Estimator
    h: float
    theta: float
    gamma0: float
    tau: float = 0.0

    def __post_init__(self) -> None:
        require_positive("step", self.h)
        require_positive("theta", self.theta)
        require_positive("gamma0", self.gamma0)
        require_positive("strong_convexity", self.tau, or_zero=True)
        if self.gamma0 < self.tau:
            raise InputError(f"gamma0 must be at least the convexity parameter, {self.tau}")

    def coefficients(self, gamma: float) -> Coefficients:
        """Do steps (a) and (b), given γₖ."""
        theta, tau = self.theta, self.tau
        # The positive root of α²/θ = (1 − α)γ + ατ, in the form that does not cancel.
        b = theta * (gamma - tau)
        alpha = 2 * theta * gamma / (b + (b * b + 4 * theta * gamma) ** 0.5)
        following = alpha**2 / theta
        beta = alpha * gamma / (gamma + alpha * tau)
        return Coefficients(alpha, beta, alpha * tau / following, following)

    def schedule(self, iterations: int) -> Iterator[Coefficients]:
        """Yield the coefficients of the first iterations. They do not depend on the run."""
        gamma = self.gamma0
        for _ in range(iterations):
            yield (current := self.coefficients(gamma))
            gamma = current.gamma

    def start(self, x0: Array, _rng: Generator) -> Asking[FastState]:
        """Start with v₀ = x₀."""
        return given(FastState(x0, x0, self.gamma0))

    def step(self, state: FastState, _k: int, rng: Generator) -> Asking[FastState]:
        """Do one iteration."""
        alpha, beta, lam, gamma = self.coefficients(state.gamma)
        y = (1 - beta) * state.x + beta * state.v
        g = yield from self.estimator.step(y, 1.0, rng)
        v = (1 - lam) * state.v + lam * y - self.theta / alpha * g
        return FastState(y - self.h * g, v, gamma)
