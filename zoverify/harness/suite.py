"""Finds the statements to check and their experiments, among ours or in a user's file."""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType

import bounds
from bounds import Statement
from bounds.catalogue import paper_keys, paper_of
from zoverify.core.inputs import InputError, require_choice
from zoverify.evidence.experiment import Experiment
from zoverify.harness.source import Source, load


@dataclass(frozen=True)
class Check:
    """A statement with its experiments by name, and the user's file that they come from, if any."""

    statement: Statement
    experiments: dict[str, Experiment]
    source: Source | None = None


def _checks(modules: Iterable[ModuleType], source: Source | None = None) -> dict[str, Check]:
    found: dict[str, Check] = {}
    for item in (item for module in modules for item in vars(module).values()):
        if not isinstance(item, Experiment):
            continue
        for statement in item.statements:
            check = found.setdefault(statement.id, Check(statement, {}, source))
            if check.statement is not statement:
                raise InputError(f"two different statements have the id {statement.id}")
            if check.experiments.setdefault(item.name, item) is not item:
                raise InputError(f"{statement.id} has two experiments named {item.name}")
    return found


@cache
def _of_paper(key: str) -> dict[str, Check]:
    package = importlib.import_module(f"zoverify.papers.{key}.checks")
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    return _checks(importlib.import_module(f"{package.__name__}.{name}") for name in names)


@cache
def _of_source(source: Source) -> dict[str, Check]:
    module, name = load(source), Path(source.path).name
    found = _checks([module], source)
    if not found:
        raise InputError(f"{name} declares no experiment; see @zoverify.experiment")
    # A statement that the file forgot to check gets the verdict `error`, not silence.
    own = [item for item in vars(module).values() if isinstance(item, Statement)]
    unchecked = [s for s in own if paper_of(s.id) not in paper_keys() and s.id not in found]
    return found | {statement.id: Check(statement, {}, source) for statement in unchecked}


def check_of(statement_id: str, source: Source | None = None) -> Check:
    """Return the check of one statement. A built-in one without experiments gets an empty check."""
    if source is not None:
        require_choice("statement", statement_id, _of_source(source))
        return _of_source(source)[statement_id]
    statement = bounds.get(statement_id)
    return _of_paper(paper_of(statement_id)).get(statement_id) or Check(statement, {})


def select(targets: Sequence[str]) -> list[Check]:
    """Return the checks that ids, prefixes and files name, each once; by default all of ours."""
    chosen: dict[str, Check] = {}
    for target in targets or [""]:
        if target.endswith(".py"):
            checks = list(_of_source(Source.read(Path(target))).values())
        else:
            checks = [check_of(statement.id) for statement in bounds.statements(target)]
        for check in checks:
            if chosen.setdefault(check.statement.id, check).source != check.source:
                raise InputError(f"two targets both check {check.statement.id}")
    return list(chosen.values())
