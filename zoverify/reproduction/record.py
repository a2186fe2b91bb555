"""The plain data of a reproduction, as NAME.json stores it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Status = Literal["reproduced", "qualitative", "differs", "unsettled"]


@dataclass(frozen=True)
class Entry:
    """One of our numbers beside the paper's. Either is None where there is none.

    `low` and `high` are the least and the greatest over our runs. `agrees` is None for a number
    that is shown without being compared.
    """

    row: str
    column: str
    ours: float | None
    paper: float | None = None
    low: float | None = None
    high: float | None = None
    agrees: bool | None = None


def entry(
    row: str,
    column: str,
    runs: ArrayLike,
    paper: float | None = None,
    tolerance: float | None = None,
) -> Entry:
    """Summarise runs by their mean, which must be within the absolute `tolerance` of the paper's.

    A run that has no value, because it did not get there, is NaN and leaves the entry empty.
    """
    values = np.asarray(runs, dtype=float)
    compared = paper is not None and tolerance is not None
    if not np.isfinite(values).all():
        return Entry(row, column, None, paper, agrees=False if compared else None)
    ours = float(values.mean())
    agrees = None if paper is None or tolerance is None else abs(ours - paper) <= tolerance
    low, high = (float(values.min()), float(values.max())) if values.size > 1 else (None, None)
    return Entry(row, column, ours, paper, low, high, agrees)


@dataclass(frozen=True)
class Table:
    """Entries, laid out by their rows and columns. `tolerance` says in words what agrees."""

    title: str
    row_label: str
    entries: list[Entry]
    tolerance: str = ""


@dataclass(frozen=True)
class Series:
    """A line, with the band from `low` to `high` that our runs spread over, if any."""

    label: str
    x: list[float]
    y: list[float]
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)


def series(label: str, x: ArrayLike, runs: ArrayLike) -> Series:
    """Summarise curves of shape ``(runs, len(x))``, or one curve, where they are all finite."""
    curves = np.atleast_2d(np.asarray(runs, dtype=float))
    finite = np.isfinite(curves).all(axis=0)
    curves = curves[:, finite]
    band = (curves.min(axis=0), curves.max(axis=0)) if len(curves) > 1 else ()
    columns = (np.asarray(x, dtype=float)[finite], curves.mean(axis=0), *band)
    return Series(label, *([float(f"{v:.6g}") for v in column] for column in columns))


@dataclass(frozen=True)
class Figure:
    """One panel. With `steps`, each line holds its value until the next x."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = True
    steps: bool = False


@dataclass(frozen=True)
class Ordering:
    """A claim of the paper's text, whether our runs bear it out, and the numbers that say so.

    `holds` is None where a reduced run cannot settle it. A claim that is `ours` is not the paper's,
    and does not sway the status.
    """

    claim: str
    holds: bool | None
    evidence: str
    ours: bool = False

    @property
    def outcome(self) -> str:
        """The word that a page puts before it."""
        word = {True: "Holds", False: "Fails", None: "Not settled by these runs"}[self.holds]
        return f"{word} (our claim, not the paper's)" if self.ours else word


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a reproduction returns.

    Parameters
    ----------
    size
        What was run, in words: dimensions, runs and iterations.
    tables, figures, orderings
        The results.
    assumed
        The settings that the paper omits, each with what stands in for it. Any makes the result
        at best qualitative.
    explanation
        Why something differs, with the evidence.
    complete
        Whether the reproduction has the paper's size even by default.
    """

    size: str
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    orderings: Sequence[Ordering] = ()
    assumed: Sequence[str] = ()
    explanation: str = ""
    complete: bool = False

    @property
    def status(self) -> Status:
        """The verdict that the comparisons give."""
        numbers = [e.agrees for table in self.tables for e in table.entries if e.agrees is not None]
        claims = [ordering.holds for ordering in self.orderings if not ordering.ours]
        if not numbers and not claims:
            raise ValueError("a reproduction must compare a number or test an ordering")
        if False in numbers + claims:
            return "differs"
        if None in claims:
            return "unsettled"
        return "reproduced" if numbers and not self.assumed else "qualitative"


@dataclass(frozen=True)
class Record:
    """One run of one reproduction. `full` tells whether it had the paper's size."""

    format: Literal[1]
    name: str
    title: str
    status: Status
    full: bool
    seed: int
    findings: Findings
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=dict)
