"""The paper's O(·) statements: exponents of its explicit counts, and slopes of real runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.bergou2020 import convex, laws, nonconvex, strongly_convex
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array, norm
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Growth, Observation
from zoverify.evidence.runs import iterations_to_reach
from zoverify.exact.symbolic import exponent
from zoverify.papers.bergou2020.checks.prescribed import Prescribed
from zoverify.problems.quadratics import quadratic


class Order(NamedTuple):
    """An explicit count, its target, and the power of 1/ε that the paper states, beside any log."""

    iterations: sp.Expr
    target: sp.Symbol
    power: int


_BEST_CONSTANT = nonconvex.STEPS_4_4.subs(nonconvex.thm4_2.parameters)
_BEST_FACTOR = convex.ITERATIONS_5_3.subs(s.factor, convex.thm5_3.parameters[s.factor])
_ORDERS = {
    nonconvex.thm4_1: Order(nonconvex.ITERATIONS_4_1, s.eps_g, 2),
    nonconvex.thm4_2: Order(_BEST_CONSTANT, s.eps_g, 2),
    convex.thm5_2: Order(convex.ITERATIONS_5_2, s.eps, 1),
    convex.thm5_3: Order(_BEST_FACTOR, s.eps, 1),
    convex.thm5_5: Order(convex.ITERATIONS_5_5, s.eps, 1),
    strongly_convex.thm6_2: Order(strongly_convex.ITERATIONS_6_1, s.eps, 0),
    strongly_convex.thm6_3: Order(strongly_convex.ITERATIONS_6_2, s.eps, 0),
}
# Each law's μ_D for large n, and the power of n that the paper states for it.
_IN_N = {
    "sphere": (laws.sphere.claim("limit").expression / sp.sqrt(s.n), 1),
    "normal": (laws.normal.parameters[s.mu], 1),
    "coordinate": (laws.coordinates.parameters[s.mu], 2),
}
# Several times what any of the fitted runs takes.
_PATIENCE = 25_000


@experiment(*_ORDERS)
def stated_orders(statement: Statement) -> Iterator[Observation]:
    """Table 1, and the remarks after each theorem."""
    count, target, power = _ORDERS[statement]
    yield Derivation("the exponent of 1/ε", -exponent(count, target, 0), "==", sp.Integer(power))
    for name, (mu, stated) in _IN_N.items():
        found = exponent(count.subs(s.mu, mu), s.n)
        yield Derivation(f"the exponent of n, {name} law", found, "==", sp.Integer(stated))


def _cost(statement: Statement, n: int, share: float, rng: Generator) -> float:
    """Count the iterations that leave a share of the first gap or gradient, less the count's log.

    The quadratic has the same gap, radius and condition number in every dimension.
    """
    problem, order = quadratic(np.resize(0.5 ** np.arange(4), n)), _ORDERS[statement]

    def observe(x: Array) -> Array:
        return norm(problem.gradient(x)) if order.target == s.eps_g else problem.gap(x)

    target = share * float(observe(problem.x0))
    tuned = Prescribed.of(statement, problem, "sphere").given(**{order.target.name: target})
    tuned = tuned.scaled("t", 1.0) if s.t in statement.parameters else tuned.given(alpha0=1.0)
    (reached,) = iterations_to_reach(tuned.method, problem, observe, [target], rng, _PATIENCE)
    return reached / (float(np.log(2 / share)) if order.iterations.has(sp.log) else 1.0)


@experiment(*_ORDERS)
def fitted_orders(statement: Statement, rng: Generator) -> Iterator[Observation]:
    """Real runs with directions on the sphere, each with the parameters for its ε."""
    sizes, power = [8, 20, 48], _ORDERS[statement].power
    # A linear rate shows only once the slowest eigenvalue is all that is left, which costs little.
    shares = [0.08, 0.04, 0.02] if power else [1e-3, 1e-4, 1e-5]
    yield Growth("iterations against n", sizes, [_cost(statement, n, 0.1, rng) for n in sizes], 1)
    costs = [_cost(statement, 8, share, rng) for share in shares]
    yield Growth("iterations against 1/ε", np.reciprocal(shares), costs, power)
