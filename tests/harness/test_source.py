"""Each file has its own neighbours."""

import sys

import pytest

from zoverify.cli import main

THEOREM = """
import zoverify as zv
from bounds import Claim, Statement
{top}

@zv.experiment(Statement("{name}.claim", "", [Claim("x", "<=", 1)]))
def measure():
    {late}
    yield zv.Exact(helper.VALUE)
"""
WAYS = {
    "at the top": ("helper.py", "import helper", ""),
    "when measuring": ("helper.py", "", "import helper"),
    "by importlib": (
        "helper.py",
        "import importlib; helper = importlib.import_module('helper')",
        "",
    ),
    "in a package": ("tools/helper.py", "from tools import helper", ""),
    "named like an installed package": ("click.py", "import click as helper", ""),
    "named like a standard module": ("statistics.py", "", "import statistics as helper"),
    "on a path of its own": (
        "lib/helper.py",
        "import sys; sys.path.insert(0, __file__.replace('theorem.py', 'lib'))",
        "import helper",
    ),
}


def twins(folder, way):
    module, top, late = WAYS[way]
    for name, value in (("a", 0.5), ("b", 2.0)):
        (folder / name / module).parent.mkdir(parents=True)
        (folder / name / module).write_text(f"VALUE = {value}")
        (folder / name / "theorem.py").write_text(THEOREM.format(name=name, top=top, late=late))
    return [folder / name / "theorem.py" for name in "ab"]


@pytest.mark.parametrize("way", WAYS)
def test_twins_in_one_process(tmp_path, verified, way):
    path, click = list(sys.path), sys.modules["click"]
    results = verified(*twins(tmp_path, way))
    assert [result.ratio for result in results.values()] == [0.5, 2.0]
    assert (sys.path, sys.modules["click"], "helper" in sys.modules) == (path, click, False)


def test_twins_in_one_worker(tmp_path, capsys):
    files = map(str, twins(tmp_path, "at the top"))
    assert main(["verify", *files, "--jobs", "1", "--out", str(tmp_path / "out")]) == 1
    assert "1 holds, 1 violated" in capsys.readouterr().out
