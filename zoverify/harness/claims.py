"""Judges a measurement against the claim that it measures."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Claim, Condition, Statement, UnmetHypothesisError, numeric
from bounds.hypotheses import unmet
from zoverify.core.arrays import Array
from zoverify.evidence.measurements import (
    Draw,
    Exact,
    Measurement,
    Pathwise,
    Probability,
    Sampled,
    Symbolic,
)
from zoverify.exact import formulas, symbolic
from zoverify.harness.findings import finding
from zoverify.harness.results import Evidence, Finding
from zoverify.stats.binomial import judge_probability
from zoverify.stats.means import judge_mean
from zoverify.stats.rounding import judge_values
from zoverify.stats.sequential import Budget
from zoverify.stats.verdict import Relation, Verdict, require_finite

_ENOUGH = 16
# Closer than this, two numbers of 50 digits differ only by their own rounding.
_TIE = 1e-40


def scaled(bound: Array, relation: Relation, factor: float) -> Array:
    """Tighten a bound by a factor below 1, or loosen it by one above, whatever its sign."""
    if relation == "==" or factor == 1:
        return bound
    return np.where((bound > 0) == (relation in ("<=", "<")), bound * factor, bound / factor)


def batches(draw: Draw, rng: Generator, size: int, columns: int) -> Callable[[], Array]:
    """Bind an experiment's sampler to its generator, and hold it to the shape that is expected."""

    def batch() -> Array:
        samples = np.asarray(draw(rng, size), dtype=float)
        if samples.shape[:1] != (size,) or samples.size != size * columns:
            raise ValueError(f"draw returned the shape {samples.shape}, not ({size}, {columns})")
        return samples.reshape(size, columns)

    return batch


def _require_hypotheses(statement: Statement, claim: Claim, seen: Measurement) -> None:
    at = {name: np.asarray(value, dtype=float) for name, value in seen.at.items()}
    hypotheses, symbols = statement.hypotheses_of(claim.name), claim.expression.free_symbols
    if failed := unmet(
        hypotheses, symbols, at, seen.traits, partial(formulas.evaluate, values=at), np.all
    ):
        raise UnmetHypothesisError(f"{statement.id} needs {failed}")


def _proof(statement: Statement, claim: Claim, seen: Symbolic, factor: float) -> Finding | None:
    given = [h.relation for h in statement.hypotheses_of(claim.name) if isinstance(h, Condition)]
    power = {"<=": 1, "<": 1, "==": 0}.get(claim.relation, -1)
    right = claim.expression * sp.Rational(str(factor)) ** power
    found = Finding(Verdict.PROVED, "symbolic", claim.relation, claim.name, seen.about)
    if symbolic.proves(seen.quantity, claim.relation, right, given):
        return found
    if (point := symbolic.counterexample(seen.quantity, claim.relation, right, given)) is not None:
        left, bound = (
            float(numeric.evaluate(sp.sympify(e), point)) for e in (seen.quantity, right)
        )
        return replace(found, verdict=Verdict.VIOLATED, at=point, measured=left, bound=bound)
    # A scaled bound may be true and beyond sympy; the other measurements then decide.
    message = "sympy can neither prove nor refute it"
    return replace(found, verdict=Verdict.INCONCLUSIVE, message=message) if factor == 1 else None


def _flattened(
    statement: Statement, claim: Claim, seen: Measurement
) -> tuple[dict[str, Array], tuple[int, ...]]:
    """Broadcast the values that matter to the claim against each other and the measured ones."""
    conditions = [
        h.relation for h in statement.hypotheses_of(claim.name) if isinstance(h, Condition)
    ]
    names = {s.name for s in numeric.symbols_of(claim.expression, *conditions)} | {seen.along}
    at = {k: np.asarray(v, dtype=float) for k, v in seen.at.items() if k in names or np.ndim(v)}
    measured = np.shape(seen.value) if isinstance(seen, Exact) else ()
    shape = np.broadcast_shapes(measured, *(value.shape for value in at.values()))
    return {name: np.broadcast_to(value, shape).ravel() for name, value in at.items()}, shape


def _recomputed(claim: Claim, at: Mapping[str, float], value: float) -> float:
    """Return the bound from mpmath, rounded so that it ties with `value` only if it truly does."""
    precise = numeric.evaluate(claim.expression, at)
    if float(precise) == value and abs(precise - value) > _TIE * abs(value):
        return math.nextafter(value, math.inf if precise > value else -math.inf)
    return float(precise)


def _confirmed(
    claim: Claim, at: Mapping[str, Array], value: Array, bound: Array, error: Array, factor: float
) -> Array:
    """Redo the bound in mpmath wherever floats say that it fails, until some failures stand."""
    bound, standing = bound.copy(), 0
    for i in np.flatnonzero(~judge_values(value, claim.relation, bound, error).held):
        point, one = {name: float(values[i]) for name, values in at.items()}, slice(i, i + 1)
        bound[i] = scaled(np.array(_recomputed(claim, point, value[i])), claim.relation, factor)
        standing += judge_values(value[one], claim.relation, bound[one], error[one]).broken[0]
        if standing >= _ENOUGH:
            break
    return bound


def judge_claim(
    statement: Statement, seen: Measurement, factor: float, budget: Budget, rng: Generator
) -> Finding | None:
    """Compare a measurement with its claim, scaled by `factor`.

    Raises
    ------
    UnmetHypothesisError
        Before any sampling, if the case is outside the hypotheses.
    """
    claim = statement.claim(seen.claim)
    if isinstance(seen, Symbolic):
        return _proof(statement, claim, seen, factor)
    _require_hypotheses(statement, claim, seen)
    at, shape = _flattened(statement, claim, seen)

    def flat(values: object) -> Array:
        return np.broadcast_to(np.asarray(values, dtype=float), shape).flatten()

    relation = claim.relation
    bound = scaled(flat(formulas.evaluate(claim.expression, seen.at)), relation, factor)
    require_finite("the bound", bound)
    error = flat(seen.error if isinstance(seen, Exact | Sampled) else 0.0)
    evidence: Evidence = "sampled"
    if isinstance(seen, Exact):
        evidence, value = "pathwise" if isinstance(seen, Pathwise) else "exact", flat(seen.value)
        bound = _confirmed(claim, at, value, bound, error, factor)
        judged = judge_values(value, relation, bound, error)
    elif isinstance(seen, Sampled):
        draw = batches(seen.draw, rng, seen.batch, len(bound))
        judged = judge_mean(draw, relation, bound, budget, (seen.least, seen.most), error)
    elif isinstance(seen, Probability):
        judged = judge_probability(
            batches(seen.draw, rng, seen.batch, len(bound)), relation, bound, budget
        )
    else:
        raise TypeError("yield Exact, Pathwise, Sampled, Probability or Symbolic")
    return finding(
        judged,
        evidence,
        relation,
        bound,
        about=seen.about,
        claim=claim.name,
        error=error,
        at=at,
        along=seen.along,
        level=budget.level if judged.samples else None,
    )
