"""The three ways to run a method: for so many iterations, within a budget, or by ask and tell."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from zoverify.audit.calling import CodeError
from zoverify.audit.objective import Function
from zoverify.audit.subject import Interface, Subject
from zoverify.core.arrays import Array


def _parameters(code: Callable[..., object]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(code).parameters.values())
    except (TypeError, ValueError):
        return []


def interface_of(subject: Subject) -> Interface:
    """Return the interface that was asked for, or the one that the code's signature shows."""
    code, names = subject.code, {parameter.name for parameter in _parameters(subject.code)}
    if subject.interface is not None:
        return subject.interface
    if hasattr(code, "ask") and hasattr(code, "tell"):
        return "ask-tell"
    return "evaluations" if "evaluations" in names and "iterations" not in names else "iterations"


def asked_and_told(
    make: Callable[..., Any],
    f: Function,
    x0: Array,
    rng: Generator,
    *,
    seeded: bool,
    **keywords: Any,
) -> object:
    """Answer the object ``make(x0, rng, ...)`` until its evaluations are spent; return its x."""
    left = keywords.pop("evaluations")
    optimiser = make(x0, rng, **keywords)
    wants_points = sum(p.default is p.empty for p in _parameters(optimiser.tell)) > 1
    while left > 0 and not getattr(optimiser, "done", False):
        points = optimiser.ask()
        values = f(points, optimiser.seeds) if seeded else f(points)
        optimiser.tell(*[points] * wants_points, values)
        left -= max(np.size(values), 1)
    if hasattr(optimiser, "x"):
        return optimiser.x
    if not hasattr(optimiser, "result"):
        raise CodeError("has neither an attribute x nor a method result() to give its output")
    return optimiser.result().x
