"""The methods of Ghadimi and Lan, with the parameters of Corollaries 2.2 and 3.3."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypedDict, Unpack

from bounds.ghadimi2013 import steps as formulas
from bounds.ghadimi2013 import symbols
from bounds.ghadimi2013.steps import Policy
from bounds.numeric import evaluate
from zoverify.core.domains import Domain
from zoverify.core.inputs import InputError, require_choice, require_count, require_positive
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.methods.averaging import Averaging
from zoverify.methods.capped_steps import CappedSteps
from zoverify.methods.descent import Descent
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.steps import Steps
from zoverify.methods.two_phase import Selection, TwoPhase
from zoverify.problems.problem import Problem
from zoverify.tuning import Tuner

# The S of section 4.1, which (2.24) prescribes for Λ = 1/16.
CANDIDATES = 5


class Constants(NamedTuple):
    """What sets the steps of RSG and RSGF: L, σ and D̃."""

    smoothness: float
    sigma: float
    radius: float


class Options(TypedDict, total=False):
    """The options of every method here. A constant `step` replaces the policy and the constants."""

    step: float | None
    policy: Policy
    mu: float | None
    smoothness: float | None
    sigma: float | None
    radius: float | None


def smoothness_of(problem: Problem, zeroth_order: bool) -> float | None:
    """Return L, which in section 3 must serve for every F(·, ξ), where one does."""
    noise = problem.stochastic
    return (noise.smoothness if zeroth_order and noise else None) or problem.smoothness


def value_radius(problem: Problem, smoothness: float) -> float:
    """Return D_f of (2.5)."""
    return math.sqrt(2 * float(problem.gap(problem.x0)) / smoothness)


def smoothing_parameter(n: int, radius: float, iterations: int) -> float:
    """Return the largest μ that (3.25) allows, given D_f."""
    return float(evaluate(formulas.MU_325, {"n": n, "D_f": radius, "N": max(iterations, 1)}))


def random_stop(
    n: int,
    iterations: int,
    constants: Constants,
    *,
    mu: float | None,
    policy: Policy = "constant",
    domain: Domain | None = None,
) -> RandomStop:
    """Return RSGF with this μ, or for None RSG, from constants that are known or estimated."""
    require_choice("policy", policy, formulas.POLICIES)
    L, sigma, radius = constants
    require_positive("smoothness", L)
    require_positive("sigma", sigma, or_zero=True)
    require_positive("radius", radius)
    rule = formulas.RSG if mu is None else formulas.RSGF
    at = {"n": n, "L": L, "sigma": sigma, "D": radius, "N": max(iterations, 1), "k": 1}
    steps = Steps(cap := float(evaluate(rule.cap, at)))
    if sigma > 0:
        first = float(evaluate(rule.factor * formulas.POLICIES[policy], at))
        power = float(formulas.POLICIES[policy].as_coeff_exponent(symbols.k)[1])
        steps = CappedSteps(first, max(-power, 0.0), max(power, 0.0), cap)
    return RandomStop(descent(steps, mu, domain), float(evaluate(rule.curvature, at)))


def descent(steps: Steps, mu: float | None, domain: Domain | None = None) -> Descent:
    """Return the recursion (3.13) with this μ, or for None (2.2)."""
    if mu is None:
        return Descent(ExactGradient(), steps, domain)
    require_positive("mu", mu)
    return Descent(GaussianEstimator(mu), steps, domain)


@dataclass(frozen=True)
class _Given:
    """A problem's constants, unless options override them. Each is read only if it is needed."""

    problem: Problem
    zeroth_order: bool
    smoothness: float | None
    sigma: float | None
    radius: float | None

    def read_smoothness(self) -> float:
        given, own = self.smoothness, smoothness_of(self.problem, self.zeroth_order)
        L = self.problem.known(own if given is None else given, "the option 'smoothness'")
        require_positive("smoothness", L)
        return L

    def read_sigma(self) -> float:
        noise = self.problem.stochastic
        if self.sigma is not None or noise is None:
            return 0.0 if self.sigma is None else self.sigma
        return math.sqrt(self.problem.known(noise.variance, "the option 'sigma'"))

    def read_radius(self) -> float:
        if self.radius is not None:
            require_positive("radius", self.radius)
            return self.radius
        self.problem.known(self.problem.f_star, "a minimum (or the option 'radius')")
        return value_radius(self.problem, self.read_smoothness())


def _tuned(
    zeroth_order: bool, problem: Problem, iterations: int, **options: Unpack[Options]
) -> RandomStop:
    """Return RSGF with (3.24), (3.15) and (3.25), or RSG with (2.13) and (2.3), for D̃ = D_f."""
    step, mu, policy = options.get("step"), options.get("mu"), options.get("policy", "constant")
    problem.require_plain("this method")
    if mu is not None and not zeroth_order:
        raise InputError("a first-order method has no option 'mu'; 'rsgf' has")
    given = _Given(
        problem,
        zeroth_order,
        options.get("smoothness"),
        options.get("sigma"),
        options.get("radius"),
    )
    if zeroth_order and mu is None:
        mu = smoothing_parameter(problem.n, given.read_radius(), iterations)
    if step is None:
        constants = Constants(given.read_smoothness(), given.read_sigma(), given.read_radius())
        return random_stop(problem.n, iterations, constants, mu=mu, policy=policy)
    if policy != "constant":
        raise InputError(f"the option 'step' is constant, so it excludes the policy {policy!r}")
    return RandomStop(descent(Steps(step), mu))


def _averaged(
    zeroth_order: bool, problem: Problem, iterations: int, **options: Unpack[Options]
) -> Averaging:
    """Return MD-SA-GF or MD-SA: the mean of the trajectory of RSGF or RSG."""
    return Averaging(_tuned(zeroth_order, problem, iterations, **options).descent)


def two_phase(
    inner: RandomStop,
    iterations: int,
    *,
    one_trajectory: bool = False,
    candidates: int = CANDIDATES,
    samples: int | None = None,
    selection: Selection = "gradient",
) -> TwoPhase:
    """Add the second phase. By default T is half the iterations spent on one candidate."""
    require_count("candidates", candidates)
    if samples is None:
        samples = max(iterations // (2 * candidates if one_trajectory else 2), 1)
    return TwoPhase(inner, max(iterations, 1), candidates, samples, selection, one_trajectory)


def _selecting(
    zeroth_order: bool,
    one_trajectory: bool,
    problem: Problem,
    iterations: int,
    *,
    candidates: int = CANDIDATES,
    samples: int | None = None,
    selection: Selection = "gradient",
    **options: Unpack[Options],
) -> TwoPhase:
    """Return a two-phase method, each of whose trajectories takes `iterations` steps."""
    return two_phase(
        _tuned(zeroth_order, problem, iterations, **options),
        iterations,
        one_trajectory=one_trajectory,
        candidates=candidates,
        samples=samples,
        selection=selection,
    )


METHODS: dict[str, Tuner] = {
    "rsg": partial(_tuned, False),
    "2-rsg": partial(_selecting, False, False),
    "2-rsg-v": partial(_selecting, False, True),
    "md-sa": partial(_averaged, False),
    "rsgf": partial(_tuned, True),
    "2-rsgf": partial(_selecting, True, False),
    "2-rsgf-v": partial(_selecting, True, True),
    "md-sa-gf": partial(_averaged, True),
}
