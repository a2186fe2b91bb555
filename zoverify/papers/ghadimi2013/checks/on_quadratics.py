"""Two-sided tests of every method of the paper against its exact law on a quadratic."""

import collections
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf, two_phase_rsg, two_phase_rsgf
from bounds.ghadimi2013.steps import POLICIES, Policy
from zoverify.core.arrays import Array, dot
from zoverify.core.queries import resolve
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import Agreement, Invariant, Observation
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.evidence.runs import observed
from zoverify.exact import formulas
from zoverify.exact import stochastic_descent as exact
from zoverify.exact.quadratic import EstimatorMoments
from zoverify.methods.two_phase import Selection, Shortlist, TwoPhase
from zoverify.papers.ghadimi2013.checks.testbed import (
    Values,
    by_name,
    constants,
    is_about_the_gap,
    is_zeroth_order,
    on_one,
    rule_of,
    squared_gradient,
    stopping_weights,
)
from zoverify.problems.noise import with_noise
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states

_BATCH = 2048
_control = partial(
    on_one,
    problem=choice("ellipsoid"),
    n=integer(3, more=(24,)),
    f_scale=real(300.0),
    x_scale=real(0.02),
)
_TWO_PHASE = (two_phase_rsg.thm24_tail, two_phase_rsg.cor25_tail, two_phase_rsgf.thm34_tail)
_COMPLEXITY = (
    two_phase_rsg.thm24_complexity,
    two_phase_rsg.cor25_complexity,
    two_phase_rsgf.thm34_complexity,
)


def moments_of(problem: Problem, at: Values) -> EstimatorMoments:
    """Return the second moments of the oracle, or of (3.12) if there is a μ."""
    eigenvalues = problem.known(problem.spectrum, "a quadratic function").eigenvalues
    return exact.tilted_moments(eigenvalues, at["sigma"] ** 2, at.get("mu"))


def exact_errors(statement: Statement, problem: Problem, at: Values, steps: Array) -> Array:
    """Return the mean of what a rate bounds at x₁ … x_N."""
    oracle = moments_of(problem, at)
    weights = (
        oracle.eigenvalues / 2 if is_about_the_gap(statement) else oracle.eigenvalues**2 / at["L"]
    )
    return exact.iterate_moments(oracle, eigen_offset(problem), steps) @ weights


def _noisy(statement: Statement, problem: Problem, N: int) -> tuple[Problem, Values]:
    """Add noise and a μ that both show in the error, with a D̃ at which the cap on steps binds."""
    at = constants(statement, problem)
    problem = with_noise(problem, "gaussian", at["L"] * at["D_X"] / 2)
    at = constants(statement, problem) | {"N": N}
    at["D"] = 1.0
    rule = rule_of(statement)
    at["D"] = 1.2 / float(formulas.evaluate(rule.factor * POLICIES["constant"] / rule.cap, at))
    return problem, at | ({"mu": at["D_X"] / problem.n} if is_zeroth_order(statement) else {})


def _paper_steps(statement: Statement, at: Values, policy: Policy) -> Array:
    rule, k = rule_of(statement), np.arange(1, at["N"] + 1)
    allowed = formulas.evaluate(rule.factor * POLICIES[policy], {**at, "k": k})
    return np.minimum(allowed, formulas.evaluate(rule.cap, at) * np.ones(len(k)))


def _progress(
    about: str, name: str, problem: Problem, at: Values, gap: float, **options: object
) -> Agreement:
    """Test the gap of an output and its progress: a wrong step shows most in the smaller."""
    draw = observed(by_name(name, problem, at, **options), problem, problem.gap, [int(at["N"])])
    first = float(problem.gap(problem.x0))
    return Agreement(
        about, lambda rng, runs: [0, first] + draw(rng, runs) * [1, -1], [gap, first - gap], _BATCH
    )


def _stopping_law(problem: Problem, at: Values, policy: Policy, law: Array) -> Agreement:
    method = by_name("rsg", problem, at, policy=policy)

    def stopped_at(rng: Generator, runs: int) -> Array:
        *before, final = states(method, Oracle(problem, rng), runs, len(law))
        return np.stack([(s.iterate == final.x).all(axis=-1) for s in before], axis=1).astype(float)

    return Agreement("the law of R", stopped_at, law, 2 * _BATCH, least=0.0, most=1.0)


def output_law(problem: Problem, statement: Statement, policy: Policy) -> Iterator[Observation]:
    """The steps of RSG or RSGF, the weights that stop it, and the gap of its output."""
    problem, at = _noisy(statement, problem, 16 if is_zeroth_order(statement) else 6)
    steps, oracle = _paper_steps(statement, at, policy), moments_of(problem, at)
    weights, method = (
        stopping_weights(statement, at, steps),
        by_name("rsg", problem, at, policy=policy),
    )
    k = range(len(steps))
    yield Invariant("the steps", [method.descent.steps(i) for i in k], "==", steps)
    yield Invariant("the weights that stop a run", [method.weight(i) for i in k], "==", weights)
    gap = oracle.gap(
        weights @ exact.iterate_moments(oracle, eigen_offset(problem), steps) / weights.sum()
    )
    yield _progress("the output against its exact law", "rsg", problem, at, gap, policy=policy)


any_policy = _control(rsg.thm21_nonconvex, rsgf.thm32_nonconvex, policy=choice(*POLICIES))(
    output_law
)
constant_policy = _control(
    rsg.thm21_convex,
    rsg.cor22_nonconvex,
    rsg.cor22_convex,
    rsg.eq219,
    rsgf.thm32_convex,
    rsgf.cor33_nonconvex,
    rsgf.cor33_convex,
    rsgf.eq332,
    policy=choice("constant"),
)(output_law)


@_control(rsg.thm21_nonconvex, rsgf.thm32_nonconvex, policy=choice("increasing", "decreasing"))
def stopping_law(problem: Problem, statement: Statement, policy: Policy) -> Iterator[Observation]:
    """How often the output is each iterate."""
    problem, at = _noisy(statement, problem, 4)
    at["D"] *= 0.7
    weights = stopping_weights(statement, at, _paper_steps(statement, at, policy))
    yield _stopping_law(problem, at, policy, weights / weights.sum())


@_control(rsg.thm21_convex, rsgf.thm32_convex, policy=choice("constant", "increasing"))
def averaging_law(problem: Problem, statement: Statement, policy: Policy) -> Iterator[Observation]:
    """The gap of MD-SA or MD-SA-GF."""
    problem, at = _noisy(statement, problem, 8)
    steps, oracle = _paper_steps(statement, at, policy), moments_of(problem, at)
    gap = oracle.gap(
        exact.mixture_moments(oracle, eigen_offset(problem), steps, steps / steps.sum())
    )
    yield _progress(
        "the mean iterate against its exact law", "md-sa", problem, at, gap, policy=policy
    )


def _finished(method: TwoPhase, oracle: Oracle, runs: int) -> Shortlist:
    return collections.deque(states(method, oracle, runs, method.iterations), 1)[0]


@_control(*_TWO_PHASE, name=choice("2-rsg", "2-rsg-v"))
def candidates_law(problem: Problem, statement: Statement, name: str) -> Iterator[Observation]:
    """How far apart two candidates lie, which tells one trajectory from independent ones."""
    problem, at = _noisy(statement, problem, 6)
    steps, oracle, start = (
        _paper_steps(statement, at, "constant"),
        moments_of(problem, at),
        eigen_offset(problem),
    )
    method = by_name(name, problem, at, candidates=2, samples=1)
    shared = exact.iterate_means(oracle, start, steps).mean(axis=0) ** 2
    if name == "2-rsg-v":
        shared = exact.mixture_moments(oracle, start, steps, steps / steps.sum())

    def apart(rng: Generator, runs: int) -> Array:
        first, second = _finished(method, Oracle(problem, rng), runs).candidates
        return dot(first - second, first - second)

    expected = 2 * (exact.iterate_moments(oracle, start, steps).mean(axis=0) - shared).sum()
    yield Agreement("the squared distance of two candidates", apart, expected, _BATCH, least=0.0)


@_control(*_TWO_PHASE, *_COMPLEXITY, n=integer(3, 64, more=(1000,)))
def scores_law(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """The mean of T estimates has 1/T of the variance of one."""
    problem, at = _noisy(statement, problem, 1)
    T, x, square = 3, problem.x0, float(squared_gradient(problem)(problem.x0))
    method: TwoPhase = by_name("2-rsg", problem, at, samples=T)
    one = float(moments_of(problem, at).squares(eigen_offset(problem) ** 2).sum())

    def scores(rng: Generator, runs: int) -> Array:
        return resolve(method.scores(np.tile(x, (1, runs, 1)), rng), Oracle(problem, rng)).T ** 2

    yield Agreement(
        "‖g‖² of a candidate", scores, square + (one - square) / T, _BATCH // 4, least=0.0
    )


@_control(*_TWO_PHASE, *_COMPLEXITY, selection=choice("gradient", "value"))
def selects_the_best(
    problem: Problem, statement: Statement, rng: Generator, selection: Selection
) -> Iterator[Observation]:
    """The output is the candidate with the least score, and noise that they share cancels."""
    noisy, at = _noisy(statement, problem, 6)
    method: TwoPhase = by_name("2-rsg", noisy, at, selection=selection)
    # Scores are exact if gradients are, so the second phase can be held to the truth.
    exactly = replace(
        method, inner=by_name("rsg", problem, {k: v for k, v in at.items() if k != "mu"})
    )
    score = problem.value if selection == "value" else squared_gradient(problem)
    final = _finished(exactly, Oracle(problem, rng), 64)
    yield Invariant(
        "the best candidate is selected", score(final.x), "==", score(final.candidates).min(axis=0)
    )
    if selection == "value":
        twins = resolve(method.scores(np.tile(problem.x0, (2, 64, 1)), rng), Oracle(noisy, rng))
        yield Invariant("candidates share their ξ", twins[0], "==", twins[1])
