"""Lemma 2.3, exactly on martingales with finitely many paths, and on the noise of real runs."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import symbols as s
from bounds.ghadimi2013.martingales import lem23_light_tail, lem23_moment, lem23_moment_printed
from bounds.notation import GRADIENT
from zoverify.core.arrays import Array, dot, unit
from zoverify.estimators import directions
from zoverify.evidence.axes import choice, dimensions, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Agreement, At, Exact, Observation, Probability
from zoverify.evidence.runs import batch_for
from zoverify.exact import formulas
from zoverify.papers.ghadimi2013.checks.testbed import (
    TESTBED,
    by_name,
    constants,
    on_one,
    prescribed,
)
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states

_TRAITS = {False: [s.MARTINGALE], True: [s.MARTINGALE, s.LIGHT_INCREMENTS]}
# Each λ is taken just below one at which the threshold meets a value of the sum.
_JUST_BELOW = 1 - 1e-12


def _paths(rng: Generator, n: int, sizes: Array, chance: float, turn: str) -> tuple[Array, Array]:
    """Return ‖Σζᵢ‖² and the probability of every path.

    Each ζᵢ is ± its size along a direction that may depend on the past, or with 1 − `chance` is 0.
    """
    total, probability = np.zeros((1, n)), np.ones(1)
    for size in sizes:
        direction = directions.sphere(rng, total.shape if turn == "random" else (1, n))
        if turn == "outwards":
            direction = np.where(total.any(axis=1, keepdims=True), unit(total), direction)
        total = np.concatenate([total + size * direction, total - size * direction, total])
        probability = np.outer([chance / 2, chance / 2, 1 - chance], probability).ravel()
    return dot(total, total), probability


def _deviations(statement: Statement, relative: Array) -> Array:
    """Return the λ at which the threshold is these multiples of Σσᵢ²."""
    return np.sqrt(relative / 2) - 1 if statement is lem23_light_tail else relative


@experiment(
    lem23_moment,
    lem23_light_tail,
    n=dimensions(),
    turn=choice("outwards", "fixed", "random"),
    terms=integer(1, 2, 6, search=(1, 7)),
    chance=real(0.25, 1.0, 0.01, search=(1e-6, 1.0)),
    growth=real(1.0, 0.5, search=(0.1, 10.0)),
    search=2,
    also=[{"chance": 1e-40}],
)
def every_path(
    statement: Statement,
    rng: Generator,
    n: int,
    turn: str,
    terms: int,
    chance: float,
    growth: float,
) -> Iterator[Observation]:
    """The moment, and the tail at every λ where it jumps. Each ζᵢ meets its hypothesis exactly."""
    light, sigmas = statement is lem23_light_tail, growth ** np.arange(terms)
    size = math.sqrt(math.log1p((math.e - 1) / chance) if light else 1 / chance)
    squares, probability = _paths(rng, n, size * sigmas, chance, turn)
    variance = float(sigmas @ sigmas)
    if not light:
        yield Exact(probability @ squares, at={"variance": variance}, traits=_TRAITS[light])
    lam = _deviations(statement, np.unique(squares) / variance * _JUST_BELOW)
    at: At = {"variance": variance, "lam": np.append(lam[lam > 0], 1e-9)}
    begins = formulas.evaluate(statement.parameters[s.threshold], at)
    order = np.argsort(-squares)
    beyond = np.append(0.0, np.cumsum(probability[order]))[
        np.searchsorted(-squares[order], -begins, "right")
    ]
    yield Exact(beyond, at=at, claim=statement.claims[-1].name, traits=_TRAITS[light], along="lam")


def noise_of_runs(
    problem: Problem, statement: Statement, terms: int, lam: float
) -> Iterator[Observation]:
    """The sum of the errors G − ∇f that RSG meets along a run."""
    at = constants(statement, problem) | {"N": terms, "lam": lam}
    at["variance"] = terms * at["sigma"] ** 2
    descent = by_name("rsg", problem, at).descent

    def squares(rng: Generator, runs: int) -> Array:
        path = np.array([state.x for state in states(descent, Oracle(problem, rng), runs, terms)])
        total = (path[0] - path[-1]) / descent.steps(0) - problem.gradient(path[:-1]).sum(axis=0)
        return dot(total, total)

    begins, batch = prescribed(statement, "threshold", at), batch_for(problem.n)
    yield Probability(
        lambda rng, runs: squares(rng, runs) >= begins,
        batch,
        at=at,
        claim=statement.claims[-1].name,
        traits=_TRAITS[statement is lem23_light_tail],
    )
    if at["sigma"] > 0:
        yield Agreement("the errors' variances add up", squares, at["variance"], batch, least=0.0)


_on_runs = partial(
    TESTBED.experiment,
    problem=choice("sphere", "huber", "sines"),
    crossed=1,
    search=0,
    terms=integer(4, 2, 8),
    sigma=real(0.5, 4.0, units=GRADIENT),
)
any_noise = _on_runs(
    lem23_moment, noise=choice("gaussian", "heavy", "bounded", "finite-sum"), lam=real(1.2, 3.0)
)(noise_of_runs)
light_noise = _on_runs(
    lem23_light_tail, noise=choice("bounded", "finite-sum"), lam=real(0.1, 0.0, 1.5)
)(noise_of_runs)
no_noise = on_one(lem23_moment_printed, terms=integer(1), lam=real(2.0))(noise_of_runs)
