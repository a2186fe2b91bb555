"""Measures one case of a user's rate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from bounds import Condition, Statement, UnmetHypothesisError
from zoverify.core.arrays import Array, Mask
from zoverify.core.inputs import InputError
from zoverify.evidence.horizon import horizon, stations
from zoverify.evidence.measurements import Measurement, Pathwise
from zoverify.evidence.quantities import QUANTITIES, measured
from zoverify.evidence.rate_statement import COUNTS, is_about_the_end, symbol_names
from zoverify.evidence.runs import Indices
from zoverify.evidence.traced import Configured, exact_means
from zoverify.evidence.user_method import UserMethod
from zoverify.exact import formulas
from zoverify.problems.problem import Problem

Values = dict[str, Any]
# The axes that decide how long a case runs. They are not for the method.
RUN_LENGTH = ("fall", "longest")
# The longest run for which exact moments are worth their tracing.
_LONGEST_TRACED = 2000


def constants_of(problem: Problem) -> dict[str, float]:
    """Return the constants of `zoverify.symbols` that a problem has."""
    noise, error = problem.stochastic, problem.perturbation
    values = {
        "n": problem.n,
        "L": problem.smoothness,
        "L0": problem.lipschitz,
        "tau": problem.strong_convexity,
        "sigma": math.sqrt(problem.known(noise.variance, "a variance")) if noise else 0.0,
        "delta": error.delta if error else 0.0,
        "R": None if problem.x_star is None else problem.radius,
        "gap0": None if problem.f_star is None else float(problem.gap(problem.x0)),
    }
    return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class RateCase:
    """All that a rate's experiments need, beyond a case's problem and parameters.

    `free` names the real parameters that a condition such as ``mu <= R / n`` may move to its limit.
    """

    statement: Statement
    method: UserMethod
    quantity: str
    free: frozenset[str]

    @property
    def _conditions(self) -> list[Condition]:
        return [h for h in self.statement.hypotheses if isinstance(h, Condition)]

    @cached_property
    def at_end(self) -> bool:
        """Whether the claim is judged at the end of a run alone."""
        return is_about_the_end(self.statement, self.method.keywords())

    def _limited(self, values: Values) -> Values:
        """Move each free parameter that is past a limit on it to that limit, where it bites."""
        values = dict(values)
        for relation in (condition.relation for condition in self._conditions):
            for own in (relation, relation.reversed):
                names = {s.name for s in own.rhs.free_symbols}
                name = own.lhs.name if own.lhs.is_Symbol else ""
                if name not in self.free - names or not names <= values.keys():
                    continue
                limit = formulas.evaluate(own.rhs, values)
                inward = {"<": -1e-3, ">": 1e-3}.get(own.rel_op, 0.0) * np.abs(limit)
                if own.rel_op in ("<", "<=", "=="):
                    values[name] = np.minimum(values[name], limit + inward)
                if own.rel_op in (">", ">=", "=="):
                    values[name] = np.maximum(values[name], limit + inward)
        return values

    def values_at(self, given: Values, k: Indices | int) -> Values:
        """Return every symbol's value after k iterations."""
        values = given | ({"k": k, "iterations": k} if self.at_end else {})
        values = self._limited(values)
        for symbol, formula in self.statement.parameters.items():
            values[symbol.name] = formulas.evaluate(formula, values)
        return values | {"k": k}

    def bound(self, given: Values, k: Indices) -> Array:
        """Return the bound, and NaN where it is infinite or a condition fails."""
        values = self.values_at(given, k)
        bound = formulas.evaluate(self.statement.expression, values) + np.zeros(k.shape)
        applies: Mask = np.isfinite(bound)
        for condition in self._conditions:
            applies = applies & condition.met(
                lambda side: formulas.evaluate(sp.sympify(side), values)
            )
        return np.where(applies, bound, np.nan)

    def earliest(self, given: Values, last: int) -> int:
        """Return the first k up to `last` that a condition such as k ≥ 100 admits, or else 1."""
        if COUNTS.isdisjoint(symbol_names(sp.S.One, self._conditions)):
            return 1
        return 1 + int(np.isfinite(self.bound(given, np.arange(1, last + 1))).argmax())

    def keywords(self, values: Values) -> Values:
        """Return the values that the method names, as plain numbers."""
        offered = values.keys() - RUN_LENGTH
        own = {name: values[name] for name in self.method.keywords() if name in offered}
        return {
            k: v.item() if isinstance(v, np.ndarray | np.generic) else v for k, v in own.items()
        }

    def _iterations(self, problem: Problem, given: Values) -> Indices:
        last = given.get("iterations")
        if last is None:
            still = float(QUANTITIES[self.quantity].of(problem)(problem.x0))
            last = horizon(lambda k: self.bound(given, k), still, given["fall"], given["longest"])
        k = np.array([last])
        if not self.at_end:
            k = np.union1d(stations(last), self.earliest(given, last))
        k = k[~np.isnan(self.bound(given, k))]
        if not k.size:
            conditions = " and ".join(condition.text for condition in self._conditions)
            raise UnmetHypothesisError(
                f"{self.statement.id} needs {conditions or 'a finite bound'}"
            )
        return k

    def __call__(self, problem: Problem, /, **parameters: Any) -> Iterator[Measurement]:
        """Yield the quantity along runs of the method."""
        given = constants_of(problem) | parameters
        k = self._iterations(problem, given)
        values = self.values_at(given, int(k[-1])) | {"k": k}
        keywords = self.keywords(values | {"k": int(k[-1])})
        if not all(math.isfinite(v) for v in keywords.values() if isinstance(v, float)):
            raise UnmetHypothesisError(f"{self.statement.id} needs finite parameters")
        if self.method.divides_by_mu(problem.n, keywords):
            raise InputError(
                f"{self.method.name} has no value at mu = 0; give a positive mu, or take its "
                "differences by zv.estimator, which then gives derivatives"
            )
        at = {name: v for name, v in values.items() if not isinstance(v, str)}
        method, last = Configured.of_user(self.method, keywords), int(k[-1])
        exact = (
            exact_means(method, problem, self.quantity, last) if last <= _LONGEST_TRACED else None
        )
        quantity, runs = QUANTITIES[self.quantity], method.runs(problem)
        for seen in measured(quantity, runs, problem, k, at, pace=method.pace, exact=exact):
            if isinstance(seen, Pathwise) and self.method.may_seed_itself:
                raise InputError(
                    f"every run of {self.method.name} is the same; take all randomness from rng"
                )
            yield replace(seen, about=f"f(x) = {problem.formula.text}" if problem.formula else "")
