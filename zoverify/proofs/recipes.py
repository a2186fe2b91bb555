"""The library's methods and oracles as formulas. These are trusted, as parts of readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cache, partial
from typing import NamedTuple, TypeVar

from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.metric import IDENTITY, Metric
from zoverify.core.queries import Asking, resolve
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.estimators.gaussian import Difference, GaussianEstimator
from zoverify.methods.descent import Descent
from zoverify.methods.driver import Answering, Method, S, outputs_of
from zoverify.methods.fast_gradient import FastGradient, FastState
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.steps import Steps
from zoverify.program import given
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import require
from zoverify.proofs.kernel.runs import Recipe, first_output
from zoverify.proofs.kernel.terms import STEP, draw

M = TypeVar("M")
# The direction and the sample of one call of an oracle, and those of iteration i.
U, SAMPLE = draw("gaussian", 0), draw("sample", 0)
U_I, SAMPLE_I = draw("gaussian", 0, STEP), draw("sample", 0, STEP)


def assembled(kind: type[M], **values: object) -> M:
    """Make a dataclass without its checks of input, which want floats and not formulas."""
    made = object.__new__(kind)
    for name in (own.name for own in fields(kind)):  # type: ignore[arg-type]
        object.__setattr__(made, name, values.pop(name) if name in values else getattr(kind, name))
    require(not values, f"{kind.__name__} has no option {', '.join(values)}")
    return made


def of_method(
    name: str, make: Callable[..., Method[S]], *, noisy: bool = False, perturbed: bool = False
) -> Recipe:
    """Return the recipe of one of the library's methods, which `make` makes from parameters."""
    return Recipe(name, lambda **values: partial(outputs_of, make(**values)), noisy, perturbed)


def _estimates(own: GaussianEstimator, f: Answering, x: Array, rng: Generator) -> Iterator[Array]:
    while True:
        yield resolve(own.gradient(x, rng), f.answer)


@cache
def _oracle(difference: Difference, noisy: bool) -> Recipe:
    def make(mu: float) -> Callable[..., Iterator[Array]]:
        return partial(_estimates, assembled(GaussianEstimator, mu=mu, difference=difference))

    return Recipe("the Gaussian oracle", make, noisy)


def oracle(x: Term, mu: Term, difference: Difference = "forward", *, noisy: bool = False) -> Term:
    """Return the Gaussian oracle at x, as a function of `U` and `SAMPLE`."""
    return first_output(_oracle(difference, noisy)(mu=mu), x)


class _Feasible:
    """Any closed convex set."""

    def project(self, x: Array, metric: Metric = IDENTITY) -> Array:
        del metric
        return given.projection(x)


def _descent(steps: Steps, mu: float | None = None, domain: _Feasible | None = None) -> Descent:
    estimator = ExactGradient() if mu is None else assembled(GaussianEstimator, mu=mu)
    return Descent(estimator, steps, domain)


def _projected(steps: Steps, mu: float) -> Descent:
    return _descent(steps, mu, _Feasible())


def _random_stop(steps: Steps, curvature: float, mu: float | None = None) -> RandomStop:
    return assembled(RandomStop, descent=_descent(steps, mu), curvature=curvature)


class _Watched(NamedTuple):
    """The state of FG, the α, β and λ that led to it, and the ψ and C of its analysis."""

    x: Array
    v: Array
    gamma: float
    alpha: float = 0.0
    beta: float = 0.0
    lam: float = 0.0
    psi: float = 1.0
    C: float = 0.0


@dataclass(frozen=True)
class _Watching:
    """Runs FG, and keeps ψₖ = Π(1 − αᵢ) and Cₖ = 1 + (1 − αₖ₋₁)Cₖ₋₁ beside it."""

    method: FastGradient

    def start(self, x0: Array, rng: Generator) -> Asking[_Watched]:
        return _Watched(*(yield from self.method.start(x0, rng)))

    def step(self, state: _Watched, k: int, rng: Generator) -> Asking[_Watched]:
        alpha, beta, lam, _ = self.method.coefficients(state.gamma)
        x, v, gamma = yield from self.method.step(FastState(*state[:3]), k, rng)
        kept = 1 - alpha
        return _Watched(x, v, gamma, alpha, beta, lam, kept * state.psi, 1 + kept * state.C)


def _fast(mu: float, **options: float) -> _Watching:
    estimator = assembled(GaussianEstimator, mu=mu)
    return _Watching(assembled(FastGradient, estimator=estimator, **options))


# Without `mu` a descent takes gradients.
DESCENT = of_method("descent", _descent)
PROJECTED = of_method("projected descent", _projected)
NOISY_PROJECTED = of_method("projected stochastic descent", _projected, noisy=True)
RANDOM_STOP = of_method("stochastic descent with a random stop", _random_stop, noisy=True)
FAST = of_method("the fast gradient scheme", _fast)
