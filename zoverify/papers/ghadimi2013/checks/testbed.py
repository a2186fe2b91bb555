"""How the paper's symbols are read off a problem, and what its experiments share."""

import math
from functools import partial
from typing import Any

import numpy as np

from bounds import Statement, traits
from bounds.ghadimi2013.steps import RSG, RSGF, Rule
from zoverify.core.arrays import Array, dot
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.measurements import At
from zoverify.evidence.quantities import MEAN_GAP, Quantity
from zoverify.evidence.runs import Indices
from zoverify.evidence.testbed import Testbed
from zoverify.exact import formulas
from zoverify.methods.two_phase import TwoPhase
from zoverify.problems.gain import with_gain
from zoverify.problems.problem import Field, Problem
from zoverify.tuning import ghadimi2013 as tuning

Values = dict[str, float]

# D̃ as a multiple of the best one, and μ as a share of the largest that is allowed.
GUESS = real(1.0, 0.2, 5.0, search=(1e-2, 1e2))
SHARE = real(1.0, 0.1, search=(1e-2, 1.0))
GAIN = real(0.0, 0.5, 3.0, search=(1e-2, 10.0))
GAINED: list[Parameters] = [
    {"problem": "huber", "n": 8, "gain": 3.0},
    {"problem": "log-sum-exp", "gain": 0.5},
]
# Functions whose gradient at the start is nearly as long as their gap allows, so that a run of
# affordable length must leave it: a quadratic, a lopsided one, and one that is not convex.
STEEP = ("sphere", "pieces(knots=0 levels=0.25:1)", "pieces(knots=-0.3:-0.1 levels=1:-0.4:1)")
QUADRATICS = choice("sphere", "ellipsoid", "nesterov-quadratic")
ISOTROPIC = choice("gaussian", "none", "bounded", "heavy")


def is_zeroth_order(statement: Statement) -> bool:
    """Tell whether a statement is about the methods of section 3."""
    return traits.SMOOTH_SAMPLES in statement.hypotheses


def is_about_the_gap(statement: Statement) -> bool:
    """Tell whether a statement bounds f − f*, and not ‖∇f‖²."""
    return traits.CONVEX in statement.hypotheses


def rule_of(statement: Statement) -> Rule:
    """Return the steps and stopping law of a statement's method."""
    return RSGF if is_zeroth_order(statement) else RSG


def symbols(problem: Problem, zeroth_order: bool = True) -> Values:
    """Return the constants that a smooth problem has, under the paper's names."""
    L = problem.known(tuning.smoothness_of(problem, zeroth_order), "a Lipschitz gradient")
    variance = problem.stochastic.variance if problem.stochastic else None
    values = {"n": problem.n, "L": L, "sigma": math.sqrt(variance or 0.0)}
    if problem.f_star is not None:
        values["D_f"] = tuning.value_radius(problem, L)
    if problem.x_star is not None:
        values["D_X"] = problem.radius
    return values


TESTBED = Testbed(symbols)
# An experiment of real runs on every problem, and one on a single case unless it gives other axes.
on_all = partial(TESTBED.experiment, gain=GAIN, crossed=1, search=0.5)
on_one = partial(
    TESTBED.experiment,
    problem=choice("sphere"),
    n=integer(1),
    start=real(1.0),
    f_scale=real(1.0),
    x_scale=real(1.0),
    noise=choice("none"),
    search=0,
)


def gained(problem: Problem, gain: float) -> Problem:
    """Lay multiplicative noise over a problem that has no other and that is Lipschitz."""
    suits = gain > 0 and problem.stochastic is None and problem.lipschitz is not None
    return with_gain(problem, gain) if suits else problem


def squared_gradient(problem: Problem) -> Field:
    """Return x ↦ ‖∇f(x)‖²."""

    def square(x: Array) -> Array:
        g = problem.gradient(x)
        return dot(g, g)

    return square


def starts_beyond(problem: Problem, threshold: float) -> float:
    """Return the probability that ‖∇f‖² reaches a threshold, for a method that never moves."""
    return float(squared_gradient(problem)(problem.x0) >= threshold)


def quantity(statement: Statement) -> Quantity:
    """Return what a rate bounds: the mean over R of f − f*, or of ‖∇f‖²/L."""

    def stationarity(problem: Problem) -> Field:
        square, L = squared_gradient(problem), symbols(problem, is_zeroth_order(statement))["L"]
        return lambda x: square(x) / L

    return MEAN_GAP if is_about_the_gap(statement) else Quantity(stationarity, "mean")


def first_error(statement: Statement, problem: Problem) -> float:
    """Return what a rate bounds, at the start."""
    return float(quantity(statement).of(problem)(problem.x0))


def stopping_weights(statement: Statement, at: Values, steps: Array) -> Array:
    """Return the numerators of (2.3) or (3.15), up to a common factor."""
    return steps * (1 - formulas.evaluate(rule_of(statement).curvature, at) * steps)


def constants(statement: Statement, problem: Problem, guess: float = 1.0) -> Values:
    """Return a problem's symbols with D̃, which is `guess` times the best one unless that is 0."""
    at = symbols(problem, is_zeroth_order(statement))
    return {**at, "D": guess * (at["D_X" if is_about_the_gap(statement) else "D_f"] or 1.0)}


def prescribed(statement: Statement, name: str, at: Values) -> float:
    """Return a parameter of a statement whose formula needs no other. Floats keep search quick."""
    (formula,) = (f for symbol, f in statement.parameters.items() if symbol.name == name)
    return float(formulas.evaluate(formula, at))


def with_iterations(statement: Statement, at: Values, iterations: int, share: float) -> Values:
    """Add N, and for a gradient-free method a share of the largest μ that is allowed."""
    at = {**at, "N": iterations}
    return at | (
        {"mu": share * prescribed(statement, "mu", at)} if is_zeroth_order(statement) else {}
    )


def by_name(name: str, problem: Problem, at: Values, **options: object) -> Any:
    """Return the method that users get under a name, or with a μ its gradient-free form."""
    if "mu" in at:
        name = "md-sa-gf" if name == "md-sa" else name.replace("rsg", "rsgf")
        options["mu"] = at["mu"]
    return tuning.METHODS[name](problem, int(at["N"]), **{"radius": at["D"], **options})


def two_phase(problem: Problem, at: Values) -> TwoPhase:
    """Return 2-RSG or 2-RSGF with the S and T in `at`."""
    method: TwoPhase = by_name("2-rsg", problem, at, candidates=int(at["S"]), samples=int(at["T"]))
    return method


def at_the_end(at: Values) -> At:
    """Return the symbols of a measurement with one column, which is taken at x_N."""
    return {**at, "N": [at["N"]]}


def last(at: Values) -> Indices:
    """Return the index of x_N among the states of a run, which begin with x₁."""
    return np.array([int(at["N"]) - 1])
