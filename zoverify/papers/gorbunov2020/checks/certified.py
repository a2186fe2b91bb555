"""Theorems 2.2 and 2.9 against the worst case of their class, with unit constants."""

from collections.abc import Iterator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from zoverify.certificates.description import Question
from zoverify.evidence.certified import SIZES, on_the_class
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Observation
from zoverify.evidence.traced import typical
from zoverify.papers.gorbunov2020.checks.testbed import TESTBED, constants, method_for


@experiment(accelerated.thm2_2, plain.thm2_9, iterations=SIZES, search=0)
def whole_class(statement: Statement, iterations: int) -> Iterator[Observation]:
    """The Euclidean methods without noise."""
    q = Question("gap", 8, True, L=1.0, R=1.0)
    at = constants(typical(q), "2-norm") | {"t": 1e-4, "m": 1, "N": iterations}
    method = method_for(statement, typical(q), "2-norm", at)
    return on_the_class(statement, TESTBED, q, method, iterations, at)
