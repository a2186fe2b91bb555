import html
from dataclasses import replace

from markdown_it import MarkdownIt

from zoverify.report import reproductions
from zoverify.report.grids import grids
from zoverify.reproduction.record import Entry, Table


def test_a_table_shows_ours_with_its_spread_the_papers_and_the_difference(record):
    (grid,) = grids(record.findings.tables[0])
    assert grid.header == ["accuracy", "RG", "paper", "difference", "a|b"]
    assert [[str(cell) for cell in row] for row in grid.rows] == [
        ["first", "10.5 (9 to 12)", "10", "+0.5 ✓", "–"],
        ["second", "31054.5", "20000", "+11054.5 ✗", ""],
    ]


def test_a_wide_table_is_split_evenly_and_loses_nothing():
    split = grids(Table("", "row", [Entry("r", column, 1.0, 2.0) for column in "abcd"]))
    assert [grid.header[1::3] for grid in split] == [["a", "b"], ["c", "d"]]
    assert grids(Table("", "row", [])) == []


def test_every_form_gives_status_size_claims_assumptions_and_explanation(record):
    files = reproductions.documents(record)
    assert set(files) == {"mine.table1.html", "mine.table1.md", "mine.table1-1.png"}
    assert files["mine.table1-1.png"].startswith(b"\x89PNG")
    markdown = MarkdownIt("commonmark").enable("table").render
    sources = (files["mine.table1.md"].decode(), reproductions.summary([record]))
    pages = [files["mine.table1.html"].decode(), *map(markdown, sources)]
    for page in pages:
        assert "<b>faster" not in page
        assert "<b>数" not in page
        assert "zoverify reproduce mine.table1 --seed 3" in page
    for text in (reproductions.text(record), *map(html.unescape, pages)):
        for wanted in (
            "differs",
            "1 of 2 numbers agree, 1 of 1 claims hold",
            "reduced size",
            "n = 2, 2 runs",
            "a|b",
            "rg is <b>faster</b>",
            "the step is 1/l",
            "the paper counts *iterations*.",
        ):
            assert wanted in text.lower()


def test_the_summary_gives_each_size_and_admits_a_missing_explanation(record):
    unexplained = replace(record.findings, explanation="")
    full = replace(record, name="mine.table2", full=True, findings=unexplained)
    page = reproductions.summary([record, full])
    assert page.count("Nothing explains the difference") == 1
    assert "| reduced size: n = 2, 2 runs |" in page
    assert "| the paper's size: n = 2, 2 runs |" in page
    assert "zoverify reproduce mine.table2 --full" in page
