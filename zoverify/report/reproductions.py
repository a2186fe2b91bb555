"""The pages of a reproduction, and the summary of many."""

import base64
from collections.abc import Iterator, Sequence

from zoverify.report.grids import Grid, grids
from zoverify.report.templating import render
from zoverify.report.text import printable
from zoverify.reproduction.record import Figure, Record

_MEANINGS = {
    "reproduced": "every number compared is within the stated tolerance of the paper's",
    "qualitative": "the paper omits a setting or gives only a plot, and what could be tested holds",
    "differs": "a number is outside its tolerance, or a claim of the paper's text fails",
    "unsettled": "nothing differs, but a run of this size cannot settle one of the paper's claims",
}


def _size(record: Record) -> str:
    return "the paper's size" if record.full else "reduced size"


def _score(record: Record) -> str:
    """Count the comparisons that came out as in the paper."""
    entries = (entry for table in record.findings.tables for entry in table.entries)
    claims = [ordering for ordering in record.findings.orderings if not ordering.ours]
    tests = {
        "numbers agree": [entry.agrees for entry in entries if entry.agrees is not None],
        "claims hold": [claim.holds for claim in claims if claim.holds is not None],
    }
    counts = [f"{sum(met)} of {len(met)} {kind}" for kind, met in tests.items() if met]
    unsettled = sum(claim.holds is None for claim in claims)
    return ", ".join(counts + [f"{unsettled} unsettled"] * bool(unsettled))


def _command(record: Record) -> str:
    return f"zoverify reproduce {record.name}{' --full' * record.full} --seed {record.seed}"


def _pictures(record: Record) -> dict[str, Figure]:
    return {f"{record.name}-{i}.png": f for i, f in enumerate(record.findings.figures, 1)}


def _page(template: str, **values: object) -> bytes:
    helpers = {"size": _size, "score": _score, "pictures": _pictures, "grids": grids}
    return render(template, meanings=_MEANINGS, command=_command, **helpers, **values)


def _aligned(grid: Grid) -> Iterator[str]:
    lines = [grid.header, *([str(cell) for cell in row] for row in grid.rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for label, *cells in lines:
        yield "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip()


def text(record: Record) -> str:
    """Return a reproduction's results for the terminal."""
    findings = record.findings
    paragraphs = [
        f"{record.name}: {record.title}\n"
        f"{record.status} ({_score(record)}), at {_size(record)}: {findings.size}"
    ]
    for table in findings.tables:
        paragraphs.append(f"{table.title}. {table.tolerance}".rstrip())
        paragraphs += ["\n".join(_aligned(grid)) for grid in grids(table)]
    remarks = [
        *(f"{o.outcome}: {o.claim} ({o.evidence})" for o in findings.orderings),
        *(f"Assumed: {setting}" for setting in findings.assumed),
    ]
    paragraphs += ["\n".join(remarks), findings.explanation]
    return printable("\n\n".join(filter(None, paragraphs))) + "\n"


def documents(record: Record) -> dict[str, bytes]:
    """Return a reproduction's pages and figures, by their paths in the output folder."""
    drawn = {}
    for name, figure in _pictures(record).items():
        # matplotlib takes a second to import, and tables do not need it.
        from zoverify.report.figures import panel

        drawn[name] = panel(figure)
    embedded = {name: base64.b64encode(picture).decode() for name, picture in drawn.items()}
    return {
        f"{record.name}.html": _page("reproduction.html", record=record, embedded=embedded),
        f"{record.name}.md": _page("reproductions.md", records=[record], alone=True, prefix=""),
        **drawn,
    }


def summary(records: Sequence[Record], prefix: str = "") -> str:
    """Return reproductions.md, which shows the figures that `documents` drew under `prefix`."""
    return _page("reproductions.md", records=records, alone=False, prefix=prefix).decode()
