"""Holds a rate up to the certified worst case of its class, at one size."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bounds import Statement
from zoverify.certificates.description import CertificateError, Question
from zoverify.certificates.solver import solve
from zoverify.evidence.attaining import attain
from zoverify.evidence.axes import integer
from zoverify.evidence.measurements import At, Certified, Observation
from zoverify.evidence.quantities import QUANTITIES, TOGETHER, measured
from zoverify.evidence.testbed import Testbed
from zoverify.evidence.traced import Configured
from zoverify.methods.driver import Method
from zoverify.problems.problem import Problem

# Probes of the search for a worst function: a few, or many if the bound may be false.
_FEW, _MANY = 5, 40
# The numbers of iterations at which a paper's rate is certified.
SIZES = integer(4, 32, more=(8, 16, 64, 128, 256))


class Compared(NamedTuple):
    """The comparison, and the worst function found, on which the statement should now be run."""

    seen: Certified
    problem: Problem | None


def compared(
    q: Question, method: Configured, iterations: int, bound: float, at: Mapping[str, float]
) -> Compared:
    """Certify a method's worst case, and look for a function that attains it.

    The search has a seed of its own, so that a case's function does not depend on the run's.
    """
    at = {**at, "n": q.n, "iterations": iterations}
    try:
        solution = solve(q, method.recursion(q, iterations))
    except CertificateError as error:
        return Compared(Certified(str(error), at, bound), None)
    probes = (
        (_MANY if method.pace is TOGETHER else _MANY // 3)
        if solution.bound > 1.01 * bound
        else _FEW
    )
    found = attain(
        q, method, iterations, solution, probes=probes, runs=4 * method.pace.batch, seed=0
    )
    return Compared(Certified("", at, bound, solution.bound, found.mean), found.problem)


def on_the_class(
    statement: Statement,
    testbed: Testbed,
    q: Question,
    method: Method[Any],
    last: int,
    at: Mapping[str, float],
) -> Iterator[Observation]:
    """Compare a paper's rate with its certified worst case, and run it on the worst function.

    `at` has the class's constants under the paper's names, and the method makes `last` iterations.
    """
    configured, names = (
        Configured.of(statement.id, method, q.n),
        {s.name for s in statement.symbols},
    )
    at = {name: value for name, value in at.items() if name in names | {"N"}}
    shown: dict[str, float] = {name: at[name] for name in ("mu", "t", "sigma") if name in at}
    seen, problem = compared(
        q, configured, last, statement.evaluate(**{k: at[k] for k in names & {*at}}), shown
    )
    yield seen
    if problem is not None:
        runs, k = configured.runs(problem), np.array([last])
        there: At = {**at, "N": [at["N"]]}
        for real in measured(QUANTITIES[q.quantity], runs, problem, k, there, along="N"):
            yield replace(real, traits=testbed.all_traits(problem))
