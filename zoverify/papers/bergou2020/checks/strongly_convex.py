"""Section 6: strongly convex problems."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds.bergou2020 import convex, strongly_convex
from bounds.numeric import evaluate
from zoverify.core.arrays import Array
from zoverify.evidence.axes import choice, dimensions, integer
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, At, Exact, Measurement, Observation
from zoverify.evidence.runs import RUNS, Indices, observed
from zoverify.exact.three_points import contraction
from zoverify.papers.bergou2020.checks.prescribed import Prescribed
from zoverify.papers.bergou2020.checks.rates import GAIN, HAIR, Accuracy, last_gap, length, stations
from zoverify.papers.bergou2020.checks.testbed import (
    BOUNDED_LAW,
    ITERATIONS,
    LAW,
    LINE,
    SHARE_BELOW_2,
    SHARE_OF_LIMIT,
    TESTBED,
    uneven_basis,
)
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import sphere

# Once the bound has fallen by e³, rare runs carry the mean, and only an exact law can judge it.
_SAMPLED_DECAY = 3.0


def _accuracy(start: float, rate: float, k: Indices) -> Array:
    """Solve K = log(start/ε)/rate for ε."""
    eps: Array = start * np.exp(-rate * k)
    return eps * HAIR


def _judged(
    tuned: Prescribed, start: float, rate: float, iterations: int, gain: float
) -> tuple[Indices, Array]:
    """Return the K at which a run is judged, and the least ε of each."""
    accuracy: Accuracy = partial(_accuracy, start, rate)
    last = length(accuracy, tuned.at["gap0"], tuned.problem.n, iterations, gain)
    k = stations(accuracy, tuned.at["gap0"], min(last, math.ceil(_SAMPLED_DECAY / rate)))
    return k, accuracy(k)


def _root_gap(tuned: Prescribed, iterations: int, gain: float) -> Iterator[Measurement]:
    rate = float(evaluate(strongly_convex.RATE_6_2, tuned.at))
    k, eps = _judged(tuned, tuned.at["gap0"], rate, iterations, gain)
    return last_gap(tuned, k, eps=eps)


@TESTBED.experiment(
    strongly_convex.thm6_2,
    law=LAW,
    iterations=ITERATIONS,
    theta=SHARE_BELOW_2,
    gain=GAIN,
    also=[{**LINE, "problem": "sphere", "theta": 0.01}],
)
def step_from_root_gap(
    problem: Problem, law: str, iterations: int, theta: float, gain: float, rng: Generator
) -> Iterator[Observation]:
    """The least ε that each K buys."""
    tuned = Prescribed.of(strongly_convex.thm6_2, problem, law).given(theta_k=theta)
    yield from _root_gap(tuned, iterations, gain)
    yield from tuned.controls(rng)


@experiment(strongly_convex.thm6_2, n=integer(2, 4, 8), search=0.0)
def rarest_direction(n: int) -> Iterator[Observation]:
    """‖x‖²/2 from the least likely vector of a basis, where λ in the dual norm is attained."""
    basis = uneven_basis(n)
    problem = replace(sphere(n), x0=basis.vectors[basis.probabilities.argmin()])
    tuned = Prescribed.of(strongly_convex.thm6_2, problem, "basis").given(theta_k=1.0)
    for seen in _root_gap(tuned, 1, 2.5):
        yield replace(seen, traits=TESTBED.all_traits(problem))


def _geometric(tuned: Prescribed, factor: float) -> Agreement:
    """Test real runs against a mean gap that shrinks by a factor in each iteration."""
    k, gap0 = min(tuned.problem.n, 32), tuned.at["gap0"]
    draw = observed(tuned.method, tuned.problem, lambda x: gap0 - tuned.problem.gap(x), [k])
    return Agreement("STP against its exact law", draw, gap0 * (1 - factor**k), 4 * RUNS, 0.0, gap0)


@experiment(
    strongly_convex.thm6_2,
    n=dimensions(),
    theta=SHARE_BELOW_2,
    iterations=integer(300, search=(1, 300)),
    crossed=1,
)
def root_gap_law(n: int, theta: float, iterations: int) -> Iterator[Observation]:
    """On ‖x‖²/2 the step is θμ‖xₖ‖, so that the mean gap is exactly geometric."""
    tuned = Prescribed.of(strongly_convex.thm6_2, sphere(n), "sphere").given(theta_k=theta)
    factor, k = contraction(n, theta * tuned.at["mu"]), np.arange(1, iterations + 1)
    eps = _accuracy(tuned.at["gap0"], float(evaluate(strongly_convex.RATE_6_2, tuned.at)), k)
    at: At = {**tuned.at, "K": k, "eps": eps}
    gap0, traits = tuned.at["gap0"], TESTBED.all_traits(tuned.problem)
    yield Exact(gap0 * factor**k, at=at, along="K", traits=traits, still=gap0)
    yield _geometric(tuned, factor)


@TESTBED.experiment(
    strongly_convex.thm6_3,
    law=BOUNDED_LAW,
    iterations=ITERATIONS,
    share=SHARE_OF_LIMIT,
    gain=GAIN,
    also=[{"problem": "sphere", "n": 64, "gain": 2.5}],
)
def practical_step(
    problem: Problem, law: str, iterations: int, share: float, gain: float, rng: Generator
) -> Iterator[Observation]:
    """A share of the longest t for the last ε, which serves the earlier ones too."""
    tuned = Prescribed.of(strongly_convex.thm6_3, problem, law)
    rate = float(evaluate(strongly_convex.RATE_6_3, tuned.at))
    k, eps = _judged(tuned, 2 * tuned.at["gap0"], rate, iterations, gain)
    tuned = tuned.given(eps=float(eps[-1])).scaled("t", share)
    yield from last_gap(tuned, k, eps=eps)
    yield from tuned.controls(rng)


@experiment(
    convex.thm5_5,
    strongly_convex.thm6_3,
    n=dimensions(),
    law=choice("sphere", "coordinates"),
    search=0.0,
)
def line_search_law(n: int, law: str) -> Iterator[Observation]:
    """On ‖x‖²/2 a tiny t gives an exact line search, which removes a share 1/n of the mean gap."""
    yield _geometric(Prescribed.of(convex.eq5_5, sphere(n), law).given(t=1e-7), 1 - 1 / n)
