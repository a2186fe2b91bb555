"""The hardest cases of the two-phase tails: every candidate is bad, or noise hides the good."""

from collections.abc import Iterator
from functools import partial

from bounds import Statement
from bounds.ghadimi2013.two_phase_rsg import cor25_tail, thm24_tail
from bounds.ghadimi2013.two_phase_rsgf import thm34_tail
from bounds.notation import GRADIENT
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import Exact, Observation, Sampled
from zoverify.evidence.runs import RUNS
from zoverify.papers.ghadimi2013.checks.misses import rare_miss, restopped_miss
from zoverify.papers.ghadimi2013.checks.testbed import (
    Values,
    at_the_end,
    constants,
    on_one,
    prescribed,
    starts_beyond,
    two_phase,
    with_iterations,
)
from zoverify.problems.problem import Problem


def _with_threshold(statement: Statement, problem: Problem, N: int, **given: float) -> Values:
    at = with_iterations(statement, constants(statement, problem), N, 1.0) | given
    return at | {"threshold": prescribed(statement, "threshold", at)}


def hardest_tail(
    problem: Problem,
    statement: Statement,
    iterations: int,
    samples: int,
    lam: float,
    candidates: int = 1,
) -> Iterator[Observation]:
    """Few candidates, and just enough iterations to put the start in the tail."""
    at = _with_threshold(statement, problem, iterations, S=candidates, T=samples, lam=lam)
    draw = rare_miss(two_phase(problem, at), problem, at["threshold"])
    still = starts_beyond(problem, at["threshold"])
    yield Sampled(draw, 4 * RUNS, least=0.0, most=1.0, at=at_the_end(at), still=still)


rsg_hardest = on_one(
    thm24_tail,
    cor25_tail,
    iterations=integer(9),
    samples=integer(1),
    lam=real(1e3),
    candidates=integer(1, 2),
)(hardest_tail)
rsgf_hardest = on_one(
    thm34_tail,
    problem=choice("huber"),
    start=real(2.0),
    iterations=integer(1800),
    samples=integer(10**7),
    lam=real(1e3),
    candidates=integer(1),
    also=[{"candidates": 2, "lam": 13.0, "samples": 1200, "iterations": 2200}],
)(hardest_tail)


def misled_selection(
    problem: Problem, statement: Statement, iterations: int, candidates: int, lam: float
) -> Iterator[Observation]:
    """One noisy sample selects, and takes a bad candidate far more often than 2^−S.

    For a small λ, the bound's term in λ allows for that. For a large λ the threshold's term in T
    must, by rising above every gradient of f.
    """
    at = _with_threshold(statement, problem, iterations, S=candidates, T=1, lam=lam)
    still = starts_beyond(problem, at["threshold"])
    if at["threshold"] > problem.known(problem.lipschitz, "a Lipschitz f") ** 2:
        yield Exact(0.0, at=at, still=still, about="no gradient of f reaches the threshold")
    else:
        draw = restopped_miss(two_phase(problem, at), problem, at["threshold"])
        yield Sampled(draw, RUNS // 4, least=0.0, most=1.0, at=at_the_end(at), still=still)


_misled = partial(
    on_one,
    problem=choice("huber"),
    start=real(2.0),
    noise=choice("bounded"),
    candidates=integer(14),
    lam=real(1e-3, 1e6),
)
rsg_misled = _misled(
    thm24_tail, cor25_tail, sigma=real(0.7, units=GRADIENT), iterations=integer(620)
)(misled_selection)
rsgf_misled = _misled(thm34_tail, sigma=real(0.1, units=GRADIENT), iterations=integer(3600))(
    misled_selection
)
