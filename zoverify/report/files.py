"""The output folder of a run."""

import os
import tempfile
from pathlib import Path

import msgspec

from zoverify.core.inputs import InputError
from zoverify.harness.results import Results
from zoverify.report import junit, pages


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write to {path}: {error.strerror or error}")


def prepare(folder: Path) -> None:
    """Make the folder and try writing to it, before any work is spent."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            pass
    except OSError as error:
        raise _unwritable(folder, error) from None


def replace_file(path: Path, content: bytes) -> None:
    """Write a file so that a reader finds either all of the old content or all of the new."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise _unwritable(path, error) from None


def write_all(results: Results, folder: Path) -> None:
    """Write results.json, report.md, junit.xml and index.html."""
    replace_file(folder / "results.json", msgspec.json.encode(results))
    replace_file(folder / "report.md", pages.markdown(results).encode())
    replace_file(folder / "junit.xml", junit.document(results))
    replace_file(folder / "index.html", pages.html(results).encode())
