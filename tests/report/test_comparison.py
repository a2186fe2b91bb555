from dataclasses import replace

import pytest

from zoverify.cli import main
from zoverify.report.comparison import changes
from zoverify.stats.verdict import Verdict


@pytest.mark.parametrize(
    ("name", "old", "new", "kind"),
    [
        ("thm7", "holds", "violated", "regression"),
        ("thm7", "holds", "inconclusive", "regression"),
        ("thm7", "proved", "error", "regression"),
        ("thm7", "inconclusive", "violated", "regression"),
        ("thm5.printed", "violated", "holds", "regression"),
        ("thm7", "violated", "inconclusive", "verdict"),
        ("thm7", "proved", "holds", "verdict"),
        ("thm7", "error", "holds", "fixed"),
        ("thm5.printed", "holds", "violated", "fixed"),
        ("thm7", "violated", "violated", None),
    ],
)
def test_changes_of_verdict(edited, name, old, new, kind):
    runs = (edited({name: {"verdict": Verdict(verdict)}}) for verdict in (old, new))
    assert [change.kind for change in changes(*runs, 0.25)] == ([kind] if kind else [])


@pytest.mark.parametrize(
    ("new", "kind"),
    [(0.6, "noise"), (0.7, "ratio"), (0.39, "ratio"), (0, "ratio"), (None, "ratio")],
)
def test_a_changed_ratio_is_shown_if_large_and_is_never_a_regression(
    edited, saved, capsys, new, kind
):
    old, new = (edited({"thm7": {"ratio": ratio}}) for ratio in (0.5, new))
    assert main(["compare", saved(old, "old.json"), saved(new)]) == 0
    shown = capsys.readouterr().out
    assert ("0.5 →" in shown, "1 ratio moved by less" in shown) == (
        kind == "ratio",
        kind == "noise",
    )


def test_a_missing_statement_is_a_regression_and_a_new_one_only_if_it_fails(
    results, edited, saved, capsys
):
    whole = saved(results, "whole.json")
    part = saved(replace(results, statements=results.statements[:-1], seed=3), "part.json")
    failing = saved(edited({"thm9": {"verdict": Verdict.ERROR, "message": "[red]\x1b[2J"}}))
    assert main(["compare", whole, part]) == 1
    shown = capsys.readouterr().out
    assert "nesterov2011.thm9: missing from the new run" in shown
    assert "seed 0 → 3" in shown
    assert main(["compare", part, whole]) == 0
    assert main(["compare", part, failing]) == 1
    assert r"error, expected holds: [red]\x1b[2J" in capsys.readouterr().out


def test_a_run_that_fails_as_it_did_has_no_regression_but_says_so(edited, saved, capsys):
    failing = saved(edited({"thm9": {"verdict": Verdict.VIOLATED}}))
    assert main(["compare", failing, failing]) == 0
    assert "0 regressions, 0 other changes. The new run has 5 statements, 1 of them failing" in (
        capsys.readouterr().out
    )
    assert main(["compare", failing, failing, "--tolerance", "nan"]) == 2
