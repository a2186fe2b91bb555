"""The exact mean gaps of the Euclidean methods on quadratics."""

import numpy as np

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from zoverify.core.arrays import Array
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.evidence.runs import Indices
from zoverify.exact.formulas import evaluate
from zoverify.exact.mini_batch import average_moments, mini_batch_moments
from zoverify.exact.quadratic import EstimatorMoments, Momentum, momentum_moments
from zoverify.papers.gorbunov2020.checks.testbed import is_plain
from zoverify.problems.problem import Problem


def mirror_steps(statement: Statement, at: dict[str, float], iterations: int) -> Array:
    """Return the mirror steps that a statement prescribes."""
    formula = plain.ALPHA if is_plain(statement) else accelerated.ALPHA
    return np.broadcast_to(evaluate(formula, {**at, "k": np.arange(iterations)}), iterations)


def _estimator(problem: Problem, at: dict[str, float]) -> EstimatorMoments:
    eigenvalues = problem.known(problem.spectrum, "a quadratic function").eigenvalues
    return mini_batch_moments(eigenvalues, at["t"], at["sigma"] ** 2 / at["m"])


def exact_gaps(
    statement: Statement, problem: Problem, at: dict[str, float], iterations: int
) -> Array:
    """Return the mean gap of the method's output, for N = 0, 1, …."""
    oracle, start = _estimator(problem, at), eigen_offset(problem)
    steps = mirror_steps(statement, at, iterations)
    if is_plain(statement):
        moments = [start**2, *average_moments(oracle, start, steps[0], iterations)]
    else:
        h = 1 / (2 * problem.n * at["L2"])
        coupled = (Momentum(2 / (k + 2), 0.0, h, alpha) for k, alpha in enumerate(steps))
        moments = list(momentum_moments(oracle, start, coupled))
    return np.array([oracle.gap(m) for m in moments])


def exact_gaps_after(
    statement: Statement, problem: Problem, at: dict[str, float], counts: Indices
) -> Array:
    """Return the mean gap after each positive number of iterations in `counts`.

    The step of RDFDS is constant. So with s the sum of its iterates so far, every iteration applies
    one matrix to E s², E s·x, E x² and 1, and a power of it skips millions of them.
    """
    if not is_plain(statement):
        return exact_gaps(statement, problem, at, int(counts.max()))[counts]
    oracle, n, h = _estimator(problem, at), problem.n, float(evaluate(plain.ALPHA, at))
    one, shrink = np.eye(n), np.diag(1 - h * oracle.eigenvalues)
    variance = (oracle.own * one + oracle.shared) * oracle.eigenvalues**2
    step = np.eye(3 * n + 1)
    step[:n, n:-1] = np.hstack([2 * one, one])
    step[n : 2 * n, n:-1] = np.hstack([shrink, shrink])
    step[2 * n : -1, 2 * n : -1] = 2 * shrink - one + h**2 * variance
    step[2 * n : -1, -1] = h**2 * oracle.floor
    start = np.concatenate([np.zeros(2 * n), eigen_offset(problem) ** 2, [1.0]])
    sums = (np.linalg.matrix_power(step, count)[:n] @ start for count in counts)
    return np.array([oracle.gap(ss) / count**2 for ss, count in zip(sums, counts, strict=True)])
