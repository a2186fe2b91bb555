"""Odd faults each cost one case, or give one clear line."""

import json
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import zoverify as zv
from tests.harness.test_faults import gone
from zoverify.cli import main

ROOT = Path(__file__).parents[2]
ODD = """
    import asyncio, os, signal, pytest

    class Mute(Exception):
        def __str__(self):
            raise RuntimeError

    def throw(error):
        raise error

    def declare(name, fault):
        def measure():
            fault()
            yield zv.Exact(1.0)

        return zv.experiment(Statement(f"my.{name}", "", [Claim("q", "<=", 2)]))(measure)

    skips = declare("skips", lambda: pytest.importorskip("no_such_module"))
    cancelled = declare("cancelled", lambda: throw(asyncio.CancelledError()))
    interrupts = declare("interrupts", lambda: throw(KeyboardInterrupt()))
    mute = declare("mute", lambda: throw(Mute()))
    stops = declare("stops", lambda: os.kill(os.getpid(), signal.SIGSTOP))
    terminal = declare("terminal", lambda: os.kill(os.getpid(), signal.SIGTTIN))
    sound = declare("sound", lambda: None)
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def python(code, folder, **options):
    (folder / "script.py").write_text(code, "utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen(
        [sys.executable, "script.py"], cwd=folder, env=environment, text=True, **options
    )


@posix
def test_odd_exceptions_and_stopped_workers(statement_file, statements_in, tmp_path):
    path = statement_file(ODD)
    assert (
        main(["verify", str(path), "--jobs", "1", "--time-limit", "1", "--out", str(tmp_path)]) == 1
    )
    found = {
        s["id"].removeprefix("my."): s["message"].split(":")[0] for s in statements_in(tmp_path)
    }
    late = "this case ran past the time limit of 1 s; --time-limit raises it"
    assert found == {
        "skips": "Skipped",
        "cancelled": "CancelledError",
        "interrupts": "KeyboardInterrupt",
        "mute": "Mute",
        "stops": late,
        "terminal": late,
        "sound": "measured 1, claimed <= 2",
    }


ORPHANS = {
    "minimize": """
import os, pathlib, time, zoverify as zv

def f(x):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(100)

zv.minimize(f, [0, 0], workers=2)
""",
    "an experiment": """
import pathlib, subprocess, sys, zoverify as zv

@zv.experiment(zv.Statement("my.one", "", [zv.Claim("q", "<=", 1)]))
def measure():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
    pathlib.Path(f"{child.pid}.pid").touch()
    child.wait()

zv.verify(measure, jobs=2)
""",
}


@posix
@pytest.mark.parametrize("kind", ORPHANS)
def test_nothing_outlives_a_killed_parent(kind, tmp_path, eventually):
    with python(ORPHANS[kind], tmp_path, stderr=subprocess.DEVNULL) as parent:
        try:
            eventually(lambda: list(tmp_path.glob("*.pid")))
            family = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert len(family) >= 2
    assert eventually(lambda: all(map(gone, family)))


def test_file_names_are_valid_and_distinct_everywhere(tmp_path):
    ids = [
        "定理" * 60,
        "定理" * 61,
        "my.Claim",
        "my.claim",
        "nul.one",
        ".hidden",
        "a/b:c*",
        "my.plain",
    ]
    claims = [zv.Statement(id_, "", [zv.Claim("q", "<=", 1)]) for id_ in ids]
    experiment = zv.experiment(*claims)(lambda: zv.Exact(2.0))
    zv.verify(experiment, out=tmp_path)
    files = list((tmp_path / "counterexamples").iterdir())
    names = {file.name.lower() for file in files}
    assert len(names) == len(ids)
    assert "my.plain.json" in names
    assert not [
        n for n in names if len(n) > 110 or n.startswith((".", "nul.")) or set(n) & set(":*/")
    ]
    assert {zv.replay(file, experiment).case.statement for file in files} == set(ids)
    zv.verify(zv.experiment(claims[0])(lambda: zv.Exact(0.5)), out=tmp_path)
    assert not list((tmp_path / "counterexamples").iterdir())


def test_no_file_is_replaced_if_one_cannot_be(tmp_path):
    (tmp_path / "junit.xml").write_text("old")
    (tmp_path / "results.json").mkdir()
    assert main(["verify", "nesterov2011.eq11", "--jobs", "1", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "junit.xml").read_text() == "old"


def test_a_saved_case_with_a_huge_count_is_refused(tmp_path, capsys):
    case = {"statement": "ghadimi2013.lem2.3.moment", "experiment": "noise_of_runs", "seed": 0}
    saved = {
        "format": 1,
        "case": case | {"parameters": {"terms": 10**9}},
        "settings": {},
        "level": 1e-9,
    }
    (tmp_path / "case.json").write_text(json.dumps(saved))
    assert main(["replay", str(tmp_path / "case.json")]) == 2
    assert "terms in ghadimi2013.lem2.3.moment is 1,000,000,000" in capsys.readouterr().err


def test_a_users_own_bounds_module_is_named(tmp_path):
    (tmp_path / "bounds.py").write_text("LOWER = 0")
    code = (
        "import bounds, zoverify as zv\nprint(zv.minimize(abs, bounds.LOWER + 1).success)\nzv.plan"
    )
    with python(code, tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        out, error = process.communicate()
    assert out == "True\n"
    assert error.splitlines()[-1].startswith(
        f"ImportError: {tmp_path / 'bounds.py'} hides the package"
    )
