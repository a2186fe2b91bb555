"""Lists the public names from their docstrings: ``python -m zoverify.report.reference FILE``."""

import importlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sympy as sp

from bounds import Trait
from zoverify import symbols

_PARTS = ("symbols", "traits", "problems", "proofs", "audit", "strategies", "testing")
MODULES = ("zoverify", *(f"zoverify.{part}" for part in _PARTS), "bounds")
_HEAD = """<!-- Generated from the docstrings by `nox -s reports`. -->
# Reference

These are the names that [stay stable](architecture.md#what-stays-stable). `help()` on any of them
describes its arguments.
"""


def _argument(parameter: inspect.Parameter) -> str:
    stars = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}.get(parameter.kind.name, "")
    return stars + parameter.name + "=…" * (parameter.default is not parameter.empty)


def _summary(item: Any) -> str:
    if isinstance(item, Trait):
        return item.text
    if isinstance(item, tuple):
        return " and ".join(map(_summary, item))
    if isinstance(item, sp.Symbol):
        entry = symbols.notation.entries.get(item)
        return entry.meaning if entry else f"the {item.parts[0]} of a proof's formulas"
    return " ".join((inspect.getdoc(item) or "").partition("\n\n")[0].split())


def _rows(module: Any) -> Iterator[str]:
    for name in sorted(module.__all__, key=str.lower):
        item = getattr(module, name)
        if inspect.isfunction(inspect.unwrap(item)):
            name += f"({', '.join(map(_argument, inspect.signature(item).parameters.values()))})"
        pieces = _summary(item).replace("``", "`").replace("|", r"\|").split("`")
        summary = "`".join(p if i % 2 else p.replace("*", r"\*") for i, p in enumerate(pieces))
        yield f"| `{name}` | {summary} |"


def page() -> str:
    """Return the page in Markdown."""
    lines = [_HEAD]
    for module in map(importlib.import_module, MODULES):
        lines += [f"## `{module.__name__}`", "", "| name | what it is |", "|---|---|"]
        lines += [*_rows(module), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
