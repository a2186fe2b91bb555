import errno
import os
from dataclasses import replace

import pytest

from zoverify.core.inputs import InputError
from zoverify.harness.results import Results
from zoverify.report import files


def test_a_full_disk_leaves_the_old_files_as_they_were(tmp_path, monkeypatch):
    old = {tmp_path / "a": b"old a", tmp_path / "below" / "b": b"old b"}
    files.replace_files(old)
    room = iter([True, False])

    def sync(_descriptor):
        if not next(room):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(InputError, match="b: No space left"):
        files.replace_files(dict.fromkeys(old, b"new"))
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == old


def test_a_folder_has_one_owner_who_clears_what_a_crash_left(tmp_path):
    leftover = tmp_path / ".results.json.1.zoverify-partial"
    leftover.touch()
    with files.claimed(tmp_path):
        assert not leftover.exists()
        with pytest.raises(InputError, match="another run"), files.claimed(tmp_path):
            pass
    with files.claimed(tmp_path):
        pass


def test_only_our_stale_counterexamples_are_removed(verified, statement_file, tmp_path):
    path = statement_file("""
    @zv.experiment(Statement("my.false", "", [Claim("q", "<=", 1)]))
    def measure():
        yield zv.Exact(2.0)
    """)
    results, folder = Results(1, 0, list(verified(path).values())), tmp_path / "counterexamples"
    files.write_all(results, tmp_path)
    (folder / "copy.json").write_bytes((folder / "my.false.json").read_bytes())
    (folder / "notes.json").write_text("{}")
    mended = replace(results.statements[0], counterexample=None)
    files.write_all(replace(results, statements=[mended]), tmp_path)
    assert {path.name for path in folder.iterdir()} == {"copy.json", "notes.json"}
