import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import bounds
from zoverify.cli import main

SOME = ["nesterov2011.eq69.tuned", "nesterov2011.thm3.convex", "nesterov2011.lem2"]


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_verify_writes_four_files_and_is_the_same_with_any_number_of_workers(tmp_path):
    runs = []
    for jobs in "12":
        command = [sys.executable, "-m", "zoverify", "verify", *SOME, "--jobs", jobs, "--seed", "5"]
        done = subprocess.run(
            [*command, "--out", tmp_path / jobs], capture_output=True, encoding="utf-8", check=True
        )
        runs.append(strict_json(tmp_path / jobs / "results.json"))
    assert runs[0]["statements"] == runs[1]["statements"]
    assert (runs[0]["format"], runs[0]["seed"]) == (1, 5)
    assert [s["verdict"] for s in runs[0]["statements"]] == [
        "proved",
        "violated",
        "holds",
        "proved",
    ]
    assert len(ElementTree.parse(tmp_path / "2" / "junit.xml").findall(".//testcase")) == 4
    for text in (
        done.stdout,
        *((tmp_path / "2" / name).read_text("utf-8") for name in ("index.html", "report.md")),
    ):
        assert "nesterov2011.eq69.tuned.printed" in text


@pytest.mark.parametrize(
    ("target", "factor"),
    [("nesterov2011.thm1.smooth", "0.999"), ("nesterov2011.eq69.tuned.printed", "1e9")],
)
def test_an_unexpected_verdict_gives_status_1(tmp_path, target, factor):
    assert (
        main(["verify", target, "--scale-bound", factor, "--jobs", "1", "--out", str(tmp_path)])
        == 1
    )
    assert len(ElementTree.parse(tmp_path / "junit.xml").findall(".//failure")) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("verify nesterov2011.thm88", "did you mean nesterov2011.thm8"),
        ("verify --profile slow", "--profile"),
        ("verify --jobs 0", "--jobs"),
        ("verify --seed -1", "seed"),
        ("verify --alpha 2", "alpha"),
        ("verify --alpha nan", "alpha"),
        ("verify --scale-bound 0", "scale-bound"),
        ("verify --scale-bound inf", "scale-bound"),
        ("verify --prof1le quick", "--prof1le"),
        ("verify missing.py", "cannot read missing.py"),
        ("verify nesterov2011.eq11 --out taken/below", "cannot write to taken"),
        ("verfy", "did you mean 'verify'"),
        ("show nesterov", "did you mean nesterov2011"),
        ("show nesterov2011.thm8.convex n=1 L1=1 R=1 N=1 mu=0", "needs n >= 2"),
        ("show nesterov2011.thm8.convex n=4", "no value for"),
        ("show nesterov2011.thm8.convex n=four", "n=NUMBER"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_list(capsys):
    assert main(["list", "--json"]) == 0
    assert [row["id"] for row in json.loads(capsys.readouterr().out)] == [
        s.id for s in bounds.statements()
    ]
    assert main(["list", "nesterov2011.thm4"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 4


def test_show(capsys):
    assert main(["show", "nesterov2011.thm1.smooth", "n=8", "mu=0.5", "L1=2"]) == 0
    shown = capsys.readouterr().out
    assert "f has a Lipschitz gradient" in shown
    assert shown.endswith("Value: 2\n")
