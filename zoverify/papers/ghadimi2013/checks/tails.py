"""The tail bounds of RSG, RSGF and their two-phase forms."""

from collections.abc import Iterator
from functools import partial

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf, two_phase_rsg, two_phase_rsgf
from zoverify.evidence.axes import Parameters, integer, real
from zoverify.evidence.measurements import Observation, Probability, Sampled
from zoverify.evidence.runs import RUNS, averaged, observed
from zoverify.methods.driver import Method, S
from zoverify.papers.ghadimi2013.checks.testbed import (
    GUESS,
    SHARE,
    STEEP,
    Values,
    at_the_end,
    by_name,
    constants,
    gained,
    last,
    on_all,
    on_one,
    prescribed,
    squared_gradient,
    starts_beyond,
    two_phase,
    with_iterations,
)
from zoverify.problems.problem import Problem

_ITERATIONS = integer(30, 1, 8, more=(100,), search=(1, 40))
_LAMBDA = real(3.0, 1.1, 12.0, search=(1.0, 30.0))


def _counted(statement: Statement, method: Method[S], problem: Problem, at: Values) -> Probability:
    """Count how often ‖∇f‖² at the real output is at least the threshold."""
    begins = prescribed(statement, "threshold", at)
    squares = observed(method, problem, squared_gradient(problem), [int(at["N"])])
    return Probability(
        lambda rng, runs: squares(rng, runs) >= begins,
        2 * RUNS,
        at=at,
        still=starts_beyond(problem, begins),
    )


def markov_tail(
    problem: Problem,
    statement: Statement,
    iterations: int,
    lam: float,
    guess: float,
    gain: float,
    share: float = 1.0,
) -> Iterator[Observation]:
    """The tail at λ = 1.5 by counting, and at any λ with the mean over R taken exactly.

    Counting could not decide a tight case whose probability is small.
    """
    problem = gained(problem, gain)
    at = with_iterations(statement, constants(statement, problem, guess), iterations, share)
    method, square = by_name("rsg", problem, at), squared_gradient(problem)
    near, far = ({**at, "lam": value} for value in (1.5, lam))
    yield _counted(statement, method, problem, near)
    begins = prescribed(statement, "threshold", far)
    draw = averaged(
        method.descent, problem, lambda x: (square(x) >= begins).astype(float), last(at)
    )
    yield Sampled(
        draw,
        4 * RUNS,
        least=0.0,
        most=1.0,
        at=at_the_end(far),
        still=starts_beyond(problem, begins),
    )


def _moving(iterations: int, **given: float) -> list[Parameters]:
    """Return noisy cases whose start is in the tail, which the method must leave."""
    noisy: Parameters = {"noise": "bounded", "sigma": 0.02, "iterations": iterations, **given}
    return [{**noisy, "problem": problem} for problem in STEEP]


rsg_tail = on_all(
    rsg.eq219,
    guess=GUESS,
    iterations=_ITERATIONS,
    lam=_LAMBDA,
    also=[{"problem": "sphere", "iterations": 4, "lam": 4 - 1e-9}, *_moving(40, lam=2.0)],
)(markov_tail)
rsgf_tail = on_all(
    rsgf.eq332,
    guess=GUESS,
    iterations=_ITERATIONS,
    lam=_LAMBDA,
    share=SHARE,
    also=[
        {"problem": "huber", "start": 4.0, "iterations": 850, "lam": 2.0},
        *_moving(700, lam=2.0),
    ],
)(markov_tail)


def two_phase_tail(
    problem: Problem,
    statement: Statement,
    iterations: int,
    candidates: int,
    samples: int,
    lam: float,
    guess: float = 1.0,
    gain: float = 0.0,
    share: float = 1.0,
) -> Iterator[Observation]:
    """How often the selected candidate is in the tail."""
    problem = gained(problem, gain)
    at = with_iterations(statement, constants(statement, problem, guess), iterations, share)
    at |= {"S": candidates, "T": samples, "lam": lam}
    yield _counted(statement, two_phase(problem, at), problem, at)


_selecting = partial(
    on_all,
    guess=GUESS,
    iterations=_ITERATIONS,
    candidates=integer(2, 1, 3, search=(1, 3)),
    samples=integer(4, 1, 30, search=(1, 30)),
)
_LARGE = real(12.0, 100.0, search=(4.0, 1e3))
# With six candidates the bound is below the chance that the first one is bad.
_SIX: Parameters = {"problem": "sphere", "iterations": 10, "candidates": 6, "samples": 8}
_SELECTS: list[Parameters] = [_SIX, {**_SIX, "noise": "bounded", "sigma": 0.01}]
selected_tail = _selecting(
    two_phase_rsg.thm24_tail,
    lam=_LARGE,
    also=[*({**case, "lam": 500.0} for case in _SELECTS), *_moving(100, lam=20.0)],
)(two_phase_tail)
selected_light_tail = _selecting(
    two_phase_rsg.cor25_tail,
    lam=real(3.0, 6.0, search=(2.0, 30.0)),
    also=[*({**case, "lam": 5.0} for case in _SELECTS), *_moving(100, lam=3.0)],
)(two_phase_tail)
selected_free_tail = _selecting(
    two_phase_rsgf.thm34_tail, lam=_LARGE, share=SHARE, also=_moving(1500, lam=13.0, samples=1000)
)(two_phase_tail)


@on_one(rsg.eq219_printed, two_phase_rsg.thm24_tail_printed, start=real(0.0))
def zero_threshold(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """Exact gradients, from the minimiser."""
    if statement is rsg.eq219_printed:
        return markov_tail(problem, statement, iterations=1, lam=2.0, guess=1.0, gain=0.0)
    return two_phase_tail(problem, statement, iterations=1, candidates=2, samples=1, lam=12.0)
