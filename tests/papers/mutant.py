"""Deliberate faults: one function's source, or one bound, edited for the length of a test."""

import inspect
import textwrap
from collections.abc import Callable
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import bounds


@dataclass(frozen=True)
class Mutant:
    """A fault, and the statements that should catch it. A known survivor says why it survives."""

    name: str
    fault: Callable[[], AbstractContextManager]
    targets: list[str]
    survives: str = ""


def edit(function, old, new):
    """Replace one piece of a function's source, wherever the function has been imported."""

    @contextmanager
    def fault():
        plain = inspect.unwrap(getattr(function, "fget", getattr(function, "__func__", function)))
        source = textwrap.dedent(inspect.getsource(plain))
        assert source.count(old) == 1, f"{plain.__qualname__} must contain {old!r} once"
        module = compile(source.replace(old, new), plain.__code__.co_filename, "exec")
        (code,) = (c for c in module.co_consts if getattr(c, "co_name", "") == plain.__name__)
        original, plain.__code__ = plain.__code__, code
        try:
            yield
        finally:
            plain.__code__ = original

    return fault


def mistype(statement_id, change, claim=""):
    """Replace a claim's expression by change(expression)."""

    @contextmanager
    def fault():
        chosen = bounds.get(statement_id).claim(claim)
        original, shown, changed = chosen.expression, chosen.shown, change(chosen.expression)
        assert changed != original, f"the change leaves {statement_id} as it is"
        object.__setattr__(chosen, "expression", changed)
        object.__setattr__(chosen, "shown", changed)
        try:
            yield
        finally:
            object.__setattr__(chosen, "expression", original)
            object.__setattr__(chosen, "shown", shown)

    return fault
