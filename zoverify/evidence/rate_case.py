"""Measures one case of a user's rate."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from bounds import Condition, Statement, UnmetHypothesisError
from bounds.notation import NUMBER
from zoverify.core.arrays import Array, Mask
from zoverify.core.inputs import InputError
from zoverify.evidence.axes import Axis
from zoverify.evidence.horizon import horizon, stations
from zoverify.evidence.measurements import Measurement, Pathwise
from zoverify.evidence.quantities import QUANTITIES, measured
from zoverify.evidence.rate_limits import Limit, Values, meets, moved
from zoverify.evidence.rate_statement import COUNTS, is_about_the_end, symbol_names
from zoverify.evidence.runs import Indices
from zoverify.evidence.traced import Configured, exact_means
from zoverify.evidence.user_method import UserMethod
from zoverify.exact import formulas
from zoverify.problems.problem import Problem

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

    `free` has the real parameters that a condition such as ``mu <= R / n`` may move to its limit.
    """

    statement: Statement
    method: UserMethod
    quantity: str
    free: Mapping[str, Axis]

    @property
    def _conditions(self) -> list[Condition]:
        return [h for h in self.statement.hypotheses if isinstance(h, Condition)]

    @cached_property
    def at_end(self) -> bool:
        """Whether the claim is judged at the end of a run alone."""
        return is_about_the_end(self.statement, self.method.keywords())

    def may_move(self, limit: Limit, value: Array) -> Any:
        """Tell where a parameter may take a value: any if it stands alone, or else in its range."""
        axis = self.free.get(limit.name)
        if axis is None or limit.alone or axis.span is None:
            return axis is not None and limit.alone
        # A range with units is rescaled with each problem.
        low, high = axis.span if axis.units == NUMBER else (0.0, math.inf)
        return (low <= value) & (value <= high)

    def values_at(self, given: Values, k: Indices | int) -> Values:
        """Return every symbol's value after k iterations."""
        values = given | ({"k": k, "iterations": k} if self.at_end else {})
        values = moved(self.statement, values, self.may_move)
        for symbol, formula in self.statement.parameters.items():
            values[symbol.name] = formulas.evaluate(formula, values)
        return values | {"k": k}

    def _admits(self, values: Values) -> Mask:
        admitted: Mask = np.ones(np.shape(values["k"]), dtype=bool)
        for condition in self._conditions:
            admitted = admitted & meets(condition, values)
        return admitted

    def bound(self, given: Values, k: Indices) -> Array:
        """Return the bound, and NaN where it is infinite or a condition fails."""
        values = self.values_at(given, k)
        bound = formulas.evaluate(self.statement.expression, values) + np.zeros(k.shape)
        return np.where(np.isfinite(bound) & self._admits(values), bound, np.nan)

    def ends(self, given: Values, last: int) -> tuple[int, int]:
        """Return the first and the last k of 1 … `last` that conditions such as k ≥ 100 admit."""
        if COUNTS.isdisjoint(symbol_names(sp.S.One, self._conditions)):
            return 1, last
        admitted = self._admits(self.values_at(given, np.arange(1, last + 1)))
        return 1 + int(admitted.argmax()), last - int(admitted[::-1].argmax())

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
            last = self.ends(given, last)[1]
        k = np.array([last])
        if not self.at_end:
            k = np.union1d(stations(last), self.ends(given, last))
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
        method, last = Configured.of_user(self.method, keywords, problem.n), int(k[-1])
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
