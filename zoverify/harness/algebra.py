"""Judges a symbolic measurement: on the whole domain, or for the one case that it speaks for."""

from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Condition, Statement, UnmetHypothesisError
from bounds.hypotheses import unmet
from bounds.numeric import evaluate, symbols_of
from zoverify.evidence.measurements import Exact, Symbolic
from zoverify.exact import formulas, symbolic
from zoverify.harness.claims import judge_claim
from zoverify.harness.results import Finding
from zoverify.stats.sequential import Budget
from zoverify.stats.verdict import Verdict


def _pinned(statement: Statement, seen: Symbolic) -> dict[str, float]:
    """Return the values in `at`, having held them to the conditions that they settle."""
    if any(np.ndim(value) for value in seen.at.values()):
        raise ValueError("a Symbolic that keeps free symbols takes single numbers in at=")
    at = {name: float(np.asarray(value, dtype=float)) for name, value in seen.at.items()}
    settled = [
        h
        for h in statement.hypotheses_of(seen.claim)
        if isinstance(h, Condition) and all(s.name in at for s in h.relation.free_symbols)
    ]
    if failed := unmet(settled, statement.symbols, at, (), lambda e: evaluate(e, at)):
        raise UnmetHypothesisError(f"{statement.id} needs {failed}")
    return at


def judge_symbolic(
    statement: Statement, seen: Symbolic, factor: float, rng: Generator, *, general: bool
) -> Finding | None:
    """Compare a formula with its claim, scaled by `factor`. Only a `general` one can be proved."""
    claim, quantity = statement.claim(seen.claim), sp.sympify(seen.quantity, strict=True)
    given = [h.relation for h in statement.hypotheses_of(claim.name) if isinstance(h, Condition)]
    free = {s.name for s in symbols_of(quantity, claim.expression, *given)} - set(seen.at)
    if not general and not free:
        value = formulas.accurate(quantity, seen.at)
        traits = [h for h in statement.hypotheses_of(claim.name) if not isinstance(h, Condition)]
        exact = Exact(value, at=seen.at, claim=seen.claim, traits=traits, along=seen.along)
        return judge_claim(statement, replace(exact, about=seen.about), factor, Budget(0.0), rng)
    power = {"<=": 1, "<": 1, "==": 0}.get(claim.relation, -1)
    right = claim.expression * sp.Rational(str(factor)) ** power
    at = _pinned(statement, seen)
    goal = symbolic.Goal.of(quantity, claim.relation, right, given, at)
    found = Finding(Verdict.HOLDS, "symbolic", claim.relation, claim.name, seen.about, at=at)
    if (refuted := goal.counterexample()) is not None:
        point, left, bound = refuted
        return replace(found, verdict=Verdict.VIOLATED, at=at | point, measured=left, bound=bound)
    if goal.is_proved():
        return replace(found, verdict=Verdict.PROVED) if general else found
    # A scaled bound may be true and beyond sympy; the other measurements then decide.
    message = "sympy can neither prove nor refute it"
    message += "; write its floats as exact numbers" * goal.inexact
    return replace(found, verdict=Verdict.INCONCLUSIVE, message=message) if factor == 1 else None
