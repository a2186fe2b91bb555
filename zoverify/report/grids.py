"""Lays out a reproduction's table, for the terminal, Markdown and HTML alike."""

import math
from itertools import pairwise
from typing import NamedTuple

from zoverify.report.text import number
from zoverify.reproduction.record import Entry, Table

_MOST_COLUMNS = 9


class Cell(NamedTuple):
    """A number, the range that our runs spread over, and whether it agrees with the paper."""

    text: str = ""
    spread: str = ""
    agrees: bool | None = None

    def __str__(self) -> str:
        mark = {True: "✓", False: "✗", None: ""}[self.agrees]
        return " ".join(filter(None, (self.text, self.spread and f"({self.spread})", mark)))


class Grid(NamedTuple):
    """A part of a table that is narrow enough for a page. Each row starts with its label."""

    header: list[str]
    rows: list[list[Cell]]


def _figure(value: float | None) -> str:
    """Keep a count whole, and anything else to four digits."""
    count = value is not None and 1e3 <= abs(value) < 1e7
    return f"{value:.{int(value % 1 != 0)}f}" if value and count else number(value, 4)


def _cells(entry: Entry | None) -> list[Cell]:
    """Return ours, the paper's and the difference."""
    if entry is None:
        return [Cell()] * 3
    spread = "" if entry.low == entry.high else f"{_figure(entry.low)} to {_figure(entry.high)}"
    difference = ""
    if entry.ours is not None and entry.paper is not None:
        excess = entry.ours - entry.paper
        difference = "+" * (excess > 0) + (
            _figure(excess) if abs(excess) > 99 else number(excess, 2)
        )
    return [
        Cell(_figure(entry.ours), spread),
        Cell(_figure(entry.paper)),
        Cell(difference, agrees=entry.agrees),
    ]


def _grid(row_label: str, entries: list[Entry], widths: dict[str, int]) -> Grid:
    placed = {(entry.row, entry.column): entry for entry in entries if entry.column in widths}
    header = [row_label]
    rows = {row: [Cell(row)] for row, _ in placed}
    for column, width in widths.items():
        header += [column, "paper", "difference"][:width]
        for row, cells in rows.items():
            cells.extend(_cells(placed.get((row, column)))[:width])
    return Grid(header, list(rows.values()))


def grids(table: Table) -> list[Grid]:
    """Split a table evenly by its columns. One with nothing published to compare is ours alone."""
    published = {e.column for e in table.entries if e.paper is not None or e.agrees is not None}
    widths = [*{e.column: 3 if e.column in published else 1 for e in table.entries}.items()]
    parts = math.ceil(sum(width for _, width in widths) / _MOST_COLUMNS)
    ends = [math.ceil(len(widths) * (part + 1) / parts) for part in range(parts)]
    return [
        _grid(table.row_label, table.entries, dict(widths[a:b])) for a, b in pairwise([0, *ends])
    ]
