"""The library's methods and oracles as formulas. These are trusted, as parts of readings."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from zoverify.core.queries import Asking
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.estimators.gaussian import Difference, GaussianEstimator
from zoverify.methods.descent import Descent
from zoverify.methods.fast_gradient import FastGradient, FastState
from zoverify.methods.random_stop import RandomStop
from zoverify.proofs.kernel.atoms import Term
from zoverify.proofs.kernel.runs import Recipe, assembled, called
from zoverify.proofs.kernel.stand_ins import StandIn
from zoverify.proofs.kernel.terms import STEP, draw, project

# The direction and the sample of one call of an oracle, and those of iteration i.
U, SAMPLE = draw("gaussian", 0), draw("sample", 0)
U_I, SAMPLE_I = draw("gaussian", 0, STEP), draw("sample", 0, STEP)


def oracle(x: Term, mu: Term, difference: Difference = "forward", *, noisy: bool = False) -> Term:
    """Return the Gaussian oracle at x, as a function of `U` and `SAMPLE`."""

    def code(rng: Any, x: Any, mu: Any) -> Any:
        return assembled(GaussianEstimator, mu=mu, difference=difference).gradient(x, rng)

    return called(code, x, mu, noisy=noisy)


class _Feasible:
    """Any closed convex set."""

    def project(self, x: StandIn, _metric: object) -> StandIn:
        return x.tape.wrap(project(x.term))


def _descent(steps: Any, mu: Any = None, domain: Any = None) -> Descent:
    return Descent(
        ExactGradient() if mu is None else assembled(GaussianEstimator, mu=mu), steps, domain
    )


def _projected(steps: Any, mu: Any) -> Descent:
    return _descent(steps, mu, _Feasible())


def _random_stop(steps: Any, curvature: Any, mu: Any = None) -> RandomStop:
    return assembled(RandomStop, descent=_descent(steps, mu), curvature=curvature)


class _Watched(NamedTuple):
    """The state of FG, the α, β and λ that led to it, and the ψ and C of its analysis."""

    x: Any
    v: Any
    gamma: Any
    alpha: Any = 0
    beta: Any = 0
    lam: Any = 0
    psi: Any = 1
    C: Any = 0


@dataclass(frozen=True)
class _Watching:
    """Runs FG, and keeps ψₖ = Π(1 − αᵢ) and Cₖ = 1 + (1 − αₖ₋₁)Cₖ₋₁ beside it."""

    method: FastGradient

    def start(self, x0: Any, rng: Any) -> Asking[_Watched]:
        return _Watched(*(yield from self.method.start(x0, rng)))

    def step(self, state: _Watched, k: Any, rng: Any) -> Asking[_Watched]:
        alpha, beta, lam, _ = self.method.coefficients(state.gamma)
        x, v, gamma = yield from self.method.step(FastState(*state[:3]), k, rng)
        kept = 1 - alpha
        return _Watched(x, v, gamma, alpha, beta, lam, kept * state.psi, 1 + kept * state.C)


def _fast(mu: Any, **options: Any) -> _Watching:
    estimator = assembled(GaussianEstimator, mu=mu)
    return _Watching(assembled(FastGradient, estimator=estimator, **options))


# Without `mu` a descent takes gradients.
DESCENT = Recipe("descent", _descent)
PROJECTED = Recipe("projected descent", _projected)
NOISY_PROJECTED = Recipe("projected stochastic descent", _projected, noisy=True)
RANDOM_STOP = Recipe("stochastic descent with a random stop", _random_stop, noisy=True)
FAST = Recipe("the fast gradient scheme", _fast)
