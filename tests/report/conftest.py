from dataclasses import replace
from pathlib import Path

import msgspec
import pytest

from zoverify.harness.results import Case, ClaimText, Curve, Finding, Outcome, StatementResult
from zoverify.report.reading import read_results
from zoverify.reproduction import record as reproduced
from zoverify.stats.verdict import Verdict


@pytest.fixture(scope="session")
def format1():
    """Five statements of a real run, cut to a few cases each. Never regenerate this file."""
    return Path(__file__).with_name("format1.json")


@pytest.fixture(scope="session")
def results(format1):
    return read_results(format1)


@pytest.fixture(scope="session")
def edited(results):
    """Return the results with new fields for some statements, named without their paper."""

    def edit(changes):
        short = {s.id.partition(".")[2]: s for s in results.statements}
        assert set(changes) <= set(short)
        statements = [replace(s, **changes.get(name, {})) for name, s in short.items()]
        return replace(results, statements=statements)

    return edit


@pytest.fixture
def saved(tmp_path):
    def save(results, name="results.json"):
        (tmp_path / name).write_bytes(msgspec.json.encode(results))
        return str(tmp_path / name)

    return save


@pytest.fixture(scope="session")
def saying(results):
    """Return results in which every name, message and formula is the given text."""

    def make(text):
        curve = Curve(text, [1, 2], [3, 4], [2, 3], [4, 5], [1, 1])
        found = Finding(Verdict.VIOLATED, "sampled", "<=", text, text, 4, 4, 3, 5, 1, {text: 1.0})
        found = replace(found, samples=8, message=text, curve=curve)
        outcomes = [
            Outcome(Case(text, text, {text: text + end}, 0), Verdict.VIOLATED, 4, [found], text)
            for end in "ab"
        ]
        words = ("message", "about", "paper", "where", "note", "correction", "replay")
        failed = StatementResult(
            *(text, Verdict.VIOLATED, "holds", ["sampled"], 4, 2),
            **dict.fromkeys(words, text),
            hypotheses=[text, "condition"],
            conditions={"condition": text},
            prescribes=[text],
            claims=[ClaimText(text, text, [text])],
            symbols={text: text},
            worst=outcomes[0],
            counterexample=outcomes[1],
            outcomes=outcomes,
        )
        printed = replace(failed, id=f"{text}.printed", expected="violated")
        return replace(results, statements=[failed, printed], profile=text, versions={text: text})

    return make


@pytest.fixture(scope="session")
def record():
    """A reproduction with one of everything, in which one number differs."""
    entries = [
        reproduced.entry("first", "RG", [9, 12], 10, 1),
        reproduced.entry("second", "RG", [31054.5], 20000, 1),
        reproduced.entry("first", "a|b", [float("nan")]),
    ]
    lines = [reproduced.series("_mine $x^$", [1, 2, 3], [[4, 2, 1], [5, 3, 0]])]
    findings = reproduced.Findings(
        size="n = 2, 2 runs",
        tables=[reproduced.Table("Blocks", "accuracy", entries, "Within 1.")],
        figures=[reproduced.Figure('On "<b>数.txt', "k", "f − f*", lines, steps=True)],
        orderings=[reproduced.Ordering("RG is <b>faster</b>", True, "3 against 4")],
        assumed=["the step is 1/L"],
        explanation="The paper counts *iterations*.",
    )
    return reproduced.Record(1, "mine.table1", "A table", findings.status, False, 3, findings)
