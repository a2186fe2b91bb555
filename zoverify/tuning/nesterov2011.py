"""The methods of Nesterov's paper and its baselines, with the parameters of its theorems."""

import math
from typing import TypedDict, Unpack

from bounds.nesterov2011 import accelerated, nonconvex, nonsmooth, smooth
from bounds.numeric import evaluate
from zoverify.core.inputs import InputError, require_positive
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.estimators.gaussian import Difference, GaussianEstimator
from zoverify.estimators.random_coordinate import RandomCoordinate
from zoverify.methods.descent import Descent
from zoverify.methods.fast_gradient import FastGradient
from zoverify.methods.steps import Steps
from zoverify.problems.problem import Problem


class SearchOptions(TypedDict, total=False):
    """The options of RS and SS."""

    step: float | None
    decay: float
    mu: float | None
    difference: Difference


def symbols(problem: Problem) -> dict[str, float]:
    """Return the constants that the problem has, under the paper's names."""
    values = {
        "n": problem.n,
        "L0": problem.lipschitz,
        "L1": problem.smoothness,
        "L2": problem.hessian_lipschitz,
        "L": (problem.stochastic or problem).lipschitz,
        "tau": problem.strong_convexity,
        "R": None if problem.x_star is None else problem.radius,
        "gap0": None if problem.f_star is None else float(problem.gap(problem.x0)),
    }
    return {name: value for name, value in values.items() if value is not None}


def _lipschitz(problem: Problem) -> float:
    """Return L₀. Where there is none, the size of a gradient within R of x* stands in for it."""
    noise = problem.stochastic
    if (constant := (noise or problem).lipschitz) is not None:
        return constant
    what = "a Lipschitz constant (or the option 'step')"
    local = problem.lipschitz or problem.known(problem.smoothness, what) * problem.radius
    return local + (math.sqrt(problem.known(noise.variance, what)) if noise else 0.0)


def _smoothness(problem: Problem, given: float | None = None) -> float:
    return problem.known(problem.smoothness, "a Lipschitz gradient") if given is None else given


def _nonsmooth_constants(problem: Problem, iterations: int, decay: float) -> dict[str, float]:
    """Return the arguments of a step formula. A decreasing step starts where N = 0 would."""
    horizon = 0 if decay else iterations
    return {"n": problem.n, "L0": _lipschitz(problem), "R": problem.radius, "N": horizon}


def _unconstrained(problem: Problem, name: str) -> None:
    if problem.domain is not None:
        raise InputError(f"{name} needs a problem without constraints; 'rs' projects")


def rs(problem: Problem, iterations: int, **options: Unpack[SearchOptions]) -> Descent:
    """Return RS, with μ = 0 and the step (42), or for μ > 0 the step (47).

    `decay` = ½ gives (45). On a nonconvex problem it is the scheme (66), with the step of (68) if
    the problem is smooth, and otherwise the tuned step for ε = L₀R/100.
    """
    step, decay, mu = options.get("step"), options.get("decay", 0.0), options.get("mu")
    if not problem.convex and problem.smoothness is not None and step is None:
        step = nonconvex.eq68.prescribe("h", n=problem.n, L1=problem.smoothness)
    if step is None:
        at = _nonsmooth_constants(problem, iterations, decay)
        if problem.convex:
            step = (nonsmooth.eq47 if mu else nonsmooth.eq43).prescribe("h", **at)
        else:
            eps = at["L0"] * (mu * math.sqrt(problem.n) if mu else at["R"] / 100)
            mu = nonconvex.eq69_tuned.prescribe("mu", eps=eps, **at)
            step = nonconvex.eq69_tuned.prescribe("h", eps=eps, **at)
    estimator = GaussianEstimator(
        0.0 if mu is None else mu, options.get("difference", "forward"), problem.metric
    )
    return Descent(estimator, Steps(step, decay), problem.domain)


def accuracy_47(n: int, lipschitz: float, radius: float, iterations: int) -> float:
    """Return the ε for which (47) prescribes this many iterations. Its N is a multiple of ε⁻²."""
    at_one = float(
        evaluate(nonsmooth.ITERATIONS_47, {"n": n, "L0": lipschitz, "R": radius, "eps": 1})
    )
    return math.sqrt(at_one / max(iterations, 1))


def ss(problem: Problem, iterations: int, **options: Unpack[SearchOptions]) -> Descent:
    """Return SS, with the μ and step of (47) for the accuracy that the iterations allow."""
    if options.get("mu") is None:
        at = _nonsmooth_constants(problem, iterations, decay=0.0)
        eps = accuracy_47(problem.n, at["L0"], at["R"], iterations)
        if problem.lipschitz is None:
            # The stand-in for L₀ holds only near x*, so a difference must not reach far.
            eps = min(eps, at["L0"] * at["R"])
        mu = nonsmooth.eq47.prescribe("mu", n=problem.n, L0=at["L0"], eps=eps) if eps else 0.0
        options["mu"] = mu
    return rs(problem, iterations, **options)


def rg(
    problem: Problem,
    _iterations: int,
    *,
    step: float | None = None,
    mu: float = 0.0,
    difference: Difference = "forward",
) -> Descent:
    """Return RG, with the step (55)."""
    _unconstrained(problem, "rg")
    if step is None:
        step = smooth.thm8_convex.prescribe("h", n=problem.n, L1=_smoothness(problem))
    return Descent(GaussianEstimator(mu, difference, problem.metric), Steps(step))


def fg(
    problem: Problem,
    _iterations: int,
    *,
    mu: float = 0.0,
    difference: Difference = "forward",
    smoothness: float | None = None,
    strong_convexity: float | None = None,
    gamma0: float | None = None,
    step: float | None = None,
) -> FastGradient:
    """Return FG, with the hₙ and θₙ of section 6, and γ₀ = L₁. Any step h has θ = h²L₁."""
    _unconstrained(problem, "fg")
    L1 = _smoothness(problem, smoothness)
    if step is not None:
        require_positive("step", step)
    return FastGradient(
        GaussianEstimator(mu, difference, problem.metric),
        h=step or accelerated.thm9.prescribe("h", n=problem.n, L1=L1),
        theta=step**2 * L1 if step else accelerated.thm9.prescribe("theta", n=problem.n, L1=L1),
        gamma0=L1 if gamma0 is None else gamma0,
        tau=problem.strong_convexity if strong_convexity is None else strong_convexity,
    )


def random_coordinate(problem: Problem, iterations: int, *, step: float | None = None) -> Descent:
    """Return the method (48), with the step that minimises its bound."""
    if not problem.metric.is_identity:
        raise InputError("random-coordinate needs the identity metric")
    if step is None:
        step = nonsmooth.eq48.prescribe("h", **_nonsmooth_constants(problem, iterations, 0.0))
    return Descent(RandomCoordinate(), Steps(step), problem.domain)


def subgradient(
    problem: Problem, _iterations: int, *, step: float | None = None, decay: float = 0.5
) -> Descent:
    """Return the subgradient method, with hₖ = R/(L₀√(k + 1))."""
    first = problem.radius / _lipschitz(problem) if step is None else step
    return Descent(ExactGradient(problem.metric), Steps(first, decay), problem.domain)


def gd(problem: Problem, _iterations: int, *, step: float | None = None) -> Descent:
    """Return the gradient method, with h = 1/L₁."""
    size = 1 / _smoothness(problem) if step is None else step
    return Descent(ExactGradient(problem.metric), Steps(size), problem.domain)


def fgm(
    problem: Problem,
    _iterations: int,
    *,
    smoothness: float | None = None,
    strong_convexity: float | None = None,
    gamma0: float | None = None,
) -> FastGradient:
    """Return the fast gradient method: (60) with exact gradients and h = θ = 1/L₁."""
    _unconstrained(problem, "fgm")
    L1 = _smoothness(problem, smoothness)
    require_positive("smoothness", L1)
    tau = problem.strong_convexity if strong_convexity is None else strong_convexity
    first = L1 if gamma0 is None else gamma0
    return FastGradient(ExactGradient(problem.metric), 1 / L1, 1 / L1, first, tau)


METHODS = {
    "rs": rs,
    "ss": ss,
    "rg": rg,
    "fg": fg,
    "random-coordinate": random_coordinate,
    "subgradient": subgradient,
    "gd": gd,
    "fgm": fgm,
}
