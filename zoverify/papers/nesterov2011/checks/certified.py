"""Theorems 6 to 9 against the worst case of their classes, with unit constants."""

from collections.abc import Iterator

from bounds import Statement
from bounds.nesterov2011 import accelerated, nonsmooth, smooth
from zoverify.certificates.description import QuantityName, Question
from zoverify.evidence.certified import SIZES, on_the_class
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Observation
from zoverify.evidence.traced import typical
from zoverify.papers.nesterov2011.checks.testbed import TESTBED
from zoverify.tuning import nesterov2011 as tuning

_N = 10


@experiment(smooth.thm8_convex, smooth.thm8_strong, accelerated.thm9, iterations=SIZES, search=0)
def smooth_class(statement: Statement, iterations: int) -> Iterator[Observation]:
    """RG and FG with the paper's steps, and μ = 0."""
    quantity: QuantityName = "mean_gap" if statement is smooth.thm8_convex else "gap"
    q = Question(quantity, _N, True, L=1.0, tau=0.1 * (statement is smooth.thm8_strong), R=1.0)
    tuner = tuning.fg if statement is accelerated.thm9 else tuning.rg
    at = tuning.symbols(typical(q)) | {"mu": 0.0, "gamma0": 1.0, "N": iterations}
    method = tuner(typical(q), iterations, mu=0.0)
    return on_the_class(statement, TESTBED, q, method, iterations, at)


@experiment(nonsmooth.thm6, iterations=SIZES, search=0)
def lipschitz_class(iterations: int) -> Iterator[Observation]:
    """RS with the constant step that makes the bound least."""
    q, count = Question("mean_gap", _N, True, L0=1.0, R=1.0), iterations + 1
    step, mu = 1 / ((_N + 4) * count**0.5), 0.01
    at = tuning.symbols(typical(q)) | {"mu": mu, "N": iterations}
    at |= {"S": count * step, "S2": count * step**2}
    method = tuning.rs(typical(q), iterations, step=step, mu=mu)
    return on_the_class(nonsmooth.thm6, TESTBED, q, method, iterations, at)
