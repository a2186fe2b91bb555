"""Writes the pages kept in reports/: ``python -m zoverify.report.publish RESULTS FOLDER``."""

from pathlib import Path

import click

import bounds
from zoverify.core.inputs import InputError
from zoverify.harness import counterexamples
from zoverify.harness.results import Results
from zoverify.harness.summary import summarise
from zoverify.report import files, reproductions, showcase
from zoverify.report.overview import Overview
from zoverify.report.pages import markdown_pages
from zoverify.report.reading import read_results
from zoverify.report.templating import render
from zoverify.reproduction.running import records_in

_REPRODUCTIONS = "reproductions"


def catalogue() -> bytes:
    """Return catalogue.md, from `bounds` alone."""
    described = [summarise(statement, [], 0, 0.0) for statement in bounds.statements()]
    papers = Overview(Results(1, 0, described)).papers
    symbols = {
        key: dict.fromkeys(pair for s in statements for pair in s.symbols.items())
        for key, statements in papers.items()
    }
    return render("catalogue.md", papers=papers, symbols=symbols)


def publish(results: Results, folder: Path) -> list[Path]:
    """Write the Markdown, its pictures and the counterexamples, and return their paths.

    Results of `zoverify reproduce` in the subfolder ``reproductions`` get their summary too.
    """
    pictures = showcase.pictures(Overview(results))
    named = {
        **markdown_pages(results, {name: caption for name, (caption, _) in pictures.items()}),
        "catalogue.md": catalogue(),
        **{name: content for name, (_, content) in pictures.items()},
        **counterexamples.files(results),
    }
    if records := records_in(folder / _REPRODUCTIONS):
        named["reproductions.md"] = reproductions.summary(records, f"{_REPRODUCTIONS}/").encode()
    contents = {folder / name: content for name, content in named.items()}
    files.replace_files(contents)
    return list(contents)


@click.command()
@click.argument("results", type=click.Path(path_type=Path))
@click.argument("folder", type=click.Path(path_type=Path))
def _main(results: Path, folder: Path) -> None:
    """Write the Markdown pages and figures of a run, and the catalogue, to FOLDER."""
    try:
        click.echo("\n".join(map(str, publish(read_results(results), folder))))
    except InputError as error:
        raise click.UsageError(str(error)) from None


if __name__ == "__main__":
    _main()
