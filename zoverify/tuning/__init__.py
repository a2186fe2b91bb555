"""Methods by name, with the parameters that their theorems prescribe for a problem.

Each module is a paper. Its ``METHODS`` maps names to functions
``(problem, iterations, *, option=default, ...) -> Method``, whose keywords are its options. Options
that several share are a `TypedDict`, taken as ``**options: Unpack[...]``.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, get_args

from zoverify.core.inputs import require_choice
from zoverify.methods.driver import Method
from zoverify.problems.problem import Problem

Tuner = Callable[..., Method[Any]]


@cache
def tuners() -> Mapping[str, Tuner]:
    """Return every method's name and tuner."""
    found: dict[str, Tuner] = {}
    for module in pkgutil.iter_modules(__path__):
        found |= getattr(importlib.import_module(f"{__name__}.{module.name}"), "METHODS", {})
    return found


@cache
def options_of(name: str) -> tuple[str, ...]:
    """Return the names of a method's options."""
    parameters = inspect.signature(tuners()[name]).parameters.values()
    shared = [get_args(p.annotation)[0] for p in parameters if p.kind is p.VAR_KEYWORD]
    own = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return (*own, *(option for options in shared for option in options.__annotations__))


def tuned(
    name: str, problem: Problem, iterations: int, options: Mapping[str, object] | None = None
) -> Method[Any]:
    """Return a method set up for a problem. `options` override the theorem's parameters."""
    require_choice("method", name, tuners())
    for option in options or {}:
        require_choice(f"option of {name}", option, options_of(name))
    return tuners()[name](problem, iterations, **(options or {}))
