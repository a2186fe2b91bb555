"""STP as a statement prescribes it, and the control that holds the code to Algorithm 3.1."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from bounds import Statement
from bounds.bergou2020 import convex, nonconvex, strongly_convex
from bounds.bergou2020 import symbols as s
from zoverify.core.arrays import Array, norm
from zoverify.core.queries import resolve
from zoverify.evidence.measurements import Invariant
from zoverify.evidence.rounding import value_error
from zoverify.exact import formulas
from zoverify.methods.three_points import ThreePoints
from zoverify.papers.bergou2020.checks.testbed import named_law
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import Problem
from zoverify.simulation import states
from zoverify.tuning.bergou2020 import Constants, constants, with_law

TRACED = 40
_CONTROLLED = 8
_RULES = {
    nonconvex.thm4_1: "decreasing",
    nonconvex.eq4_3: "decreasing",
    nonconvex.thm4_2: "constant",
    convex.thm5_2: "constant",
    convex.thm5_3: "gap",
    strongly_convex.thm6_2: "root-gap",
}


class Trace(NamedTuple):
    """The iterates of a few runs, the directions that they drew, and the values that each cost."""

    x: Array
    s: Array
    evaluations: int


def traced(
    method: ThreePoints, problem: Problem, iterations: int, rng: Generator, runs: int = 4
) -> Trace:
    """Run the real method, while a copy of its generator draws the directions a second time."""
    oracle, twin = Oracle(problem, rng), Oracle(problem, copy.deepcopy(rng))
    x = np.array([state.x for state in states(method, oracle, runs, iterations)])
    directions = [resolve(method.law.draw(point, 1.0, twin.rng), twin) for point in x[:-1]]
    return Trace(x, np.array(directions), int(oracle.calls - twin.calls))


@dataclass(frozen=True, eq=False)
class Prescribed:
    """A statement, a problem, a law by name, and the values of the statement's symbols."""

    statement: Statement
    problem: Problem
    law: str
    at: Constants

    @classmethod
    def of(cls, statement: Statement, problem: Problem, law: str) -> "Prescribed":
        """Start from the problem's constants in the law's norm."""
        return cls(statement, problem, law, constants(problem, named_law(law, problem.n)))

    def given(self, **values: float) -> "Prescribed":
        """Fix some more symbols."""
        return Prescribed(self.statement, self.problem, self.law, self.at | values)

    def scaled(self, parameter: str, share: float) -> "Prescribed":
        """Fix a parameter at a multiple of the value that the statement prescribes."""
        return self.given(**{parameter: share * self.statement.prescribe(parameter, **self.at)})

    @property
    def method(self) -> ThreePoints:
        """STP, set up through the options that a user has."""
        law, at = named_law(self.law, self.problem.n), self.at
        if "t" in at:
            return with_law(law, self.problem, 0, rule="finite-difference", mu=at["t"])
        step = at.get("alpha") or self.statement.prescribe("alpha", k=0, gap=1.0, **at)
        return with_law(law, self.problem, 0, rule=_RULES[self.statement], step=step)

    def steps(self, trace: Trace) -> tuple[Array, float]:
        """Return every αₖ by the statement's formula, and how far rounding could move it."""
        f, x, at = self.problem, trace.x[:-1], self.at
        if "alpha" in at:
            return np.full(x.shape[:-1], at["alpha"]), 0.0
        seen = {"k": np.arange(len(x))[:, None], "gap": f.gap(x)}
        error = 0.0
        if "t" in at:
            seen["rise"] = np.abs(f.value(x + at["t"] * trace.s) - f.value(x))
            error = value_error(f, x, at["t"]) / (at["L"] * at["t"])
        alpha = formulas.evaluate(self.statement.parameters[s.alpha], {**at, **seen})
        return np.broadcast_to(alpha, x.shape[:-1]), error

    def controls(self, rng: Generator) -> Iterator[Invariant]:
        """Check each iteration of real runs against the pseudocode and the step's formula.

        A single run, as on a user's black box, takes a path of its own through the code.
        """
        for runs in (1, 4):
            yield from self._held_to(traced(self.method, self.problem, _CONTROLLED, rng, runs))

    def _held_to(self, trace: Trace) -> Iterator[Invariant]:
        f = self.problem
        x, (alpha, slack) = trace.x[:-1], self.steps(trace)
        move = alpha[..., None] * trace.s
        trials = np.array([x, x + move, x - move])
        error = value_error(f, trials, 0.0) + slack * float(norm(f.gradient(trials)).max())
        best = f.value(trials).min(axis=0)
        yield Invariant(
            "xₖ₊₁ is the best of xₖ, xₖ ± αₖsₖ", f.value(trace.x[1:]), "==", best, error
        )
        each = 3 if "t" in self.at else 2
        yield Invariant("the count of values", trace.evaluations, "==", 1 + each * len(x))
