"""The paper's O(·) statements: exponents of its explicit counts, and slopes of real runs."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf, two_phase_rsg, two_phase_rsgf
from bounds.ghadimi2013 import symbols as s
from bounds.ghadimi2013.steps import POLICIES, Policy
from zoverify.core.arrays import Array
from zoverify.evidence.axes import choice
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Growth, Observation
from zoverify.evidence.runs import averaged
from zoverify.exact.symbolic import exponent
from zoverify.papers.ghadimi2013.checks.testbed import (
    by_name,
    constants,
    is_zeroth_order,
    last,
    quantity,
    stopping_weights,
    with_iterations,
)
from zoverify.problems.noise import with_noise
from zoverify.problems.quadratics import sphere

# The exponents of n, ε and Λ that the paper states, up to logarithms, and of ε where σ = 0.
_STATED = {
    rsg.cor22_nonconvex: (0, -2, 0, -1),
    rsg.cor22_convex: (0, -2, 0, -1),
    rsg.eq219: (0, -2, -2, -1),  # (2.20)
    two_phase_rsg.thm24_complexity: (0, -2, -1, -1),  # (2.32)
    two_phase_rsg.cor25_complexity: (0, -2, 0, -1),  # (2.38)
    rsgf.cor33_nonconvex: (1, -2, 0, -1),
    rsgf.cor33_convex: (1, -2, 0, -1),
    rsgf.eq332: (1, -2, -2, -1),  # (3.33)
    two_phase_rsgf.thm34_complexity: (1, -2, -1, -1),  # (3.45)
}


def _cost(statement: Statement) -> sp.Expr:
    """Return the calls that reach ε, up to a constant factor and with S for its logarithm."""
    given = statement.parameters
    if s.calls in given:
        calls = given[s.calls].xreplace({s.N: given[s.N], s.T: given[s.T]})
        return calls.replace(sp.ceiling, sp.Id).replace(sp.Max, sp.Add)
    bound = given.get(s.threshold, statement.expression).subs(s.lam, 1 / s.Lambda)
    # The bound is a/N + b/√N, and each term is at most ε from a/ε and from (b/ε)².
    first = bound.subs(s.sigma, 0)
    return (first * s.N + sp.expand(bound - first) ** 2 * s.N / s.eps).subs(s.N, 1) / s.eps


@experiment(*_STATED)
def stated_orders(statement: Statement) -> Iterator[Observation]:
    """The exponents of the explicit count, against the paper's."""
    cost = _cost(statement)
    found = {
        "n": exponent(cost, s.n),
        "ε": exponent(cost, s.eps, 0),
        "Λ": exponent(cost.replace(sp.log, lambda _: s.S), s.Lambda, 0),
        "ε without noise": exponent(cost.subs(s.sigma, 0), s.eps, 0),
    }
    for (name, order), stated in zip(found.items(), _STATED[statement], strict=True):
        yield Derivation(f"the exponent of {name} in the cost", order, "==", sp.Integer(stated))


def _needed(
    statement: Statement, n: int, policy: Policy, targets: Sequence[float], rng: Generator
) -> Array:
    """Return the N at which real runs reach each target. Steps depend on N, so each N runs anew."""
    problem = with_noise(sphere(n), "gaussian", 1.0)
    fixed, errors = constants(statement, problem), [np.inf]
    counts: list[int] = []
    while errors[-1] > min(targets):
        counts.append(4 * 2 ** len(counts))
        if counts[-1] > 2**15:
            raise RuntimeError(f"{counts[-2]} iterations did not reach {min(targets)}")
        at = with_iterations(statement, fixed, counts[-1], 1.0)
        descent = by_name("rsg", problem, at, policy=policy).descent
        weights = stopping_weights(
            statement, at, np.array([descent.steps(k) for k in range(counts[-1])])
        )
        draw = averaged(descent, problem, quantity(statement).of(problem), last(at), weights)
        errors.append(float(draw(rng, 256).mean()))
    return np.exp(np.interp(-np.log(targets), -np.log(errors[1:]), np.log(counts)))


def fitted_orders(statement: Statement, rng: Generator, policy: Policy) -> Iterator[Observation]:
    """Count iterations on a noisy sphere."""
    cost, targets = _cost(statement), [0.4, 0.2, 0.1]
    needed = _needed(statement, 4, policy, targets, rng)
    yield Growth(
        "iterations against 1/ε", np.reciprocal(targets), needed, -float(exponent(cost, s.eps, 0))
    )
    if is_zeroth_order(statement):
        sizes = [4, 8, 16]
        by_n = [_needed(statement, n, policy, [0.4], rng)[0] for n in sizes]
        yield Growth("iterations against n", sizes, by_n, float(exponent(cost, s.n)))


every_policy = experiment(rsg.cor22_nonconvex, policy=choice(*POLICIES), search=0)(fitted_orders)
constant_policy = experiment(
    rsg.cor22_convex, rsgf.cor33_nonconvex, rsgf.cor33_convex, policy=choice("constant"), search=0
)(fitted_orders)
