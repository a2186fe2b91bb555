"""The paper's O(·) statements: exponents of its explicit counts, and slopes of real runs."""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.dodangeh2014 import symbols as s
from bounds.dodangeh2014.constants import expanded, p_hat
from bounds.dodangeh2014.convex import cor4_1, thm4_2
from bounds.dodangeh2014.nonconvex import thm3_2
from zoverify.core.arrays import Array, norm
from zoverify.evidence.axes import choice
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Growth, Observation
from zoverify.exact.symbolic import exponent
from zoverify.methods.direct_search import DirectSearch
from zoverify.papers.dodangeh2014.checks.costs import evaluations_to_reach
from zoverify.problems.oracle import Oracle
from zoverify.problems.quadratics import quadratic

_N = sp.Symbol("n", positive=True, integer=True)
_P_HAT = expanded(p_hat)
# The powers of n, ν and 1/ε that the paper states, by statement and claim.
_STATED = {
    thm3_2: {
        "iterations": (_P_HAT / 2, _P_HAT, _P_HAT),
        "evaluations": (1 + _P_HAT / 2, _P_HAT, _P_HAT),
    },
    thm4_2: {"late": (_P_HAT / 2, _P_HAT, _P_HAT - 1)},
    cor4_1: {"": ((_P_HAT + 2) / 2, _P_HAT, _P_HAT - 1)},
}


@experiment(*_STATED, power=choice(2.0, 1.5, more=(3.0, 1.25)))
def exponents(statement: Statement, power: float) -> Iterator[Observation]:
    """The explicit counts, with the cosine measure and the size of the coordinate set."""
    given = {s.p: sp.Rational(power), s.cm: 1 / sp.sqrt(_N), s.m: 2 * _N}
    for claim, stated in _STATED[statement].items():
        # A maximum has the order of the sum.
        count = statement.claim(claim).expression.replace(sp.Max, sp.Add).xreplace(given)
        found = exponent(count, _N), exponent(count, s.nu), -exponent(count, s.eps, 0)
        for name, ours, theirs in zip(("n", "ν", "1/ε"), found, stated, strict=True):
            yield Derivation(f"the exponent of {name}", ours, "==", theirs.subs(given))


@experiment(thm3_2, cor4_1)
def fitted_orders(statement: Statement, rng: Generator) -> Iterator[Observation]:
    """Count evaluations at p = 2, on a quadratic whose eigenvalues halve down to nearly 0."""

    def cost(n: int, targets: list[float]) -> Array:
        problem = quadratic(np.resize(0.5 ** np.arange(12), n))
        spent = evaluations_to_reach(
            DirectSearch(0.7, C=0.5),
            Oracle(problem, rng),
            lambda x: norm(problem.gradient(x)),
            targets,
            runs=4,
            iterations=1000,
        )
        return np.asarray(spent.mean(axis=1))

    *_, stated = _STATED[statement].values()
    in_n, _, in_eps = (float(order.subs(s.p, 2)) for order in stated)
    sizes, targets = [12, 24, 48], [0.04, 0.01, 0.0025]
    yield Growth("evaluations against n", sizes, [cost(n, [0.04])[0] for n in sizes], in_n)
    yield Growth("evaluations against 1/ε", np.reciprocal(targets), cost(12, targets), in_eps)
