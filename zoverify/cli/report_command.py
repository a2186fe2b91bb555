"""``zoverify report``."""

from pathlib import Path

import click

from zoverify.core.inputs import InputError
from zoverify.report import files
from zoverify.report.overview import Overview
from zoverify.report.reading import RESULTS, located, read_results


@click.command()
@click.argument("path", metavar="RESULTS.json", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder for the report.  [default: that of the results]",
)
def command(path: Path, out: Path | None) -> None:
    """Draw the report of a finished run again, without running anything.

    The run's folder may stand for its results.json. The status is 0 whatever the verdicts.
    """
    path = located(path)
    results, folder = read_results(path), out or path.parent
    if out is None and (folder / RESULTS).exists() and read_results(folder) != results:
        raise InputError(f"{folder / RESULTS} is another run's; choose a folder with --out")
    with files.claimed(folder):
        files.write_all(results, folder, path.read_bytes())
    click.echo(f"{Overview(results).headline}. Report: {folder / 'index.html'}")
