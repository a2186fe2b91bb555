"""Results as HTML and as Markdown."""

import jinja2

from zoverify.harness.results import Results
from zoverify.report import junit


def ratio_text(ratio: float | None) -> str:
    """Format a ratio, or a dash where it has no meaning."""
    return "–" if ratio is None else f"{ratio:.3g}"


def _render(template: str, results: Results) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("zoverify.report"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["ratio"] = ratio_text
    return environment.get_template(template).render(results=results)


def html(results: Results) -> str:
    """Return index.html."""
    return _render("index.html", results)


def markdown(results: Results) -> str:
    """Return report.md."""
    return _render("report.md", results)


def documents(results: Results) -> dict[str, bytes]:
    """Return every file that shows a run, by its path in the output folder."""
    return {
        "index.html": html(results).encode(),
        "report.md": markdown(results).encode(),
        "junit.xml": junit.document(results),
    }
