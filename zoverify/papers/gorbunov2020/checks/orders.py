"""Tables 2 to 5: the exponents of the corollaries' explicit formulas, and slopes of real runs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, plain
from bounds.gorbunov2020 import symbols as s
from bounds.gorbunov2020.preliminaries import BEST_T, RHO
from zoverify.evidence.axes import choice
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Growth, Observation
from zoverify.evidence.runs import RUNS, iterations_to_reach, observed
from zoverify.exact.symbolic import exponent
from zoverify.papers.gorbunov2020.checks.corollaries import CONTROLLED, UNCONTROLLED, prescribed
from zoverify.papers.gorbunov2020.checks.testbed import constants, is_plain, method_for
from zoverify.problems.noise import ErrorKind, with_error
from zoverify.problems.problem import Problem
from zoverify.problems.quadratics import quadratic, sphere

# For each entry of a table: the exponents of n for p = 1 and for p = 2, then that of ε or Δ.
# An entry that is a minimum or a maximum has one row for each of its two terms.
_TABLES: Mapping[Statement, Mapping[str, str]] = {
    accelerated.cor2_3: {
        "N": "1/2 1 -1/2",
        "m": "-1/2 0 -3/2",
        "Nm": "0 1 -2",
        "the first Δ": "-1/2 -1 3/2",
        "the second Δ": "-1 -1 2",
        "the first t": "-1/4 -1/2 3/4",
        "the second t": "-1/2 -1/2 1",
    },
    accelerated.cor2_4: {
        "the first N": "1/3 2/3 -1/3",
        "the second N": "1/4 3/4 -1/4",
        "the first m": "-1 -1 -1",
        # For p = 1 the table has −1; see `errata.TABLE_3`.
        "the second m": "-5/4 -3/4 -3/4",
        "the first ε": "1/3 2/3 2/3",
        "the second ε": "1/2 1/2 1/2",
        "the first Nm": "-2/3 -1/3 -4/3",
        "the second Nm": "-1 0 -1",
    },
    plain.cor2_10: {
        "N": "0 1 -1",
        "m": "0 0 -1",
        "Nm": "0 1 -2",
        "the first Δ": "-1 -1 1",
        "the second Δ": "-1 -1 2",
        "the first t": "-1/2 -1/2 1/2",
        "the second t": "-1/2 -1/2 1",
    },
    plain.cor2_11: {
        "the first N": "-1 0 -1",
        "the second N": "-1/2 1/2 -1/2",
        "the first m": "-1 -1 -1",
        "the second m": "-1/2 -1/2 -1/2",
        "the first ε": "1 1 1",
        "the second ε": "1/2 1/2 1/2",
        "the first Nm": "-2 -1 -2",
        "the second Nm": "-1 0 -1",
    },
}


def _entries(statement: Statement) -> dict[str, sp.Expr]:
    """Return the explicit formula of each entry of a corollary's table."""
    section = plain if is_plain(statement) else accelerated
    entries: dict[str, sp.Expr] = {}
    if statement in CONTROLLED:
        count = section.ITERATIONS
        entries |= {"N": count, "m": section.BATCH, "Nm": count * section.BATCH}
        for which, delta in zip(("first", "second"), section.DELTAS, strict=True):
            entries |= {f"the {which} Δ": delta, f"the {which} t": BEST_T.subs(s.Delta, delta)}
        return {name: formula.subs(s.N, count) for name, formula in entries.items()}
    for which, count, floor in zip(
        ("first", "second"), section.HORIZONS, section.FLOORS, strict=True
    ):
        batch = section.BATCH_AT_FLOOR.xreplace({section.FLOOR: floor, s.N: count})
        terms = {"N": count, "m": batch, "ε": floor, "Nm": count * batch}
        entries |= {f"the {which} {name}": formula for name, formula in terms.items()}
    return entries


def _rho(p: int) -> sp.Expr:
    """Return ρ with its minimum resolved, which for p = 1 or 2 is the same for all n ≥ 8."""
    return RHO.subs(s.p, p).replace(sp.Max, lambda *terms: max(terms, key=lambda e: e.subs(s.n, 8)))


@experiment(*_TABLES)
def exponents(statement: Statement) -> Iterator[Observation]:
    """Compare the exponents of the explicit formulas with the table's, up to logarithms of n."""
    small = s.eps if statement in CONTROLLED else s.Delta
    for name, formula in _entries(statement).items():
        found = {f"n for p = {p}": exponent(formula.subs(s.rho, _rho(p)), s.n) for p in (1, 2)}
        found[small.name] = exponent(formula, small, 0)
        for (of, ours), printed in zip(
            found.items(), _TABLES[statement][name].split(), strict=True
        ):
            yield Derivation(f"in {name}, the exponent of {of}", ours, "==", sp.Rational(printed))


def _halving(n: int) -> Problem:
    """Return a quadratic whose gap decays like the bounds do, for as long as the runs last."""
    return quadratic(np.resize(0.5 ** np.arange(12), n))


@experiment(*CONTROLLED)
def fitted_cost(statement: Statement, rng: Generator) -> Iterator[Observation]:
    """Count the iterations that the Euclidean method takes to reach shares of the first gap."""
    count = _entries(statement)["N"]

    def cost(n: int, shares: list[float]) -> list[int]:
        problem = _halving(n)
        at = constants(problem, "2-norm") | {"t": 1e-7, "m": 1}
        method = method_for(statement, problem, "2-norm", at)
        targets = np.multiply(shares, problem.gap(problem.x0))
        return iterations_to_reach(method, problem, problem.gap, targets, rng)

    sizes = [12, 24, 48]
    first, shares = (0.7, [0.3, 0.2, 0.15]) if is_plain(statement) else (0.1, [4e-3, 2e-3, 1e-3])
    by_n = [cost(n, [first])[0] for n in sizes]
    yield Growth("iterations against n", sizes, by_n, float(exponent(count.subs(s.rho, 1), s.n)))
    in_eps = -float(exponent(count, s.eps, 0))
    yield Growth("iterations against 1/ε", np.reciprocal(shares), cost(12, shares), in_eps)


@experiment(plain.cor2_10)
def fitted_sparse_cost(statement: Statement, rng: Generator) -> Iterator[Observation]:
    """In the 1-norm, from a start that is off in one coordinate, n costs only its logarithms."""
    sizes, costs = [8, 32, 128], []
    for n in sizes:
        problem = replace(sphere(n), x0=np.eye(1, n)[0])
        at = constants(problem, "1-norm") | {"t": 1e-7, "m": 1}
        method, target = method_for(statement, problem, "1-norm", at), 0.98 * problem(problem.x0)
        (count,) = iterations_to_reach(method, problem, problem.gap, [float(target)], rng)
        # Here nρ and Θ are each of the order ln n.
        costs.append(count / (n * at["rho"] * at["Theta"]))
    in_n = float(exponent(plain.ITERATIONS.subs(s.rho, _rho(1)), s.n))
    yield Growth("iterations against n, in the 1-norm and without ln² n", sizes, costs, in_n)


@experiment(*UNCONTROLLED, kind=choice("adversarial", more=["oscillating"]), search=0)
def fitted_accuracy(statement: Statement, rng: Generator, kind: ErrorKind) -> Iterator[Observation]:
    """The gap that the Euclidean method is left with, as Δ falls."""
    exact, deltas, gaps = _halving(12), [], []
    for iterations in (1000, 2000, 4000):
        at = prescribed(statement, constants(exact, "2-norm"), iterations)
        problem = with_error(exact, kind, at["Delta"])
        method = method_for(statement, problem, "2-norm", at)
        deltas.append(at["Delta"])
        gaps.append(observed(method, problem, problem.gap, [int(at["N"])])(rng, RUNS // 8).mean())
    in_delta = -float(exponent(_entries(statement)["the second ε"], s.Delta, 0))
    yield Growth("the gap against 1/Δ", np.reciprocal(deltas), gaps, in_delta)
