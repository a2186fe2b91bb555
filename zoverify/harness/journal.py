"""The journal of a run: a line of JSON that describes the run, then one for each finished task."""

import json
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Literal

import msgspec

from zoverify.core.inputs import InputError
from zoverify.harness import provenance
from zoverify.harness.results import Outcome, ProofResult
from zoverify.harness.settings import Settings
from zoverify.harness.suite import Check

NAME = "journal.jsonl"
# Each line reaches the system at once, and survives this process. A power cut may lose this much.
_SYNC_SECONDS = 5


@dataclass(frozen=True)
class Header:
    """All that the entries depend on."""

    format: Literal[1]
    settings: dict[str, str | int | float]
    statements: list[str]
    code: dict[str, str]

    @classmethod
    def of(cls, checks: Sequence[Check], settings: Settings) -> "Header":
        """Describe a run."""
        code = provenance.code()
        for source in dict.fromkeys(check.source for check in checks if check.source):
            # Two files, or two of their neighbours, may have one name.
            code |= {k: code.get(k, "") + v for k, v in provenance.of_source(source).items()}
        options = {f"--{name.replace('_', '-')}": v for name, v in asdict(settings).items()}
        return cls(1, options, sorted(check.statement.id for check in checks), code)

    def objection(self, earlier: "Header") -> str:
        """Say why this run cannot take up an earlier one, if it cannot."""
        if different := provenance.differences(earlier.settings, self.settings):
            return f"other settings: {different}"
        if odd := set(earlier.statements) ^ set(self.statements):
            side = "here" if min(odd) in self.statements else "there"
            return f"other statements: {min(odd)} is only {side}"
        different = provenance.differences(earlier.code, self.code)
        return different and f"other code: {different}"


@dataclass(frozen=True)
class Entry:
    """A finished task: a case, a proof, or a search, which may have picked none."""

    key: str
    outcomes: list[Outcome]
    probes: int = 0
    seconds: float = 0.0
    proof: ProofResult | None = None


def _line(item: Header | Entry) -> bytes:
    # Unlike strict JSON, the standard library's keeps infinities, so results come back unchanged.
    return json.dumps(msgspec.to_builtins(item), separators=(",", ":")).encode() + b"\n"


def _header(path: Path, line: bytes) -> Header:
    version = None
    with suppress(ValueError, AttributeError, msgspec.ValidationError):
        content = json.loads(line)
        version = content.get("format")
        return msgspec.convert(content, Header)
    if isinstance(version, int) and version > 1:
        raise _refusal(path, f"is in format {version}, which needs a newer zoverify")
    raise _refusal(path, "is damaged, or is not a journal")


def _refusal(path: Path, why: str) -> InputError:
    return InputError(f"cannot resume: {path} {why}; leave out --resume to start afresh")


class Journal:
    """The tasks that are `done`, in a file that is not touched until there is one to add."""

    def __init__(self, path: Path, header: Header) -> None:
        self.done: dict[str, Entry] = {}
        self._path, self._header = path, header
        self._file: IO[bytes] | None = None
        self._intact, self._synced = 0, time.monotonic()

    def resume(self) -> None:
        """Take up what an earlier run of the same settings and code finished, if there was one."""
        try:
            with self._path.open("rb") as file:
                # A last line without its end was torn by the crash.
                for line in (line for line in file if line.endswith(b"\n")):
                    self._read(line)
                    self._intact += len(line)
        except FileNotFoundError:
            pass
        except OSError as error:
            raise _refusal(self._path, f"cannot be read ({error.strerror})") from None

    def _read(self, line: bytes) -> None:
        if not self._intact:
            if objection := self._header.objection(_header(self._path, line)):
                raise _refusal(self._path, f"comes from {objection}")
            return
        # The task of a damaged line is simply done again.
        with suppress(ValueError, msgspec.ValidationError):
            entry = msgspec.convert(json.loads(line), Entry)
            self.done[entry.key] = entry

    def add(self, entry: Entry) -> None:
        """Record a finished task."""
        try:
            if self._file is None:
                self._file = self._path.open("ab")
                self._file.truncate(self._intact)
                self._file.write(b"" if self._intact else _line(self._header))
            self._file.write(_line(entry))
            self._file.flush()
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"cannot write to {self._path}: {error.strerror}; --resume will do the rest"
            ) from None

    def close(self) -> None:
        """Close the file. What a full disk refused has been reported already."""
        if self._file is not None:
            with suppress(OSError):
                self._file.close()


@contextmanager
def journal_in(folder: Path, header: Header, *, resume: bool) -> Iterator[Journal]:
    """Provide the journal of an output folder: empty, or as an earlier run left it."""
    journal = Journal(folder / NAME, header)
    if resume:
        journal.resume()
    try:
        yield journal
    finally:
        journal.close()
