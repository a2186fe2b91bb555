"""The two-phase methods with the S, N and T that the paper prescribes, and their hardest cases."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import symbols as s
from bounds.ghadimi2013 import two_phase_rsg, two_phase_rsgf
from zoverify.core.arrays import Array
from zoverify.core.queries import resolve
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.measurements import At, Invariant, Observation, Probability, Sampled
from zoverify.evidence.runs import RUNS, Sampler
from zoverify.exact import formulas
from zoverify.methods.two_phase import TwoPhase
from zoverify.papers.ghadimi2013.checks.testbed import (
    GUESS,
    SHARE,
    Values,
    constants,
    gained,
    on_all,
    on_one,
    prescribed,
    squared_gradient,
    two_phase,
    with_iterations,
)
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import run, states


def _plan(statement: Statement, at: Values, share: float = 1.0) -> Values:
    """Add the S, N, T and μ that a statement prescribes for the ε and Λ in `at`."""
    at = {**at, "S": prescribed(statement, "S", at)}
    at["T"] = prescribed(statement, "T", at)
    return with_iterations(statement, at, int(prescribed(statement, "N", at)), share)


def _affordable(statement: Statement, at: Values, budget: int) -> float:
    """Return about the least ε whose N is within a budget, as is what ε adds to T."""
    eps = ((at["L"] * at["D_f"]) ** 2 + at["sigma"] ** 2) * np.geomspace(1e-4, 1e6, 1001)
    values: At = {**at, "eps": eps, "S": prescribed(statement, "S", at)}
    N, T = (formulas.evaluate(statement.parameters[count], values) for count in (s.N, s.T))
    return float(eps[np.argmax(np.maximum(N, T - T[-1]) <= budget)])


def complexity(
    problem: Problem,
    statement: Statement,
    rng: Generator,
    budget: int,
    miss: float,
    guess: float,
    gain: float,
    share: float = 1.0,
) -> Iterator[Observation]:
    """How often the prescribed parameters miss the least ε that a budget affords."""
    problem = gained(problem, gain)
    at = {**constants(statement, problem, guess), "Lambda": miss}
    at = _plan(statement, {**at, "eps": _affordable(statement, at, budget)}, share)
    method, square = two_phase(problem, at), squared_gradient(problem)

    def misses(rng: Generator, runs: int) -> Array:
        return (square(run(method, problem, runs, method.iterations, rng).x) > at["eps"]).astype(
            float
        )

    # Just enough runs for a clean batch to decide, at the level that a case usually gets.
    yield Probability(misses, math.ceil(-34 / math.log1p(-miss)), at=at)
    spent = run(method, problem, 1, method.iterations, rng).evaluations
    yield Invariant("calls of the oracle", spent, "==", prescribed(statement, "calls", at))


_first_order = partial(
    on_all,
    guess=GUESS,
    budget=integer(100, 1, 40, more=(1000,), search=(1, 100)),
    miss=real(0.5, 0.3, 0.99, more=(0.1,), search=(0.2, 0.999)),
)
rsg_complexity = _first_order(two_phase_rsg.thm24_complexity)(complexity)
light_complexity = _first_order(two_phase_rsg.cor25_complexity)(complexity)
# (3.37) asks for at least 72(n + 4) samples of each candidate, and (3.36) for 432(n + 4) iterations
# before ε is below ‖∇f(x₁)‖², so these runs are the dearest of the paper.
rsgf_complexity = on_all(
    two_phase_rsgf.thm34_complexity,
    n=integer(1, 2, 4, more=(16,), search=(1, 4)),
    budget=integer(300, 1, more=(10_000,), search=(1, 300)),
    miss=real(0.9, 0.5, search=(0.5, 0.999)),
    guess=GUESS,
    share=SHARE,
    also=[
        {"problem": "sphere", "budget": 3000},
        {"problem": "sphere", "n": 64, "miss": 0.99, "noise": "gaussian"},
    ],
)(complexity)


def rare_miss(method: TwoPhase, problem: Problem, threshold: float) -> Sampler:
    """Return an unbiased sampler of the probability that the selected ‖∇f‖² passes a threshold.

    Given the trajectories, each candidate is bad with a known probability. Every pattern of bad and
    good candidates is put to the real second phase once, and weighted by its probability.
    """
    square, count, N = squared_gradient(problem), method.candidates, method.iterations

    def draw(rng: Generator, runs: int) -> Array:
        oracle, total = Oracle(problem, rng), np.zeros(runs)
        path = np.array(
            [state.x for state in states(method.inner.descent, oracle, count * runs, N - 1)]
        )
        bad, ticket = square(path) > threshold, rng.random(path.shape[:2])
        for pattern in list(itertools.product((False, True), repeat=count))[1:]:
            fits = bad == np.repeat(pattern, runs)
            candidates = path[(ticket * fits).argmax(axis=0), np.arange(count * runs)]
            chance = fits.mean(axis=0).reshape(count, runs).prod(axis=0)
            if not all(pattern):
                chosen = resolve(method.select(candidates.reshape(count, runs, -1), rng), oracle)
                chance *= square(chosen) > threshold
            total += chance
        return total

    return draw


def hardest_tail(
    problem: Problem, statement: Statement, iterations: int, samples: int, lam: float
) -> Iterator[Observation]:
    """One candidate, and just enough iterations to put the start in the tail."""
    at = with_iterations(statement, constants(statement, problem), iterations, 1.0)
    at |= {"S": 1, "T": samples, "lam": lam}
    draw = rare_miss(two_phase(problem, at), problem, prescribed(statement, "threshold", at))
    yield Sampled(draw, 4 * RUNS, least=0.0, most=1.0, at=at)


rsg_hardest = on_one(
    two_phase_rsg.thm24_tail,
    two_phase_rsg.cor25_tail,
    iterations=integer(9),
    samples=integer(1),
    lam=real(1e3),
)(hardest_tail)
rsgf_hardest = on_one(
    two_phase_rsgf.thm34_tail,
    problem=choice("huber"),
    start=real(2.0),
    iterations=integer(1800),
    samples=integer(10**6),
    lam=real(100.0),
)(hardest_tail)


def hardest_complexity(problem: Problem, statement: Statement, eps: float) -> Iterator[Observation]:
    """The fewest candidates, and an ε that the first iterates miss."""
    at = _plan(statement, constants(statement, problem) | {"Lambda": 0.5, "eps": eps})
    draw = rare_miss(two_phase(problem, at), problem, eps)
    yield Sampled(draw, 4 * RUNS, least=0.0, most=1.0, at=at)


rsg_hardest_plan = on_one(
    two_phase_rsg.thm24_complexity, two_phase_rsg.cor25_complexity, eps=real(0.99)
)(hardest_complexity)
rsgf_hardest_plan = on_one(two_phase_rsgf.thm34_complexity, eps=real(0.6))(hardest_complexity)
