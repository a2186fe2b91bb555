"""Reads a run's results back."""

from collections import Counter
from pathlib import Path

from zoverify.core import stored
from zoverify.core.inputs import InputError
from zoverify.harness.results import Results

RESULTS = "results.json"


def located(path: Path) -> Path:
    """Return a file of results, given itself or its output folder."""
    return path / RESULTS if path.is_dir() else path


def read_results(path: Path) -> Results:
    """Read a file of results, or the one in an output folder.

    Raises
    ------
    InputError
        If it is missing, damaged, or of a newer format.
    """
    path = located(path)
    results = stored.load(path, Results)
    for id_, count in Counter(statement.id for statement in results.statements).items():
        if count > 1:
            raise InputError(f"{path} is damaged: it has {count} results for {id_!r}")
    return results
