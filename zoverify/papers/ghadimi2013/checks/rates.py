"""Theorems 2.1 and 3.2 and their corollaries: the mean error of RSG and RSGF.

The mean over R is taken exactly, along real trajectories: sampling R would let the rare draw of x₁
carry the mean. `on_quadratics` tests that the real output is that mixture.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf
from zoverify.core.arrays import Array
from zoverify.evidence.axes import Parameters, choice, integer, real
from zoverify.evidence.measurements import At, Exact, Invariant, Observation
from zoverify.evidence.quantities import measured
from zoverify.evidence.runs import checkpoints, runs_of
from zoverify.evidence.smoothing import MU
from zoverify.exact import formulas
from zoverify.methods.steps import Steps
from zoverify.papers.ghadimi2013.checks.on_quadratics import exact_errors
from zoverify.papers.ghadimi2013.checks.testbed import (
    GAINED,
    GUESS,
    ISOTROPIC,
    QUADRATICS,
    SHARE,
    TESTBED,
    Values,
    at_the_end,
    by_name,
    constants,
    first_error,
    gained,
    is_zeroth_order,
    last,
    on_all,
    on_one,
    prescribed,
    quantity,
    rule_of,
    stopping_weights,
    symbols,
    with_iterations,
)
from zoverify.problems.problem import Problem
from zoverify.tuning import ghadimi2013 as tuning

_SHAPE = choice("constant", "increasing", "decreasing", "erratic")
_LARGEST = real(0.5, 0.05, 0.99, search=(1e-3, 1 - 1e-6))
_SHORT = integer(60, 1, 12, more=(400,), search=(1, 60))
_LONG = integer(300, 1, 12, more=(3000,), search=(1, 300))
_TIGHT: Parameters = {"problem": "sphere", "n": 8, "noise": "none"}
# Each leaves one term of (3.16) and (3.17) to carry the bound: that in σ, and that in μ²Σγₖ².
_FLOORS: list[Parameters] = [
    {"start": 0.0, "sigma": 4.0, "mu": 1e-4},
    {"start": 0.0, "noise": "none", "mu": 1.0, "n": 400, "iterations": 3000},
]
# And one term in σ of a corollary: D̃ is far too large, far too small, or the best.
_LOUD: list[Parameters] = [
    {"sigma": 10.0, "guess": 100.0},
    {"sigma": 4.0, "guess": 0.01},
    {"sigma": 100.0},
]


@dataclass(frozen=True)
class _Listed(Steps):
    """Any steps at all."""

    listed: tuple[float, ...] = ()

    def __call__(self, k: int) -> float:
        return self.listed[k]


def _steps(statement: Statement, at: Values, rng: Generator, shape: str, N: int) -> Array:
    """Return steps of some shape, whose largest is at the theorem's limit."""
    k = np.arange(1.0, N + 1)
    shapes = {"constant": k**0, "increasing": k**0.5, "decreasing": k**-0.25}
    profile: Array = 1 - rng.random(N) if shape == "erratic" else shapes[shape]
    return profile / float(profile.max() * formulas.evaluate(rule_of(statement).curvature, at))


def _sums(steps: Array) -> dict[str, Array]:
    return {
        "N": np.arange(1.0, len(steps) + 1),
        "sum1": np.cumsum(steps),
        "sum2": np.cumsum(steps**2),
        "largest": np.maximum.accumulate(steps),
    }


def exact_rate(
    problem: Problem,
    statement: Statement,
    rng: Generator,
    iterations: int,
    shape: str,
    largest: float,
    mu: float | None = None,
) -> Iterator[Observation]:
    """The exact error on a quadratic, for every N."""
    at = symbols(problem) | ({} if mu is None else {"mu": mu})
    steps = largest * _steps(statement, at, rng, shape, iterations)
    weights = stopping_weights(statement, at, steps)
    errors = np.cumsum(weights * exact_errors(statement, problem, at, steps)) / np.cumsum(weights)
    yield Exact(errors, at={**at, **_sums(steps)}, along="N", still=first_error(statement, problem))


def sampled_rate(
    problem: Problem,
    statement: Statement,
    rng: Generator,
    iterations: int,
    shape: str,
    largest: float,
    gain: float,
    mu: float | None = None,
) -> Iterator[Observation]:
    """The error along real runs."""
    problem = gained(problem, gain)
    at = symbols(problem, is_zeroth_order(statement)) | ({} if mu is None else {"mu": mu})
    steps = largest * _steps(statement, at, rng, shape, iterations)
    descent, seen = (
        tuning.descent(_Listed(steps[0], listed=tuple(steps)), mu),
        checkpoints(iterations - 1, 4),
    )
    weights = stopping_weights(statement, at, steps)
    along: At = {**at, **{name: values[seen] for name, values in _sums(steps).items()}}
    runs = runs_of(descent, problem)
    yield from measured(quantity(statement), runs, problem, seen, along, along="N", weights=weights)


_on_quadratics = partial(
    TESTBED.experiment, problem=QUADRATICS, noise=ISOTROPIC, iterations=_LONG, also=[_TIGHT]
)
_on_all = partial(on_all, iterations=_SHORT, also=GAINED)
_exactly = partial(_on_quadratics, shape=_SHAPE, largest=_LARGEST)
_by_sampling = partial(_on_all, shape=_SHAPE, largest=_LARGEST)

rsg_exact = _exactly(rsg.thm21_nonconvex, rsg.thm21_convex)(exact_rate)
rsg_nonconvex = _by_sampling(rsg.thm21_nonconvex)(sampled_rate)
rsg_convex = _by_sampling(rsg.thm21_convex)(sampled_rate)
rsgf_exact = _exactly(rsgf.thm32_nonconvex, rsgf.thm32_convex, mu=MU, also=[_TIGHT, *_FLOORS])(
    exact_rate
)
rsgf_nonconvex = _by_sampling(rsgf.thm32_nonconvex, mu=MU)(sampled_rate)
rsgf_convex = _by_sampling(rsgf.thm32_convex, mu=MU)(sampled_rate)


def _claims(guess: float) -> list[str]:
    return ["any", "best"] if guess == 1 else ["any"]


def exact_tuned_rate(
    problem: Problem, statement: Statement, iterations: int, guess: float, share: float = 1.0
) -> Iterator[Observation]:
    """The exact error on a quadratic, at several N, each with its own step."""
    fixed = constants(statement, problem, guess)
    budgets = [
        with_iterations(statement, fixed, int(N), share) for N in checkpoints(iterations)[1:]
    ]
    errors = [
        exact_errors(
            statement, problem, at, np.full(int(at["N"]), prescribed(statement, "gamma", at))
        ).mean()
        for at in budgets
    ]
    along: At = {name: [at[name] for at in budgets] for name in budgets[0]}
    for claim in _claims(guess):
        yield Exact(errors, at=along, claim=claim, along="N", still=first_error(statement, problem))


def tuned_rate(
    problem: Problem,
    statement: Statement,
    iterations: int,
    guess: float,
    gain: float,
    share: float = 1.0,
) -> Iterator[Observation]:
    """The error of the method that users get by name."""
    problem = gained(problem, gain)
    at = with_iterations(statement, constants(statement, problem, guess), iterations, share)
    descent = by_name("rsg", problem, at).descent
    runs, claim = runs_of(descent, problem), _claims(guess)[-1]
    yield from measured(
        quantity(statement), runs, problem, last(at), at_the_end(at), along="N", claim=claim
    )
    yield Invariant(
        "the prescribed step", descent.steps(0), "==", prescribed(statement, "gamma", at)
    )


rsg_tuned_exact = _on_quadratics(
    rsg.cor22_nonconvex, rsg.cor22_convex, guess=GUESS, also=[_TIGHT, *_LOUD]
)(exact_tuned_rate)
rsg_tuned_nonconvex = _on_all(rsg.cor22_nonconvex, guess=GUESS)(tuned_rate)
rsg_tuned_convex = _on_all(rsg.cor22_convex, guess=GUESS)(tuned_rate)
rsgf_tuned_exact = _on_quadratics(
    rsgf.cor33_nonconvex, rsgf.cor33_convex, guess=GUESS, share=SHARE, also=[_TIGHT, *_LOUD]
)(exact_tuned_rate)
rsgf_tuned_nonconvex = _on_all(rsgf.cor33_nonconvex, guess=GUESS, share=SHARE)(tuned_rate)
rsgf_tuned_convex = _on_all(rsgf.cor33_convex, guess=GUESS, share=SHARE)(tuned_rate)


@on_one(
    rsgf.cor33_convex_printed,
    n=integer(8, search=(1, 32)),
    iterations=integer(1000, search=(1, 1000)),
    search=1,
)
def smoothing_floor(
    problem: Problem, statement: Statement, iterations: int
) -> Iterator[Observation]:
    """With only the second condition on μ the error stops falling: exactly, and on real runs."""
    yield from exact_tuned_rate(problem, statement, iterations, guess=1.0)
    yield from tuned_rate(problem, statement, iterations, guess=1.0, gain=0.0)
