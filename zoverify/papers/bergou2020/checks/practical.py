"""Section 5.3: the finite-difference step, under each of the paper's two limits on t."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds.bergou2020 import convex
from bounds.notation import LENGTH
from zoverify.core.arrays import Array, dot
from zoverify.evidence.axes import choice, real
from zoverify.evidence.measurements import At, Observation, Pathwise
from zoverify.evidence.rounding import gap_error, value_error, value_terms
from zoverify.evidence.runs import RUNS, Indices, checkpoints, runs_of
from zoverify.exact import formulas
from zoverify.papers.bergou2020.checks.prescribed import TRACED, Prescribed, traced
from zoverify.papers.bergou2020.checks.rates import GAIN, HAIR, last_gap, length, stations
from zoverify.papers.bergou2020.checks.testbed import (
    BOUNDED_LAW,
    FAR,
    ITERATIONS,
    SHARE_OF_LIMIT,
    TESTBED,
)
from zoverify.problems.problem import Problem
from zoverify.stats import betting

# The chance that pilot runs overstate a mean. It is far below any case's share of α.
_PILOT_LEVEL = 1e-15
_SMALL_PART = 0.01
# Its gap falls at once and then slowly, so that the printed limit admits long runs.
_BASIN = "rings(knots=0.5 levels=0.02:1)"


@TESTBED.experiment(
    convex.eq5_5,
    law=BOUNDED_LAW,
    t=real(0.1, 1e-4, 3.0, search=(1e-6, 1e2), units=LENGTH),
    also=[{"problem": "sphere", "n": 1}],
)
def practical_decrease(
    problem: Problem, law: str, t: float, rng: Generator
) -> Iterator[Observation]:
    """Every iteration of a few runs."""
    tuned = Prescribed.of(convex.eq5_5, problem, law).given(t=t)
    trace, L = traced(tuned.method, problem, TRACED, rng), tuned.at["L"]
    values, error = problem.value(trace.x), value_error(problem, trace.x, t)
    slope = np.abs(dot(problem.gradient(trace.x[:-1]), trace.s))
    at: At = {**tuned.at, "slope": slope, "k": np.arange(TRACED)[:, None]}
    # Rounding moves the step by error/(Lt), beyond the t/2 that the proof allows.
    error = 2 * error + error**2 / (2 * L * t**2)
    decrease, terms = values[:-1] - values[1:], value_terms(problem, trace.x, t)
    yield Pathwise(decrease + L * t**2 / 8, error, at=at, along="k", terms=terms)
    yield from tuned.controls(rng)


def _accuracy(tuned: Prescribed, k: Indices) -> Array:
    return formulas.evaluate(convex.ACCURACY_5_5, {**tuned.at, "K": k}) * HAIR


@TESTBED.experiment(
    convex.thm5_5,
    law=BOUNDED_LAW,
    iterations=ITERATIONS,
    share=SHARE_OF_LIMIT,
    limit=choice("target", more=("implicit",)),
    gain=GAIN,
    also=[FAR, {**FAR, "limit": "implicit"}, {"problem": "sphere", "n": 8, "gain": 8.0}],
)
def practical_step(
    problem: Problem,
    law: str,
    iterations: int,
    share: float,
    limit: str,
    gain: float,
    rng: Generator,
) -> Iterator[Observation]:
    """A share of the longest t: for the last ε, or under the implicit limit for K = 1."""
    tuned = Prescribed.of(convex.thm5_5, problem, law)
    accuracy, gap0 = partial(_accuracy, tuned), tuned.at["gap0"]
    last = length(accuracy, gap0, problem.n, iterations, gain) if limit == "target" else 1
    k = stations(accuracy, gap0, last)
    eps = accuracy(k)
    tuned = tuned.given(eps=float(eps[-1]) if limit == "target" else gap0).scaled("t", share)
    yield from last_gap(tuned.given(gap_before=gap0), k, limit, eps=eps)
    yield from tuned.controls(rng)


def _least_level(tuned: Prescribed) -> float:
    """Return the share of the longest t under which rounding is an error of the values.

    The theorem is for exact values. An error δ moves the step by 2δ/(Lt), which must stay a small
    part of the steps that it relies on: those are about as long as the longest t.
    """
    longest = convex.thm5_5.prescribe("t", eps=tuned.at["gap0"], **tuned.at)
    error = value_error(tuned.problem, tuned.problem.x0, longest)
    return min(2 * error / (tuned.at["L"] * _SMALL_PART * longest**2), 1.0)


def _gaps_above(tuned: Prescribed, least: float, last: int, rng: Generator) -> dict[int, float]:
    """Return lower limits on E f(x_(K−1)) − f* by K, for as long as they are at least `least`."""
    problem, wanted = tuned.problem, set(checkpoints(last, 24).tolist())
    found, error = {1: tuned.at["gap0"]}, gap_error(problem)
    run = runs_of(tuned.method, problem)(rng, 2 * RUNS)
    for K, x in zip(range(1, last + 1), run, strict=False):
        if K > 1 and K in wanted:
            limit = betting.lower_limit(np.maximum(problem.gap(x) - error, 0.0), _PILOT_LEVEL)
            if limit < least:
                break
            found[K] = limit
    return found


@TESTBED.experiment(
    convex.thm5_5,
    law=BOUNDED_LAW,
    level=real(1e-3, 0.3, 1e-6, search=(1e-8, 1.0)),
    crossed=1,
    also=[
        {"problem": _BASIN, "n": 2, "law": law, "level": level}
        for law, level in (("sphere", 1e-4), ("coordinates", 1e-5), ("ngd", 1e-3))
    ],
)
def implicit_limit(
    problem: Problem, law: str, level: float, rng: Generator
) -> Iterator[Observation]:
    """The printed limit on t, at each K for which pilot runs with that same t show it to be met.

    This t is the longest that is allowed while E f(x_(K−1)) − f* is a share `level` of its start.
    """
    tuned = Prescribed.of(convex.thm5_5, problem, law)
    accuracy, gap0 = partial(_accuracy, tuned), tuned.at["gap0"]
    level = max(level, _least_level(tuned))
    tuned = tuned.given(t=convex.thm5_5.prescribe("t", eps=level * gap0, **tuned.at))
    before = _gaps_above(tuned, level * gap0, length(accuracy, gap0, problem.n, 1, 4.0), rng)
    k = np.array(list(before))
    k = k[16 * k >= k[-1]]
    gap_before = np.array([before[K] for K in k.tolist()])
    yield from last_gap(tuned, k, "implicit", eps=accuracy(k), gap_before=gap_before)
