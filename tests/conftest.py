import textwrap

import pytest

from zoverify.harness import verification
from zoverify.harness.settings import Settings
from zoverify.harness.suite import select
from zoverify.harness.verification import verify
from zoverify.harness.workers import local_workers

PRELUDE = """
import numpy as np
import sympy as sp
import zoverify as zv
from bounds import Claim, Statement, Trait

n = sp.Symbol("n", positive=True, integer=True)
"""


@pytest.fixture
def verified():
    """Verify targets in this process, and return the results by id."""

    def run(*targets, **settings):
        with local_workers(1) as workers:
            results = verify(select([str(t) for t in targets]), Settings(**settings), workers)
        return {statement.id: statement for statement in results.statements}

    return run


@pytest.fixture
def without_proofs(monkeypatch):
    """Judge by cases alone. A trace of edited code must not be kept for later tests."""
    monkeypatch.setattr(verification, "is_provable", lambda _: False)


@pytest.fixture
def statement_file(tmp_path):
    """Write a user's file, with the usual imports and a symbol n."""

    def write(body, name="mine.py"):
        path = tmp_path / name
        path.write_text(PRELUDE + textwrap.dedent(body), encoding="utf-8")
        return path

    return write
