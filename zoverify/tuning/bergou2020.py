"""STP, its first-order forms and DSRM, with the parameters of Bergou, Gorbunov and Richtárik."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypedDict, Unpack

from numpy.typing import ArrayLike

from bounds.bergou2020 import convex, laws, nonconvex, strongly_convex
from bounds.bergou2020 import symbols as s
from bounds.numeric import evaluate
from zoverify.core.inputs import InputError, require_choice, require_positive
from zoverify.estimators import search_laws
from zoverify.estimators.search_laws import Basis, Law, NoisyGradient
from zoverify.methods.probabilistic_descent import ProbabilisticDescent
from zoverify.methods.steps import Steps
from zoverify.methods.three_points import FiniteDifference, FromGap, Rule, Scheduled, ThreePoints
from zoverify.problems.problem import Problem

Constants = dict[str, float]

# The laws that have no parameters.
LAWS: dict[str, Law] = {
    "sphere": search_laws.Sphere(),
    "normal": search_laws.Normal(),
    "coordinates": search_laws.Coordinates(),
    "ngd": search_laws.Gradient(),
    "signgd": search_laws.Signs(),
    "nrcd": search_laws.SignedCoordinate(),
}
ZEROTH_ORDER = ("sphere", "normal", "coordinates", "basis")
_MU = {
    search_laws.Sphere: laws.sphere.parameters[s.mu],
    search_laws.Normal: laws.normal.parameters[s.mu],
    search_laws.Coordinates: laws.coordinates.parameters[s.mu],
    search_laws.Basis: laws.basis.parameters[s.mu],
    search_laws.Gradient: laws.MU_FIRST_ORDER["ngd"],
    search_laws.Signs: laws.MU_FIRST_ORDER["signgd"],
    search_laws.SignedCoordinate: laws.MU_FIRST_ORDER["nrcd"],
    search_laws.NoisyGradient: laws.MU_FIRST_ORDER["nsgd"],
}
# Section 7 uses these on problems whose constants are unknown.
_PLAIN_STEP, _PLAIN_DIFFERENCE = 1.0, 1e-4


class StepOptions(TypedDict, total=False):
    """A rule for the steps, and what the rules without a difference take."""

    rule: str
    step: float | None
    f_star: float | None


class Options(StepOptions, total=False):
    """The options of every rule; see `with_law`."""

    mu: float | None
    smoothness: float | None


def law_constant(law: Law, n: int) -> float:
    """Return μ_D."""
    sigma = law.second_moment if isinstance(law, NoisyGradient) else 1.0
    return float(evaluate(_MU[type(law)], {"n": n, "sigma": sigma}))


def constants(problem: Problem, law: Law) -> Constants:
    """Return those of the paper's constants that a problem has, in the norm of a law."""
    at = {"n": problem.n, "mu": law_constant(law, problem.n)}
    at["longest"] = 1.0 if law.bounded else math.inf
    if problem.smoothness is not None:
        at["L"] = problem.smoothness
    if problem.f_star is not None:
        at["gap0"] = float(problem.gap(problem.x0))
        if problem.convex and problem.level_radius is not None and at["gap0"] > 0:
            at["R0"] = law.stretch * problem.level_radius(at["gap0"])
    if problem.strong_convexity > 0:
        at["lam"] = problem.strong_convexity / law.stretch**2
    return at


def _has(at: Constants, *names: str) -> bool:
    return all(at.get(name, 0.0) > 0 for name in names)


def _require(at: Constants, option: str, what: str, *names: str) -> None:
    if not _has(at, *names):
        raise InputError(f"this rule needs the option {option!r}, or a problem with {what}")


def _decreasing(at: Constants, step: float | None = None) -> Rule:
    if step is None:
        step = nonconvex.eq4_3.prescribe("alpha0", **at) if _has(at, "L", "gap0") else _PLAIN_STEP
    return Scheduled(Steps(step, decay=0.5))


def _constant(at: Constants, step: float | None = None) -> Rule:
    if step is None:
        _require(at, "step", "a Lipschitz gradient and a start above its minimum", "L", "gap0")
        # With its best step, Theorem 4.2 asks for a multiple of ε⁻² steps.
        best = nonconvex.STEPS_4_4.subs(nonconvex.thm4_2.parameters)
        eps = math.sqrt(float(evaluate(best, {**at, "eps_g": 1})) / (at["K"] + 1))
        step = float(evaluate(nonconvex.thm4_2.parameters[s.alpha], {**at, "eps_g": eps}))
    return Scheduled(Steps(step))


def _gap(at: Constants, step: float | None = None, f_star: float | None = None) -> Rule:
    if step is None:
        _require(at, "step", "a Lipschitz gradient and convex, bounded level sets", "L", "R0")
        step = convex.thm5_3.prescribe("factor", **at)
    return FromGap(step, _minimum(at, f_star))


def _root_gap(at: Constants, step: float | None = None, f_star: float | None = None) -> Rule:
    if step is None:
        _require(at, "step", "a Lipschitz gradient and strong convexity", "L", "lam")
        step = strongly_convex.thm6_2.prescribe("alpha", gap=1.0, **at)
    return FromGap(step, _minimum(at, f_star), power=0.5)


def _minimum(at: Constants, f_star: float | None) -> float:
    if f_star is None and "f_star" not in at:
        raise InputError("this rule needs the option 'f_star', or a problem with a known minimum")
    return at["f_star"] if f_star is None else f_star


def _difference(at: Constants, mu: float | None = None, smoothness: float | None = None) -> Rule:
    if smoothness is not None:
        require_positive("smoothness", smoothness)
        at = {**at, "L": smoothness}
    _require(at, "smoothness", "a Lipschitz gradient", "L")
    if mu is None and _has(at, "R0") and at["longest"] <= 1:
        mu = convex.thm5_5.prescribe("t", eps=float(evaluate(convex.ACCURACY_5_5, at)), **at)
    return FiniteDifference(at["L"], _PLAIN_DIFFERENCE if mu is None else mu)


_RULES: dict[str, tuple[Callable[..., Rule], tuple[str, ...]]] = {
    "decreasing": (_decreasing, ("step",)),
    "constant": (_constant, ("step",)),
    "gap": (_gap, ("step", "f_star")),
    "root-gap": (_root_gap, ("step", "f_star")),
    "finite-difference": (_difference, ("mu", "smoothness")),
}


def with_law(
    law: Law, problem: Problem, iterations: int, **options: Unpack[Options]
) -> ThreePoints:
    """Return STP with any law of directions.

    ========================  ===================================  ===========================
    rule                      αₖ                                   default
    ========================  ===================================  ===========================
    ``decreasing``            step/√(k + 1)                        (4.3), or 1 without L and f*
    ``constant``              step                                 Theorem 4.2
    ``gap``                   step·(f(xₖ) − f_star)                Theorem 5.3
    ``root-gap``              step·√(f(xₖ) − f_star)               Theorem 6.2
    ``finite-difference``     the slope over mu, ÷ smoothness      Theorem 5.5, or mu = 1e-4
    ========================  ===================================  ===========================

    Where a theorem has a target ε, it is the least that the iterations allow.
    """
    problem.require_plain("this method")
    rule = options.pop("rule", "decreasing")
    require_choice("rule", rule, _RULES)
    make, known = _RULES[rule]
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        require_choice(f"option of the rule {rule!r}:", name, known)
    at = {**constants(problem, law), "K": iterations}
    at |= {} if problem.f_star is None else {"f_star": problem.f_star}
    return ThreePoints(make(at, **given), law)


def stp(
    problem: Problem,
    iterations: int,
    *,
    law: str = "sphere",
    basis: ArrayLike | None = None,
    probabilities: ArrayLike | None = None,
    **options: Unpack[Options],
) -> ThreePoints:
    """Return STP with a law of Lemma 3.4, and a rule as in `with_law`.

    The law ``basis`` takes the rows of `basis` with their `probabilities`.
    """
    require_choice("law", law, ZEROTH_ORDER)
    if law != "basis" and (basis is not None or probabilities is not None):
        raise InputError("the options 'basis' and 'probabilities' need law='basis'")
    chosen = Basis.of(problem.n, basis, probabilities) if law == "basis" else LAWS[law]
    return with_law(chosen, problem, iterations, **options)


def nsgd(
    problem: Problem, iterations: int, *, sigma: float = 1.0, **options: Unpack[StepOptions]
) -> ThreePoints:
    """Return STP along the normalised gradient plus noise of length about `sigma`."""
    return with_law(NoisyGradient(sigma), problem, iterations, **options)


def dsrm(
    problem: Problem,
    _iterations: int,
    *,
    step: float = 1.0,
    expand: float = 2.0,
    shrink: float = 0.5,
    forcing: float = 1.0,
) -> ProbabilisticDescent:
    """Return DSRM, with the parameters of section 7."""
    problem.require_plain("this method")
    return ProbabilisticDescent(step, expand, shrink, forcing)


METHODS = {
    "stp": stp,
    **{name: partial(with_law, LAWS[name]) for name in ("ngd", "signgd", "nrcd")},
    "nsgd": nsgd,
    "dsrm": dsrm,
}
