"""Declares, finds and runs reproductions."""

import importlib
import pkgutil
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from bounds.catalogue import is_under, paper_keys, paper_of
from zoverify.core import stored
from zoverify.core.inputs import require_choice
from zoverify.core.random import derived_seed
from zoverify.harness.provenance import versions
from zoverify.harness.workers import Workers
from zoverify.reproduction.record import Findings, Record

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """What a reproduction is given: its size, the seed, the workers and a LIBSVM file, if any."""

    full: bool
    seed: int
    workers: Workers
    data: Path | None = None

    def seed_for(self, *content: object) -> int:
        """Return the seed of one piece of work, which some JSON content tells from the others."""
        return derived_seed(self.seed, *content)

    def map(self, calls: Sequence[Callable[[], T]]) -> list[T]:
        """Run picklable calls on the workers, and return their results in order."""
        done = dict(self.workers(calls))
        return [done[index] for index in range(len(calls))]


@dataclass(frozen=True)
class Reproduction:
    """A table or figure of a paper, and the function that reruns it."""

    name: str
    title: str
    measure: Callable[[Run], Findings]
    reads_data: bool = False

    def __call__(self, run: Run) -> Record:
        """Run it."""
        began = time.perf_counter()
        findings = self.measure(run)
        seconds = round(time.perf_counter() - began, 1)
        return Record(
            1,
            self.name,
            self.title,
            findings.status,
            run.full or findings.complete,
            run.seed,
            findings,
            seconds,
            versions(),
        )


def reproduction(
    name: str, title: str, *, reads_data: bool = False
) -> Callable[[Callable[[Run], Findings]], Reproduction]:
    """Declare a function, in a module of its paper's subpackage, as a reproduction."""
    return lambda measure: Reproduction(name, title, measure, reads_data)


def reproductions() -> dict[str, Reproduction]:
    """Return every reproduction by name, in the order of the papers."""
    names = (f"zoverify.papers.{key}.reproductions" for key in paper_keys())
    packages = [importlib.import_module(name) for name in names if find_spec(name)]
    found = {
        item.name: item
        for package in packages
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
        for item in vars(importlib.import_module(module.name)).values()
        if isinstance(item, Reproduction)
    }
    return {
        name: found[name] for key in paper_keys() for name in sorted(found) if is_under(name, key)
    }


def select(names: Sequence[str]) -> list[Reproduction]:
    """Return the reproductions that names and papers' keys stand for, each once."""
    known = reproductions()
    for name in names:
        require_choice("reproduction", name, [*dict.fromkeys(map(paper_of, known)), *known])
    chosen = dict.fromkeys(each for name in names for each in known if is_under(each, name))
    return [known[name] for name in chosen]


def records_in(folder: Path) -> list[Record]:
    """Return the results that runs have left in a folder."""
    paths = (folder / f"{name}.json" for name in reproductions())
    return [stored.load(path, Record) for path in paths if path.exists()]
