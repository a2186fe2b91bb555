"""Progress and summaries in the terminal."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from zoverify.harness.results import Results
from zoverify.harness.verification import Progress
from zoverify.report.pages import ratio_text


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


def print_summary(results: Results) -> None:
    """Print a row for each statement, then what was not as expected."""
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 120
    table = Table(
        Column("statement", overflow="fold"),
        "verdict",
        Column("ratio", justify="right"),
        Column("cases", justify="right"),
        "evidence",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
    )
    for s in results.statements:
        remark = (
            "" if s.expected == "holds" else " (as expected)" if s.as_expected else " (unexpected)"
        )
        verdict = Text(f"{s.verdict}{remark}", style="green" if s.as_expected else "bold red")
        table.add_row(s.id, verdict, ratio_text(s.ratio), str(s.cases), ", ".join(s.evidence))
    console.print(table)
    unexpected = [s for s in results.statements if not s.as_expected]
    for s in unexpected:
        console.print(f"{s.id}: {s.verdict}, expected {s.expected}: {s.message}", soft_wrap=True)
        if s.worst is not None:
            case = ", ".join(f"{name}={value}" for name, value in s.worst.case.parameters.items())
            console.print(f"  in {s.worst.case.experiment}({case})", soft_wrap=True)
    counts = Counter(str(s.verdict) for s in results.statements)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    outcome = f"{len(unexpected)} not as expected" if unexpected else "all as expected"
    console.print(f"{tally}: {outcome}, in {results.seconds:.1f} s")
