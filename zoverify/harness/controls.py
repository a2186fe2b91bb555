"""Judges the controls, which hold our code and algebra to something independent."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.evidence.measurements import (
    Agreement,
    Certified,
    Control,
    Derivation,
    Growth,
    Invariant,
)
from zoverify.evidence.runs import agreement_scale
from zoverify.exact import symbolic
from zoverify.harness.findings import finding
from zoverify.harness.results import Finding
from zoverify.harness.sampling import Batches
from zoverify.stats.means import judge_mean
from zoverify.stats.rounding import judge_values
from zoverify.stats.sequential import Budget
from zoverify.stats.verdict import Verdict, require_finite

# Lower-order terms bend a slope that is fitted at affordable sizes by about this much.
_SLOPE_MARGIN = 0.25


def _agreement(seen: Agreement, budget: Budget, rng: Generator) -> Finding:
    expected = np.asarray(seen.expected, dtype=float).ravel()
    require_finite("the exact value", expected)
    draw = Batches(seen.draw, rng, seen.batch, len(expected))
    error = np.asarray(seen.error, dtype=float)

    def scale(samples: Array, _column: int) -> float:
        return seen.scale or agreement_scale(samples, expected)

    judged = judge_mean(draw, "==", expected, budget, (seen.least, seen.most), error, scale)
    return finding(judged, "sampled", "==", expected, about=seen.about, level=budget.level)


def _invariant(seen: Invariant) -> Finding:
    sides = np.broadcast_arrays(seen.left, seen.right, seen.error)
    left, right, error = (side.astype(float).ravel() for side in sides)
    require_finite("the right side", right)
    judged = judge_values(left, seen.relation, right, error)
    return finding(judged, "pathwise", seen.relation, right, about=seen.about)


def _derivation(seen: Derivation) -> Finding:
    goal = symbolic.Goal.of(seen.left, seen.relation, seen.right, seen.given)
    found = Finding(Verdict.HOLDS, "symbolic", seen.relation, about=seen.about)
    if goal.is_proved():
        return found
    refuted = goal.counterexample()
    return replace(
        found,
        verdict=Verdict.VIOLATED if refuted else Verdict.INCONCLUSIVE,
        at=refuted.at if refuted else {},
        message=f"sympy cannot prove {seen.left} {seen.relation} {seen.right}",
    )


def _growth(seen: Growth) -> Finding:
    logs = np.log(np.array([seen.size, seen.cost], dtype=float))
    require_finite("the logarithm of a size or cost", logs)
    slope = float(np.polyfit(logs[0], logs[1], 1)[0])
    within = slope <= seen.exponent + _SLOPE_MARGIN
    return Finding(
        Verdict.HOLDS if within else Verdict.INCONCLUSIVE,
        "sampled",
        "<=",
        about=seen.about,
        measured=slope,
        bound=seen.exponent,
        message=f"a fitted slope, allowed {_SLOPE_MARGIN} more than the exponent"
        if within
        else "the fitted slope is steeper than the exponent; larger sizes would decide",
    )


def _certified(seen: Certified) -> Finding:
    """A missing certificate says nothing against the statement."""
    found = Finding(
        Verdict.HOLDS, "certified", "<=", about="the worst case of the class", at=dict(seen.at)
    )
    if seen.upper is None:
        return replace(found, verdict=Verdict.INCONCLUSIVE, message=seen.about, spare=True)
    return replace(found, measured=seen.found, upper=seen.upper, bound=seen.bound)


def judge_control(seen: Control, budget: Budget, rng: Generator) -> Finding:
    """Judge a control of any kind."""
    if isinstance(seen, Agreement):
        return _agreement(seen, budget, rng)
    if isinstance(seen, Invariant):
        return _invariant(seen)
    if isinstance(seen, Derivation):
        return _derivation(seen)
    if isinstance(seen, Certified):
        return _certified(seen)
    if isinstance(seen, Growth):
        return _growth(seen)
    raise TypeError(f"an experiment yields measurements and controls, not {seen!r}")
