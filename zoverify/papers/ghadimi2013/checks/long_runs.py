"""The rates of RSG and RSGF in few dimensions, on runs that last until the bound says something."""

from collections.abc import Callable, Iterator
from functools import partial

from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf
from bounds.notation import GRADIENT, LENGTH
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.horizon import horizon
from zoverify.evidence.measurements import At, Observation
from zoverify.evidence.runs import Indices
from zoverify.exact import formulas
from zoverify.papers.ghadimi2013.checks.rates import sampled_rate, tuned_rate
from zoverify.papers.ghadimi2013.checks.testbed import (
    SHARE,
    TESTBED,
    constants,
    first_error,
    on_one,
    rule_of,
)
from zoverify.problems.problem import Problem

_FALL, _LONGEST = 0.4, 1000


def _iterations(statement: Statement, problem: Problem, at: Callable[[Indices], At]) -> int:
    """Return the N at which a bound is well below the error of the start."""
    still = first_error(statement, problem)
    return horizon(lambda N: formulas.evaluate(statement.expression, at(N)), still, _FALL, _LONGEST)


def long_run(
    problem: Problem, statement: Statement, rng: Generator, largest: float, mu: float | None = None
) -> Iterator[Observation]:
    """A constant step that is a share of the theorem's limit."""
    at = constants(statement, problem) | ({} if mu is None else {"mu": mu})
    step = largest / float(formulas.evaluate(rule_of(statement).curvature, at))
    count = _iterations(statement, problem, lambda N: {**at, "sum1": N * step, "sum2": N * step**2})
    return sampled_rate(problem, statement, rng, count, "constant", largest, 0.0, mu)


def long_tuned_run(
    problem: Problem, statement: Statement, guess: float, share: float = 1.0
) -> Iterator[Observation]:
    """The step and μ of the corollary."""
    at = constants(statement, problem, guess)
    count = _iterations(statement, problem, lambda N: {**at, "N": N})
    return tuned_rate(problem, statement, count, guess, 0.0, share)


_quiet = partial(
    TESTBED.experiment,
    n=integer(1, 2, more=(8,), search=(1, 8)),
    start=real(1.0, 0.3, search=(1e-2, 10.0)),
    sigma=real(0.01, 0.04, search=(1e-4, 1.0), units=GRADIENT),
    crossed=1,
    search=0.5,
)
_any_step = partial(_quiet, largest=real(0.5, 0.3, search=(0.05, 0.99)))
_tuned = partial(_quiet, guess=real(1.0, 2.0, search=(0.1, 10.0)))
_MU = real(1e-3, 5e-3, search=(1e-4, 0.1), units=LENGTH)

rsg_nonconvex = _any_step(rsg.thm21_nonconvex)(long_run)
rsg_convex = _any_step(rsg.thm21_convex)(long_run)
rsgf_nonconvex = _any_step(rsgf.thm32_nonconvex, mu=_MU)(long_run)
rsgf_convex = _any_step(rsgf.thm32_convex, mu=_MU)(long_run)
rsg_tuned_nonconvex = _tuned(rsg.cor22_nonconvex)(long_tuned_run)
rsg_tuned_convex = _tuned(rsg.cor22_convex)(long_tuned_run)
rsgf_tuned_nonconvex = _tuned(rsgf.cor33_nonconvex, share=SHARE)(long_tuned_run)
rsgf_tuned_convex = _tuned(rsgf.cor33_convex, share=SHARE)(long_tuned_run)


@on_one(
    rsgf.thm32_convex,
    problem=choice("pieces(knots=-0.2 levels=0:1)"),
    n=integer(2),
    start=real(0.0),
    iterations=integer(100, more=(20_000,)),
)
def smoothing_bias(
    problem: Problem, statement: Statement, rng: Generator, iterations: int
) -> Iterator[Observation]:
    """Steps too short to scatter drift from x* to the minimiser of f_μ, on a lopsided function."""
    return sampled_rate(problem, statement, rng, iterations, "constant", 0.003, 0.0, mu=1.0)
