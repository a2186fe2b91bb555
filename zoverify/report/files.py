"""The output folder of a run."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote

import filelock
import msgspec

from zoverify.core.inputs import InputError
from zoverify.harness import counterexamples
from zoverify.harness.results import Results
from zoverify.report import documents

_LOCK = ".zoverify.lock"
_PARTIAL = ".zoverify-partial"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}") from None


def prepare(folder: Path) -> None:
    """Make the folder and try writing to it, before any work is spent."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Prepare a folder and keep other runs out of it. The lock ends with its process."""
    prepare(folder)
    lock = filelock.FileLock(folder / _LOCK)
    with _writing(folder):
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(f"another run is using {folder}; wait, or change --out") from None
    try:
        for pattern in (f".*{_PARTIAL}", f"*/.*{_PARTIAL}"):
            for leftover in folder.glob(pattern):
                _discard(leftover)
        yield
    finally:
        lock.release()


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def replace_files(contents: dict[Path, bytes]) -> None:
    """Write files so that a reader finds either all of one's old content or all of its new.

    None is replaced until all are on disk, so a full disk leaves the old set as it was.
    """
    partials = {path: path.with_name(f".{path.name}.{os.getpid()}{_PARTIAL}") for path in contents}
    try:
        for path, partial in partials.items():
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with partial.open("wb") as file:
                    file.write(contents[path])
                    file.flush()
                    os.fsync(file.fileno())
        for path, partial in partials.items():
            with _writing(path):
                partial.replace(path)
    finally:
        for partial in partials.values():
            _discard(partial)


def replace_file(path: Path, content: bytes) -> None:
    """Write one file as `replace_files` does."""
    replace_files({path: content})


def _is_our_counterexample(path: Path) -> bool:
    """Tell a file that a run wrote from a user's notes, and from a copy under another name."""
    try:
        return counterexamples.load(path).case.statement == unquote(path.stem)
    except InputError:
        return False


def write_all(results: Results, folder: Path) -> None:
    """Write the report, the counterexamples and results.json, and remove stale counterexamples."""
    named = documents(results) | counterexamples.files(results)
    contents = {folder / name: content for name, content in named.items()}
    replace_files(contents | {folder / "results.json": msgspec.json.encode(results)})
    for path in (folder / counterexamples.FOLDER).glob("*.json"):
        if path not in contents and _is_our_counterexample(path):
            _discard(path)
