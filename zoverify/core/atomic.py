"""Replaces files so that a crash or a full disk leaves the earlier ones whole."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from zoverify.core.inputs import InputError

PARTIAL = ".zoverify-partial"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into one line that names the path."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}") from None


def discard(path: Path) -> None:
    """Remove a file if that can be done."""
    with suppress(OSError):
        path.unlink()


def replace_all(contents: dict[Path, bytes]) -> None:
    """Write files so that a reader finds either all of one's old content or all of its new.

    None is replaced until all are on disk, so a full disk leaves the old set as it was.
    """
    partials = {path: path.parent / f".{uuid4().hex}{PARTIAL}" for path in contents}
    for path in contents:
        # What would stop a rename must not wait until others have been made.
        with writing(path), suppress(FileNotFoundError):
            if stat.S_ISDIR(path.stat().st_mode):
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    try:
        for path, partial in partials.items():
            with writing(path), partial.open("wb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, partial in partials.items():
            with writing(path):
                partial.replace(path)
    finally:
        for partial in partials.values():
            discard(partial)
