"""Lemmas 2.5 to 2.8: one draw of the estimator, and one iteration, from states of real runs.

The limits given to the samples all follow from (2.12), which `quotient_bound` checks on its own.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, one_step
from zoverify.core.arrays import Array, dot, norm
from zoverify.estimators import directions
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, At, Invariant, Observation, Sampled
from zoverify.evidence.rounding import value_error
from zoverify.exact.mini_batch import largest_coordinate_moment
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.prox import divergence
from zoverify.papers.gorbunov2020.checks.testbed import (
    BATCH,
    N_FROM_8,
    SET_UP,
    TESTBED,
    T,
    constants,
    dual_norm,
    method_for,
    p_norm,
    sampled_rows,
)
from zoverify.papers.gorbunov2020.checks.visits import Visit, visits
from zoverify.problems.noise import with_error
from zoverify.problems.problem import ROUNDING, Problem

_DRAWS = 256


def _squared(visit: Visit, p: float) -> Sampled:
    def draw(rng: Generator, size: int) -> Array:
        quotient, e = visit.estimates(rng, size)
        return (quotient * dual_norm(e, p)) ** 2

    most, rounding = visit.largest, visit.rounding
    return Sampled(draw, _DRAWS, 0.0, most**2, rounding * (2 * most + rounding))


def _bias(visit: Visit) -> Sampled:
    s = visit.state.z - visit.u

    def draw(rng: Generator, size: int) -> Array:
        # ⟨g, e⟩⟨e, s⟩ has the mean ⟨g, s⟩/n, and in its place cancels most of the variance.
        quotient, e = visit.estimates(rng, size)
        return (e @ visit.g - quotient) * (e @ s)

    most, at = visit.bias * float(norm(s)), {"s_p": p_norm(s, visit.at["p"])}
    return Sampled(draw, _DRAWS, -most, most, visit.rounding * norm(s), at=at)


def _error(visit: Visit) -> Sampled:
    gradient = visit.problem.gradient(visit.x)

    def draw(rng: Generator, size: int) -> Array:
        quotient, e = visit.estimates(rng, size)
        return (e @ gradient - quotient) ** 2

    most, rounding = visit.at["deviation"] + visit.bias, visit.rounding
    return Sampled(draw, _DRAWS, 0.0, most**2, rounding * (2 * most + rounding))


def _value_rounding(visit: Visit) -> float:
    """Bound the rounding error of f(yₖ₊₁)."""
    slope = float(norm(visit.problem.gradient(visit.x))) + visit.largest
    length = visit.largest / visit.at["L2"]
    return value_error(visit.problem, visit.x, length) + slope * visit.rounding / visit.at["L2"]


def _gradient_step(visit: Visit) -> Sampled:
    f, longest = visit.problem.value, visit.largest / (2 * visit.at["L2"])
    most = float(norm(visit.problem.gradient(visit.x))) * longest
    return Sampled(
        lambda rng, size: f(visit.x) - f(visit.following(rng, size)[0].x),
        _DRAWS,
        -most - visit.at["L2"] * longest**2 / 2,
        most,
        _value_rounding(visit),
    )


def _divergence_rounding(visit: Visit, step: float) -> float:
    """Bound the rounding error of V[zₖ₊₁](u) − V[zₖ](u), for a mirror step of `step` times G."""
    state, prox = visit.state, visit.method.prox
    sizes = np.abs(state.z) + np.abs(visit.u) + np.abs(state.centre)
    reach = float(norm(state.z - visit.u)) + step * visit.largest
    terms = float(prox.value(sizes, np.zeros_like(sizes))) + reach**2
    return 4 * ROUNDING * terms + step * visit.rounding * reach


def _mirror_step(visit: Visit) -> Sampled:
    alpha, prox = accelerated.lem2_8.prescribe("alpha", **visit.at), visit.method.prox
    step, s = alpha * visit.problem.n, visit.state.z - visit.u
    before = divergence(prox, visit.state, visit.u)

    def draw(rng: Generator, size: int) -> Array:
        # The first term has the mean α⟨g, s⟩, and cancels variance as in `_bias`.
        state, e = visit.following(rng, size)
        return step * (e @ visit.g) * (e @ s) + divergence(prox, state, visit.u) - before

    linear = step * visit.bias * float(norm(s))
    most = linear + (step * visit.largest) ** 2 / 2
    at: At = {"alpha": alpha, "distance": p_norm(s, visit.at["p"])}
    return Sampled(draw, _DRAWS, -linear, most, _divergence_rounding(visit, step), at=at)


def _iteration(visit: Visit) -> Sampled:
    f, prox, u = visit.problem.value, visit.method.prox, visit.u
    alpha, c = (accelerated.lem2_8.prescribe(name, **visit.at) for name in ("alpha", "c"))
    value, before = f(visit.state.x), divergence(prox, visit.state, u)
    s = visit.state.z - u
    slope = dot(visit.problem.gradient(visit.x), s)

    def draw(rng: Generator, size: int) -> Array:
        fresh = visit.resampled(rng, size)
        state, e = fresh.following(rng, size)
        # This has the mean 0, and is most of the variance where the lemma is tight.
        chance = alpha * (visit.problem.n * dot(fresh.g, e) * (e @ s) - slope)
        return c * (value - f(state.x)) + before - divergence(prox, state, u) - chance

    error = c * _value_rounding(visit) + _divergence_rounding(visit, alpha * visit.problem.n)
    distance = p_norm(s, visit.at["p"])
    at: At = {"alpha": alpha, "excess": value - f(u), "distance": distance}
    return Sampled(draw, _DRAWS, error=error, at=at)


_LEMMAS: dict[Statement, Callable[[Visit], Sampled]] = {
    one_step.lem2_5_upper: lambda visit: _squared(visit, visit.at["p"]),
    one_step.lem2_5_lower: lambda visit: _squared(visit, 2),
    one_step.lem2_5_inner: _bias,
    one_step.lem2_5_error: _error,
    one_step.lem2_6: _gradient_step,
    one_step.lem2_7: _mirror_step,
    accelerated.lem2_8: _iteration,
}


def _visits(
    problem: Problem,
    rng: Generator,
    set_up: str,
    t: float,
    batch: int,
    iterations: int,
    row_smoothness: Array | None = None,
) -> Iterator[Visit]:
    at = constants(problem, set_up) | {"t": t, "m": batch}
    method = method_for(accelerated.lem2_8, problem, set_up, at)
    assert isinstance(method, Ardfds)
    return visits(problem, method, at, (iterations // 8, iterations), rng, row_smoothness)


def _measured(statement: Statement, visit: Visit) -> Sampled:
    seen = _LEMMAS[statement](visit)
    traits = TESTBED.all_traits(visit.problem)
    about = f"after {visit.k} iterations"
    return replace(seen, at={**visit.at, **seen.at}, traits=traits, about=about)


_ITERATIONS = integer(7, 60, more=(600,), search=(0, 100))
# Far from its minimum the Huber function is linear, and convexity gives Lemma 2.8 nothing to spare.
_FAR: Parameters = {"problem": "huber", "start": 30.0}
# An error that is large next to L₂t², with its sign against the step, comes closest to (2.12).
_HOSTILE: Parameters = {"error": "adversarial", "delta": 1e-4, "t": 1e-3, "iterations": 0}
# Next to x* the gradient vanishes, and each kind of noise can be made the whole bound.
_NEAR: Parameters = {"start": 1e-4, "iterations": 0}
# Every coordinate starts where the curvature ends, so t biases the step away from x*.
_ON_THE_KNOTS: Parameters = {"problem": "pieces(knots=0.35 levels=1:0 lean=0.77)", "iterations": 0}


@TESTBED.experiment(
    *_LEMMAS,
    set_up=SET_UP,
    t=T,
    batch=BATCH,
    iterations=_ITERATIONS,
    u=choice("minimiser", "elsewhere"),
    also=[
        {},
        _FAR,
        _FAR | _HOSTILE,
        _HOSTILE,
        _HOSTILE | {"noise": "heavy", "batch": 3, "set_up": "1-norm"},
        _NEAR | _HOSTILE,
        _NEAR | {"t": 3.0},
        _NEAR | {"noise": "gaussian"},
        _ON_THE_KNOTS | {"t": 3.0},
    ],
)
def at_visited_states(
    problem: Problem,
    statement: Statement,
    rng: Generator,
    set_up: str,
    t: float,
    batch: int,
    iterations: int,
    u: str,
) -> Iterator[Observation]:
    """A lemma early and late in a run, with x* or a random point as its u."""
    for visit in _visits(problem, rng, set_up, t, batch, iterations):
        shift = (u == "elsewhere") * problem.radius * directions.sphere(rng, (problem.n,))
        yield _measured(statement, replace(visit, u=visit.u + shift))


@TESTBED.experiment(
    one_step.lem2_5_lower,
    one_step.lem2_5_inner,
    one_step.lem2_5_error,
    one_step.lem2_6,
    n=integer(2, 1, 5, search=(1, 7)),
    t=T,
    batch=BATCH,
    crossed=1,
    search=0.5,
    # Curvature on one side of x only is what lets t bias the estimator.
    also=[{"problem": "pieces(knots=0 levels=1:0.01)", "n": 1, "start": 1e-4, "t": 3.0}],
)
def in_few_dimensions(
    problem: Problem, statement: Statement, rng: Generator, t: float, batch: int
) -> Iterator[Observation]:
    """The inequalities without ρ, whose proofs do not use Lemma 2.1 or its n ≥ 8."""
    for visit in _visits(problem, rng, "2-norm", t, batch, 0):
        yield _measured(statement, visit)


@experiment(
    *_LEMMAS,
    n=N_FROM_8,
    set_up=SET_UP,
    t=T,
    batch=BATCH,
    delta=real(0.0, 1e-4, search=(1e-10, 1.0)),
    crossed=1,
    search=0.3,
)
def on_sampled_rows(
    statement: Statement, rng: Generator, n: int, set_up: str, t: float, batch: int, delta: float
) -> Iterator[Observation]:
    """The same on a logistic regression, where L(ξ) differs from one sample to the next."""
    problem, row_smoothness = sampled_rows(n)
    problem = with_error(problem, "adversarial", delta)
    for visit in _visits(problem, rng, set_up, t, batch, 16, row_smoothness):
        yield _measured(statement, visit)


@TESTBED.experiment(
    *list(_LEMMAS)[:4], t=T, batch=BATCH, crossed=1, search=0, also=[{"noise": "gaussian"}]
)
def quotient_bound(problem: Problem, rng: Generator, t: float, batch: int) -> Iterator[Observation]:
    """(2.12) on every draw. For a small t it pins the estimator down, as Lemma 2.5 does not."""
    (visit,) = _visits(problem, rng, "2-norm", t, batch, 0)
    quotient, e = visit.estimates(rng, _DRAWS)
    yield Invariant("‖e‖₂ = 1", norm(e), "==", 1.0)
    yield Invariant("(2.12)", np.abs(quotient - e @ visit.g), "<=", visit.bias, visit.rounding)
    yield Agreement(
        "‖e‖∞² in the estimator",
        lambda rng, size: dual_norm(visit.estimates(rng, size)[1], 1) ** 2,
        largest_coordinate_moment(problem.n, 2),
        _DRAWS,
        0.0,
        1.0,
    )
