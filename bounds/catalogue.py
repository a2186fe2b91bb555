"""Finds statements by id. Each subpackage of `bounds` is a paper, loaded on first use."""

import difflib
import importlib
import pkgutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from bounds.errata import Erratum
from bounds.statement import Statement


class UnknownStatementError(LookupError):
    """No statement has this id. The message suggests the nearest."""

    def __init__(self, name: str, known: Iterable[str]) -> None:
        parts = [id_.split(".") for id_ in known]
        prefixes = {".".join(p[:end]) for p in parts for end in range(1, len(p) + 1)}
        nearest = sorted(p for p in prefixes if p.endswith(f".{name}"))[:3]
        nearest = nearest or difflib.get_close_matches(name, sorted(prefixes), 3, cutoff=0.5)
        hint = f"did you mean {' or '.join(nearest)}?" if nearest else "see `zoverify list`"
        super().__init__(f"unknown statement {name!r}; {hint}")


@dataclass(frozen=True)
class Paper:
    """A paper's citation, and the modules that hold its statements in the paper's order.

    `table_errata` are the defects that belong to no statement.
    """

    citation: str
    sections: tuple[ModuleType, ...]
    table_errata: tuple[Erratum, ...] = ()

    @cached_property
    def statements(self) -> list[Statement]:
        """The statements that its modules define, without those imported from other papers."""
        found = {
            item.id: item
            for section in self.sections
            for item in vars(section).values()
            if isinstance(item, Statement) and paper_of(item.id) == section.__name__.split(".")[1]
        }
        return list(found.values())


def paper_of(statement_id: str) -> str:
    """Return the first part of an id."""
    return statement_id.partition(".")[0]


def paper_keys() -> list[str]:
    """Return the key of every paper, oldest first."""
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted((module.name for module in found if module.ispkg), key=lambda key: key[-4:])


def paper(key: str) -> Paper:
    """Load one paper."""
    loaded: Paper = importlib.import_module(f"bounds.{key}").PAPER
    return loaded


def statements(prefix: str = "") -> list[Statement]:
    """Return the statement with this id and all under it, or every statement.

    Raises
    ------
    UnknownStatementError
        If there is none.
    """
    key = paper_of(prefix)
    # A paper that is loaded needs no look at the disk.
    loaded = hasattr(sys.modules.get(f"bounds.{key}"), "PAPER")
    keys = [key] if loaded else [k for k in paper_keys() if not prefix or k == key]
    found = [s for key in keys for s in paper(key).statements if is_under(s.id, prefix)]
    if prefix and not found:
        raise UnknownStatementError(prefix, (statement.id for statement in statements()))
    return found


def is_under(statement_id: str, prefix: str) -> bool:
    """Tell whether an id equals `prefix` or extends it by whole parts."""
    return not prefix or f"{statement_id}.".startswith(f"{prefix}.")


def get(statement_id: str) -> Statement:
    """Return the statement with exactly this id.

    Raises
    ------
    UnknownStatementError
        If there is none.
    """
    below = statements(statement_id)
    for statement in below:
        if statement.id == statement_id:
            return statement
    ids = [statement.id for statement in below]
    error = UnknownStatementError(statement_id, ids)
    error.args = (f"{statement_id!r} is a prefix; did you mean {' or '.join(ids[:3])}?",)
    raise error
