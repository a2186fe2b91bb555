"""Fills the templates. Every value is escaped for its format unless a filter has marked it safe."""

from collections.abc import Callable
from functools import cache
from pathlib import PurePath

import jinja2

from bounds.errata import MEANINGS
from zoverify.harness.counterexamples import replay_command
from zoverify.proofs.library import SLIP_GRADES
from zoverify.report import charts, markdown, mathml, overview, plots, text

_FILTERS = {
    "assignments": text.assignments,
    "complaint": text.complaint,
    "error_level": text.error_level,
    "versions": text.versions_text,
    "wanted": text.wanted,
    "counted": text.counted,
    "factor": text.factor,
    "number": text.number,
    "printable": text.printable,
    "ratio": text.ratio_text,
    "rated": text.rated,
    "figures": text.figures,
    "rate": text.rate_text,
    "room": text.room,
    "sides": text.sides,
    "verdict": text.verdict_text,
    "deciding": overview.deciding,
    "deciding_ratio": overview.deciding_ratio,
    "ruling_ratio": overview.ruling_ratio,
    "parts": overview.parts,
    "tags": overview.tags,
    "replay": replay_command,
}
_OF_FORMAT: dict[str, dict[str, Callable[..., object]]] = {
    ".html": {"formula": mathml.typeset, "plots": plots.plots_of, "laid_out": charts.laid_out},
    ".md": {"formula": markdown.formula, "code": markdown.code, "block": markdown.block},
}


@cache
def _environment(suffix: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("zoverify.report"),
        # In Markdown, `finalize` has escaped each value already and marked it safe.
        autoescape=True,
        finalize=markdown.escaped if suffix == ".md" else None,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(_FILTERS)
    environment.filters.update(_OF_FORMAT[suffix])
    environment.globals.update(TIGHT=overview.TIGHT, LOOSE=overview.LOOSE, GRADES=MEANINGS)
    environment.globals.update(SLIP_GRADES=SLIP_GRADES)
    return environment


def render(template: str, **values: object) -> bytes:
    """Return an HTML or Markdown page in UTF-8."""
    page = _environment(PurePath(template).suffix).get_template(template).render(values)
    return text.printable(page).encode()
