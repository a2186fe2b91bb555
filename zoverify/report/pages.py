"""The documents of a run."""

from collections.abc import Mapping

from zoverify.harness.results import Results
from zoverify.report import junit
from zoverify.report.overview import Overview
from zoverify.report.templating import render


def markdown_pages(results: Results, pictures: Mapping[str, str]) -> dict[str, bytes]:
    """Return report.md, and errata.md if any statement is marked false as printed.

    `pictures` holds the captions of the images that report.md shows, by their paths.
    """
    run = Overview(results)
    names = ["report.md", "errata.md"] if run.printed else ["report.md"]
    return {name: render(name, results=results, run=run, pictures=pictures) for name in names}


def documents(results: Results) -> dict[str, bytes]:
    """Return every file that shows a run, by its path in the output folder."""
    return {
        "index.html": render("index.html", results=results, run=Overview(results)),
        **markdown_pages(results, {}),
        "junit.xml": junit.document(results),
    }
