"""How the paper's symbols are read off a problem, and what its experiments share."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from bounds import Statement, Trait
from bounds.gorbunov2020 import plain
from bounds.gorbunov2020.preliminaries import RHO
from bounds.gorbunov2020.symbols import MEAN_SMOOTH_SAMPLES
from bounds.notation import LENGTH
from bounds.numeric import evaluate
from zoverify.core.arrays import Array, norm
from zoverify.core.random import generator, normal
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.testbed import Testbed
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.prox import Centre, divergence, prox_for, state_at
from zoverify.methods.rdfds import Rdfds
from zoverify.problems.libsvm import Dataset
from zoverify.problems.logistic_regression import logistic_on
from zoverify.problems.problem import Problem
from zoverify.tuning import gorbunov2020 as tuning

DirectionalSearch = Ardfds | Rdfds


class SetUp(NamedTuple):
    """The order p of the norm, and where the prox-function is centred."""

    p: int
    centre: Centre


SET_UPS = {
    "2-norm": SetUp(2, "start"),
    "1-norm": SetUp(1, "start"),
    "1-norm at 0": SetUp(1, "origin"),
}
SET_UP = choice(*SET_UPS)
N_FROM_8 = integer(8, 16, 64, more=(256, 1000), search=(8, 32))
T = real(1e-3, 0.1, 3.0, search=(1e-5, 1e2), units=LENGTH)
BATCH = integer(1, 3, search=(1, 8))
# L₂ is only an upper bound. A generous one makes every eigenvalue small, which is the hard case.
SLACK = real(1.0, 30.0, search=(1.0, 1e3))
_ROWS, _RIDGE = 48, 0.01


def symbols(problem: Problem) -> dict[str, float]:
    """Return the constants of a problem under the paper's names."""
    noise, error = problem.stochastic, problem.perturbation
    return {
        "n": problem.n,
        "L2": problem.known(tuning.mean_smoothness(problem), "a Lipschitz gradient"),
        "sigma": math.sqrt(problem.known(noise.variance, "a variance")) if noise else 0.0,
        "Delta": error.delta if error else 0.0,
    }


def _traits(problem: Problem) -> list[Trait]:
    return [] if tuning.mean_smoothness(problem) is None else [MEAN_SMOOTH_SAMPLES]


TESTBED = Testbed(symbols, _traits, {"n": N_FROM_8})


def constants(problem: Problem, set_up: str, slack: float = 1.0) -> dict[str, float]:
    """Return `symbols` with p, ρ and the least Θ."""
    at, prox = symbols(problem), prox_for(*SET_UPS[set_up])
    at |= {"p": SET_UPS[set_up].p, "L2": slack * at["L2"]}
    x_star = problem.known(problem.x_star, "a minimiser")
    theta = float(divergence(prox, state_at(prox, problem.x0), x_star))
    return {**at, "rho": float(evaluate(RHO, at)), "Theta": max(theta, 0.0)}


def is_plain(statement: Statement) -> bool:
    """Tell whether a statement is about RDFDS, and not ARDFDS."""
    return statement in (plain.thm2_9, plain.cor2_10, plain.cor2_11)


def method_for(
    statement: Statement, problem: Problem, set_up: str, at: dict[str, float]
) -> DirectionalSearch:
    """Return a statement's method as users get it, with the t, m and L₂ in `at`."""
    tuner, (p, centre) = tuning.rdfds if is_plain(statement) else tuning.ardfds, SET_UPS[set_up]
    return tuner(
        problem, 0, mu=at["t"], batch=int(at["m"]), smoothness=at["L2"], norm=p, centre=centre
    )


def p_norm(x: Array, p: float) -> Array:
    """Return ‖x‖ₚ along the last axis."""
    return norm(x) if p == 2 else np.asarray(np.linalg.norm(x, p, axis=-1))


def dual_norm(g: Array, p: float) -> Array:
    """Return ‖g‖_q, for 1/p + 1/q = 1."""
    top: Array = np.abs(g).max(axis=-1)
    return top if p == 1 else top * p_norm(g / top[..., None], p / (p - 1))


@cache
def sampled_rows(n: int) -> tuple[Problem, Array]:
    """Return a logistic regression whose rows differ widely in L(ξ), and each row's L(ξ)."""
    from scipy.sparse import csr_array

    rng = generator(n)
    lengths = np.geomspace(0.3, 5.0, _ROWS)
    rows = normal(rng, (_ROWS, n))
    rows *= (lengths / norm(rows))[:, None]
    labels = np.sign(rows[:, 0] / lengths + normal(rng, (_ROWS,)) / n)
    problem = logistic_on(Dataset("uneven rows", csr_array(rows), labels), _RIDGE)
    return problem, lengths**2 / 4 + _RIDGE
