"""What is trusted is listed in the manual, and has no `Any` in it."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SECTION = (
    (ROOT / "docs/proofs.md").read_text("utf-8").split("## What is trusted")[1].split("###")[0]
)
LISTED = [ROOT / path for path in re.findall(r"`(zoverify/[\w/.]+)`", SECTION) if "KEY" not in path]
FILES = sorted(
    {own for path in LISTED for own in ([path] if path.is_file() else path.rglob("*.py"))}
)
# The kernel imports these too, and docs/proofs.md says why they need no trust.
UNTRUSTED = ("running", "core/arrays", "core/inputs", "core/errors", "core/random", "core/queries")


def test_all_that_the_kernel_imports_is_listed():
    assert all(path.exists() for path in LISTED)
    for file in (ROOT / "zoverify/proofs/kernel").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("zoverify"):
                path = ROOT / node.module.replace(".", "/")
                own = path.with_suffix(".py")
                assert path.is_dir() or own in FILES or path.as_posix().endswith(UNTRUSTED), own


@pytest.mark.parametrize("file", FILES, ids=lambda file: str(file.relative_to(ROOT)))
def test_no_any(file):
    nodes = ast.walk(ast.parse(file.read_text("utf-8")))
    assert "Any" not in {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}
