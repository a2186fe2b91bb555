"""The page of a reproduction, and the summary of many."""

import io
from collections.abc import Iterator, Sequence

from zoverify.experiments.record import Entry, Figure, Record, Table


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:.5g}"


def _cell(entry: Entry | None) -> list[str]:
    if entry is None:
        return ["", "", ""]
    ours = _number(entry.ours)
    if entry.low is not None:
        ours += f" ({_number(entry.low)} to {_number(entry.high)})"
    difference = (
        "" if entry.ours is None or entry.paper is None else f"{entry.ours - entry.paper:+.3g}"
    )
    return [ours, _number(entry.paper), difference + " ✗" * (entry.agrees is False)]


def _table(table: Table) -> Iterator[str]:
    cells = {(entry.row, entry.column): entry for entry in table.entries}
    rows, columns = (dict.fromkeys(keys) for keys in zip(*cells, strict=True))
    header = [table.row_label, *(text for c in columns for text in (c, "paper", "difference"))]
    yield f"**{table.title}.** {table.tolerance}\n"
    yield f"| {' | '.join(header)} |"
    yield "|---" * len(header) + "|"
    for row in rows:
        texts = (text for column in columns for text in _cell(cells.get((row, column))))
        yield f"| {' | '.join([row, *texts])} |"
    yield ""


def _picture(figure: Figure) -> bytes:
    from matplotlib.figure import Figure as Canvas

    canvas = Canvas(figsize=(6, 4), layout="constrained")
    axes = canvas.add_subplot(title=figure.title, xlabel=figure.x_label, ylabel=figure.y_label)
    axes.set(xscale="log" if figure.log_x else "linear", yscale="log" if figure.log_y else "linear")
    for line in figure.series:
        (drawn,) = axes.plot(
            line.x, line.y, label=line.label, drawstyle="steps-post" if figure.steps else "default"
        )
        if line.low:
            axes.fill_between(line.x, line.low, line.high, color=drawn.get_color(), alpha=0.2)
    axes.legend()
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png")
    return buffer.getvalue()


def text(record: Record) -> str:
    """Return a reproduction's results as Markdown, without its figures."""
    findings = record.findings
    size = "the paper's size" if record.full else "reduced size"
    lines = [
        f"## {record.name}: {record.title}\n",
        f"**{record.status}**, at {size}: {findings.size}.\n",
    ]
    lines += [line for table in findings.tables for line in _table(table)]
    lines += [
        f"- {'Holds' if o.holds else 'Fails'}: {o.claim} ({o.evidence})" for o in findings.orderings
    ]
    lines += [f"- Assumed: {setting}" for setting in findings.assumed]
    return "\n".join([*lines, "", findings.explanation]).rstrip() + "\n"


def documents(record: Record) -> dict[str, bytes]:
    """Return a reproduction's page and figures, by their paths in the output folder."""
    pictures = {
        f"{record.name}-{i}.png": _picture(f) for i, f in enumerate(record.findings.figures, 1)
    }
    page = text(record) + "".join(f"\n![]({name})\n" for name in pictures)
    return {f"{record.name}.md": page.encode(), **pictures}


def summary(records: Sequence[Record]) -> str:
    """Return reproductions.md."""
    return "\n".join(["# Reproductions\n", *map(text, records)])
