"""A method that never moves must break every statement that promises progress."""

import importlib
from itertools import repeat

import pytest

import bounds
from bounds.catalogue import paper_keys
from zoverify import simulation
from zoverify.harness import execute

PROGRESS = [
    id_
    for key in paper_keys()
    for id_ in getattr(importlib.import_module(f"tests.papers.{key}.mutants"), "PROGRESS", [])
]


@pytest.fixture
def standing_still(monkeypatch):
    """Every method outputs its start, whatever it computes. Controls and proofs are off."""
    iterate = simulation.iterate

    def frozen(method, x0, answer, rng):
        return (s._replace(x=x0 + 0 * s.x) for s in iterate(method, x0, answer, rng))

    monkeypatch.setattr(simulation, "iterate", frozen)
    monkeypatch.setattr(
        "zoverify.papers.sharp.checks.rates.outputs_of", lambda _, __, x0, ___: repeat(x0)
    )
    monkeypatch.setattr(execute, "judge_control", lambda *_: None)
    monkeypatch.setattr(execute, "judge_symbolic", lambda *_, **__: None)


@pytest.mark.study
@pytest.mark.usefixtures("standing_still", "without_proofs")
@pytest.mark.parametrize("statement_id", PROGRESS)
def test_it_is_violated(statement_id, verified):
    assert verified(statement_id)[statement_id].verdict == "violated"


def test_the_list_names_corrected_statements():
    assert all(bounds.get(statement_id).expected == "holds" for statement_id in PROGRESS)
