"""Progress and summaries in the terminal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from zoverify.harness.dispatch import Progress
from zoverify.harness.results import Results, StatementResult
from zoverify.report.comparison import Change, differing_settings
from zoverify.report.overview import Overview
from zoverify.report.text import (
    complaint,
    counted,
    printable,
    rate_text,
    rated,
    room,
    term_lines,
    verdict_text,
    whereabouts,
)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Show progress on standard error: bars on a terminal, and a line for each quarter in a log."""
    console = Console(stderr=True, highlight=False)
    columns = (
        "{task.description}",
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    phases: dict[str, bars.TaskID] = {}
    with bars.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as shown:

        def update(phase: str, done: int, total: int) -> None:
            if phase not in phases:
                phases[phase] = shown.add_task(phase, total=total)
            shown.update(phases[phase], completed=done)
            if (
                not console.is_terminal
                and total >= 100
                and done
                and 4 * done // total > 4 * (done - 1) // total
            ):
                console.print(f"{phase}: {done}/{total}")

        yield update


def _console() -> Console:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    return console


def _table(*columns: Column | str) -> Table:
    return Table(
        Column("statement", overflow="fold"), *columns, box=box.SIMPLE_HEAD, pad_edge=False
    )


def _verdict(statement: StatementResult | None) -> Text:
    if statement is None:
        return Text("absent")
    return Text(verdict_text(statement), style="green" if statement.as_expected else "bold red")


def _say(console: Console, line: str) -> None:
    console.print(printable(line), soft_wrap=True)


def print_summary(results: Results) -> None:
    """Print a row for each statement, then what was not as expected."""
    console, run = _console(), Overview(results)
    numbers = (Column(name, justify="right") for name in ("ratio", "rate ratio", "cases"))
    table = _table("verdict", *numbers, "evidence")
    for s in results.statements:
        table.add_row(
            printable(s.id),
            _verdict(s),
            rated(s),
            rate_text(s),
            str(s.cases),
            ", ".join(s.evidence),
        )
    console.print(table)
    for s in results.statements:
        for line in filter(None, [*term_lines(s), room(s)] if s.source else []):
            _say(console, f"{s.id}: {line}")
        if s.undecided:
            _say(console, f"{s.id}: {counted(len(s.undecided), 'case')} undecided; see the report")
    unexpected = run.tagged("unexpected")
    for s in unexpected:
        _say(console, "\n  ".join([f"{s.id}: {complaint(s)}", *whereabouts(s)]))
    if run.scaling:
        _say(console, f"Every bound was scaled by {results.scale_bound}.")
    tally = ", ".join(f"{count} {verdict}" for verdict, count in run.verdicts.items())
    outcome = f"{len(unexpected)} not as expected" if unexpected else "all as expected"
    _say(console, f"{tally}: {outcome}, in {results.seconds:.1f} s")


def print_comparison(old: Results, new: Results, changes: Sequence[Change]) -> None:
    """Print a row for each change, then why each regression is one."""
    console = _console()
    table = _table("change", "old", "new", Column("ratio", justify="right"))
    shown = [change for change in changes if change.kind != "noise"]
    for change in shown:
        pair = (change.old, change.new)
        ratios = " → ".join(rated(s) for s in pair)
        table.add_row(printable(change.id), change.kind, *map(_verdict, pair), ratios)
    if shown:
        console.print(table)
    regressions = [change for change in changes if change.kind == "regression"]
    for change in regressions:
        reason = complaint(change.new) if change.new else "missing from the new run"
        _say(console, f"{change.id}: {reason}")
    if settings := ", ".join(differing_settings(old, new)):
        _say(console, f"The runs differ in {settings}.")
    if noise := len(changes) - len(shown):
        _say(console, f"{counted(noise, 'ratio')} moved by less than --tolerance.")
    others = counted(len(shown) - len(regressions), "other change")
    failing = len(Overview(new).tagged("unexpected"))
    _say(
        console,
        f"{counted(len(regressions), 'regression')}, {others}. The new run has "
        f"{counted(len(new.statements), 'statement')}, {failing or 'none'} of them failing.",
    )
