"""The two-phase methods with the S, N and T that the paper prescribes, and their hardest cases."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import symbols as s
from bounds.ghadimi2013 import two_phase_rsg, two_phase_rsgf
from bounds.notation import GRADIENT
from zoverify.core.arrays import Mask
from zoverify.evidence.axes import Parameters, integer, real
from zoverify.evidence.measurements import At, Invariant, Observation, Probability, Sampled
from zoverify.evidence.runs import RUNS
from zoverify.exact import formulas
from zoverify.papers.ghadimi2013.checks.misses import rare_miss
from zoverify.papers.ghadimi2013.checks.testbed import (
    GUESS,
    SHARE,
    STEEP,
    Values,
    at_the_end,
    constants,
    gained,
    on_all,
    on_one,
    prescribed,
    squared_gradient,
    starts_beyond,
    two_phase,
    with_iterations,
)
from zoverify.problems.problem import Problem
from zoverify.simulation import run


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
    spent: set[int] = set()

    def misses(rng: Generator, runs: int) -> Mask:
        done = run(method, problem, runs, method.iterations, rng)
        spent.update(done.evaluations.tolist())
        return square(done.x) > at["eps"]

    # Just enough runs for a clean batch to decide, at the level that a case usually gets.
    batch = math.ceil(-34 / math.log1p(-miss))
    yield Probability(misses, batch, at=at, still=starts_beyond(problem, at["eps"]))
    yield Invariant("calls of the oracle", sorted(spent), "==", prescribed(statement, "calls", at))


# One run misses this ε with a probability of 1/33, so a smaller Λ needs the second phase.
_CONFIDENT: Parameters = {"problem": "sphere", "budget": 33, "miss": 0.005}
_first_order = partial(
    on_all,
    n=integer(1, 2, 8, more=(64,), search=(1, 32)),
    sigma=real(0.02, 0.1, 0.5, 4.0, search=(1e-3, 1e2), units=GRADIENT),
    guess=GUESS,
    budget=integer(300, 100, more=(1, 1000), search=(1, 300)),
    miss=real(0.5, 0.3, 0.1, more=(0.99,), search=(0.2, 0.999)),
    also=[
        _CONFIDENT,
        {**_CONFIDENT, "noise": "bounded"},
        {"problem": "sphere", "n": 64, "budget": 40},
        {"problem": "sphere", "budget": 1, "miss": 0.99, "noise": "bounded", "sigma": 4.0},
    ],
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
        {"problem": STEEP[0], "budget": 3200, "miss": 0.5, "n": 3},
        {"problem": STEEP[1], "budget": 2400, "miss": 0.1},
        {"problem": STEEP[2], "budget": 2400, "miss": 0.3, "noise": "heavy", "sigma": 0.1},
        {"problem": "sphere", "n": 64, "miss": 0.99, "noise": "gaussian"},
    ],
)(complexity)


def hardest_complexity(problem: Problem, statement: Statement, eps: float) -> Iterator[Observation]:
    """The fewest candidates, and an ε that the first iterates miss."""
    at = _plan(statement, constants(statement, problem) | {"Lambda": 0.5, "eps": eps})
    draw = rare_miss(two_phase(problem, at), problem, eps)
    yield Sampled(
        draw, 4 * RUNS, least=0.0, most=1.0, at=at_the_end(at), still=starts_beyond(problem, eps)
    )


rsg_hardest_plan = on_one(
    two_phase_rsg.thm24_complexity, two_phase_rsg.cor25_complexity, eps=real(0.99)
)(hardest_complexity)
rsgf_hardest_plan = on_one(two_phase_rsgf.thm34_complexity, eps=real(0.6))(hardest_complexity)
