"""The tail bounds of RSG, RSGF and their two-phase forms."""

from collections.abc import Iterator
from functools import partial

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf, two_phase_rsg, two_phase_rsgf
from zoverify.evidence.axes import integer, real
from zoverify.evidence.measurements import Observation, Probability, Sampled
from zoverify.evidence.runs import RUNS, Sampler, averaged, observed
from zoverify.methods.driver import Method, S
from zoverify.papers.ghadimi2013.checks.testbed import (
    GUESS,
    SHARE,
    Values,
    by_name,
    constants,
    gained,
    last,
    on_all,
    on_one,
    prescribed,
    squared_gradient,
    two_phase,
    with_iterations,
)
from zoverify.problems.problem import Problem

_ITERATIONS = integer(30, 1, 8, more=(100,), search=(1, 40))
_LAMBDA = real(3.0, 1.1, 12.0, search=(1.0, 30.0))


def _reaches(method: Method[S], problem: Problem, at: Values, threshold: float) -> Sampler:
    """Return a sampler of whether ‖∇f‖² at the real output is at least the threshold."""
    squares = observed(method, problem, squared_gradient(problem), [int(at["N"])])
    return lambda rng, runs: (squares(rng, runs) >= threshold).astype(float)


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
    yield Probability(
        _reaches(method, problem, at, prescribed(statement, "threshold", near)), 2 * RUNS, at=near
    )
    begins = prescribed(statement, "threshold", far)
    draw = averaged(
        method.descent, problem, lambda x: (square(x) >= begins).astype(float), last(at)
    )
    yield Sampled(draw, 4 * RUNS, least=0.0, most=1.0, at=far)


rsg_tail = on_all(
    rsg.eq219,
    guess=GUESS,
    iterations=_ITERATIONS,
    lam=_LAMBDA,
    also=[{"problem": "sphere", "iterations": 4, "lam": 4 - 1e-9}],
)(markov_tail)
rsgf_tail = on_all(
    rsgf.eq332,
    guess=GUESS,
    iterations=_ITERATIONS,
    lam=_LAMBDA,
    share=SHARE,
    also=[{"problem": "huber", "start": 4.0, "iterations": 600, "lam": 1.1}],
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
    begins = prescribed(statement, "threshold", at)
    yield Probability(_reaches(two_phase(problem, at), problem, at, begins), 2 * RUNS, at=at)


_selecting = partial(
    on_all,
    guess=GUESS,
    iterations=_ITERATIONS,
    candidates=integer(2, 1, 3, search=(1, 3)),
    samples=integer(4, 1, 30, search=(1, 30)),
)
_LARGE = real(12.0, 100.0, search=(4.0, 1e3))
selected_tail = _selecting(two_phase_rsg.thm24_tail, lam=_LARGE)(two_phase_tail)
selected_light_tail = _selecting(two_phase_rsg.cor25_tail, lam=real(3.0, 6.0, search=(2.0, 30.0)))(
    two_phase_tail
)
selected_free_tail = _selecting(two_phase_rsgf.thm34_tail, lam=_LARGE, share=SHARE)(two_phase_tail)


@on_one(rsg.eq219_printed, two_phase_rsg.thm24_tail_printed, start=real(0.0))
def zero_threshold(problem: Problem, statement: Statement) -> Iterator[Observation]:
    """Exact gradients, from the minimiser."""
    if statement is rsg.eq219_printed:
        return markov_tail(problem, statement, iterations=1, lam=2.0, guess=1.0, gain=0.0)
    return two_phase_tail(problem, statement, iterations=1, candidates=2, samples=1, lam=12.0)
