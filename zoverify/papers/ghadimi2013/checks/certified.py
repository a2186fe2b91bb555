"""Corollaries 2.2 and 3.3 against the worst case of their classes, with unit constants."""

from collections.abc import Iterator

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf
from zoverify.certificates.description import Question
from zoverify.evidence.certified import SIZES, on_the_class
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Observation
from zoverify.evidence.traced import typical
from zoverify.papers.ghadimi2013.checks import testbed


@experiment(
    rsg.cor22_nonconvex,
    rsg.cor22_convex,
    rsgf.cor33_nonconvex,
    rsgf.cor33_convex,
    iterations=SIZES,
    search=0,
)
def whole_class(statement: Statement, iterations: int) -> Iterator[Observation]:
    """RSG and RSGF with the prescribed step and μ. A constant step makes the output uniform."""
    if testbed.is_about_the_gap(statement):
        q = Question("mean_gap", 10, True, L=1.0, R=1.0, sigma=0.5)
    else:
        q = Question("mean_gradient2", 10, False, L=1.0, gap0=0.5, sigma=0.5)
    problem = typical(q)
    at = testbed.with_iterations(statement, testbed.constants(statement, problem), iterations, 1.0)
    descent = testbed.by_name("rsg", problem, at).descent
    return on_the_class(statement, testbed.TESTBED, q, descent, iterations - 1, at)
