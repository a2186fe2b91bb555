"""``zoverify reproduce``."""

from pathlib import Path

import click

from zoverify.cli import options
from zoverify.core import stored
from zoverify.core.inputs import InputError
from zoverify.report import files
from zoverify.report import reproductions as pages
from zoverify.reproduction.record import Record
from zoverify.reproduction.running import Run, records_in, reproductions, select


def _write(record: Record, folder: Path) -> None:
    documents = {f"{record.name}.json": stored.readable_json(record), **pages.documents(record)}
    files.replace_files({folder / name: content for name, content in documents.items()})
    summary = pages.summary(records_in(folder))
    files.replace_files({folder / "reproductions.md": summary.encode()})


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, metavar="[NAME | PAPER]...")
@click.option("--full", is_flag=True, help="Run at the paper's size, which can take hours.")
@click.option(
    "--data",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A LIBSVM file, for the reproductions on logistic regression.",
)
@options.seed
@options.jobs
@options.scheduler
@options.out("reports/latest")
def command(
    names: tuple[str, ...],
    full: bool,
    data: Path | None,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
) -> int:
    """Rerun the papers' tables and figures, beside the published numbers.

    With no name, list them. The status is 1 if a result differs and nothing explains why.
    """
    if not names:
        known = reproductions().values()
        width = max(len(each.name) for each in known)
        click.echo("\n".join(f"{each.name:{width}}  {each.title}" for each in known))
        return 0
    chosen = select(names)
    if data is not None and not any(each.reads_data for each in chosen):
        readers = ", ".join(name for name, each in reproductions().items() if each.reads_data)
        raise InputError(f"--data is read only by {readers}")
    unexplained = False
    with files.claimed(out), options.open_workers(jobs, scheduler) as workers:
        records_in(out)  # A damaged file is reported before any work is spent.
        for each in chosen:
            click.echo(f"Running {each.name}", err=True)
            record = each(Run(full, seed, workers, data and data.resolve()))
            _write(record, out)
            click.echo(pages.text(record))
            unexplained |= record.status == "differs" and not record.findings.explanation
    click.echo(f"Pages: {out / 'reproductions.md'}")
    return int(unexplained)
