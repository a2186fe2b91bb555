"""The paper's O(·) statements: exponents of its explicit counts, and slopes of real runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.nesterov2011 import accelerated, smooth
from bounds.nesterov2011 import symbols as s
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Growth, Observation
from zoverify.evidence.runs import iterations_to_reach
from zoverify.exact.symbolic import exponent
from zoverify.methods.driver import Method
from zoverify.problems.quadratics import quadratic
from zoverify.tuning import nesterov2011 as tuning


def orders(name: str, formula: sp.Expr, in_n: float, in_eps: float) -> Iterator[Observation]:
    """Compare the exponents of an explicit formula with those that the paper states."""
    for symbol, towards, stated in ((s.n, sp.oo, in_n), (s.eps, 0, in_eps)):
        found = exponent(formula, symbol, towards)
        yield Derivation(f"the exponent of {symbol} in {name}", found, "==", sp.Rational(stated))


@experiment(smooth.eq58, accelerated.eq63)
def fitted_orders(statement: Statement, rng: Generator) -> Iterator[Observation]:
    """Count iterations on a quadratic whose eigenvalues halve down to nearly 0.

    Its gap decays like the bounds do, and not linearly, for as long as the runs last.
    """
    is_rg = statement is smooth.eq58
    count = smooth.ITERATIONS_58 if is_rg else accelerated.ITERATIONS_63

    def cost(n: int, shares: list[float]) -> list[int]:
        problem = quadratic(np.resize(0.5 ** np.arange(12), n))
        method: Method[Any] = (
            tuning.rg(problem, 0) if is_rg else tuning.fg(problem, 0, strong_convexity=0.0)
        )
        targets = np.multiply(shares, problem.gap(problem.x0))
        return iterations_to_reach(method, problem, problem.gap, targets, rng)

    sizes, shares = [12, 24, 48], [0.04, 0.02, 0.01]
    by_n = [cost(n, [0.1])[0] for n in sizes]
    yield Growth("iterations against n", sizes, by_n, float(exponent(count, s.n)))
    in_eps = -float(exponent(count, s.eps, 0))
    yield Growth("iterations against 1/ε", np.reciprocal(shares), cost(12, shares), in_eps)
