import json
import re
import shlex
import sys

import pytest

from zoverify.cli import main

CODE = """
from audited_scale import SCALE

def estimator(f, x, mu, rng):
    u = rng.standard_normal(x.shape)
    return SCALE * ((f(x + mu * u) - f(x)) / mu)[:, None] * u

class Library:
    @staticmethod
    def doubled(*arguments):
        return 2 * estimator(*arguments)
"""
LIKE = ["--like", "gaussian-forward", "--vectorized"]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "audited_code.py").write_text(CODE)
    (tmp_path / "audited_scale.py").write_text("SCALE = 1")
    (tmp_path / "broken.py").write_text("def (")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_correct_code_gets_the_usual_report(tmp_path):
    assert main(["audit", "audited_code:estimator", *LIKE, "--out", "out"]) == 0
    results = json.loads((tmp_path / "out/results.json").read_text("utf-8"))
    assert {s["verdict"] for s in results["statements"]} == {"holds"}
    for name in ("index.html", "report.md", "junit.xml"):
        assert "audit.nesterov2011.thm4.forward" in (tmp_path / "out" / name).read_text("utf-8")


def test_a_fault_is_diagnosed_and_its_command_replays_from_elsewhere(tmp_path, capsys, monkeypatch):
    assert main(["audit", "audited_code.py:Library.doubled", *LIKE, "--out", "out"]) == 1
    diagnosis = "the mean is 2.0 × the gradient"
    printed = capsys.readouterr().out
    assert diagnosis in printed
    assert diagnosis in (tmp_path / "out/index.html").read_text("utf-8")
    command = re.search("zoverify audit .*", printed)[0]
    monkeypatch.chdir("out")
    assert main(shlex.split(command)[1:]) == 1
    assert diagnosis in capsys.readouterr().out


def test_the_newer_options_reach_the_audit_and_its_replay_line(capsys):
    target = ["audit", "audited_code:Library.doubled", *LIKE, "--out", "out"]
    assert main([*target, "--scale", "free", "--unshared", "--max-calls", "400"]) == 0
    capsys.readouterr()
    assert main([*target, "--unshared", "--max-calls", "400"]) == 1
    command = re.search("zoverify audit .*", capsys.readouterr().out)[0]
    assert {"--unshared", "--max-calls"} < set(shlex.split(command))
    assert main(shlex.split(command)[1:]) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["audited_code"], "MODULE:FUNCTION"),
        (["no_such_module:f"], "No module named"),
        (["missing.py:f"], "cannot load missing.py"),
        (["broken.py:f"], "SyntaxError"),
        (["audited_code:estimater"], "did you mean 'estimator'"),
        (["audited_code:SCALE"], "is not a function"),
        (["audited_code:SCALE.x"], "unknown function 'x'"),
        (["audited_code:estimator", "--like", "spt"], "did you mean 'stp'"),
        (["audited_code:estimator", "--like", "rg", "--batch", "2"], "applies to estimators"),
        (["audited_code:estimator", "--returns", "best"], "applies to methods"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, capsys):
    assert main(["audit", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
