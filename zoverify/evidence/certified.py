"""Holds a rate up to the certified worst case of its class, at one size."""

from collections.abc import Mapping
from typing import NamedTuple

from zoverify.certificates.description import CertificateError, Question
from zoverify.certificates.solver import solve
from zoverify.evidence.attaining import attain
from zoverify.evidence.measurements import Certified
from zoverify.evidence.quantities import TOGETHER
from zoverify.evidence.traced import Configured
from zoverify.problems.problem import Problem

# Probes of the search for a worst function: a few, or many if the bound may be false.
_FEW, _MANY = 5, 40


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
        solution = solve(q, method.recursion(q.n, iterations, noisy=q.sigma > 0))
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
