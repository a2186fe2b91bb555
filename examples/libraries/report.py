"""Audit every library that has an adapter here, and write the report: ``python report.py FILE``.

An adapter's module has `AUDITS`, which maps a label to the code and its options. A failure is
published only with a function in `CONFIRMED`, which shows it without zoverify and describes it.
"""

import importlib
import sys
from importlib.metadata import version
from pathlib import Path

import zoverify as zv

_METHODS = ("spsa", "stp", "direct-search")
_HEAD = """# Audits of public libraries

`nox -s libraries` writes this page from the adapters in
[`examples/libraries/`](../examples/libraries). Each row is one default audit of one configuration,
and says nothing of the rest of a library. A departure from a textbook form may well be intended.

| library | version | code | audited as | verdict | calls | seconds |
|---|---|---|---|---|--:|--:|"""


def main(out):
    """Write the page, or stop at a failure that nothing confirms."""
    rows, findings = [], []
    for path in sorted(Path(__file__).parent.glob("audit_*.py")):
        library = path.stem.removeprefix("audit_").replace("_", "-")
        adapter = importlib.import_module(path.stem)
        for label, (code, options) in adapter.AUDITS.items():
            audit = zv.audit_method if options["like"] in _METHODS else zv.audit_estimator
            report = audit(code, **options, time_limit=60)
            verdict = "passes" if report else "departs; see below"
            cells = (library, version(library), f"`{label}`", f"`{options['like']}`", verdict)
            rows.append(f"| {' | '.join(cells)} | {report.calls} | {report.results.seconds:.1f} |")
            print(rows[-1], *report.failures, sep="\n", flush=True)
            if not report:
                confirm = getattr(adapter, "CONFIRMED", {}).get(label)
                if report.undecided or confirm is None:
                    sys.exit(f"{library}: confirm this without zoverify before it is published")
                said = f"The audit says: {report.failures[0].diagnosis}."
                findings += ["", f"## {library}: `{label}`", "", said, "", confirm()]
    out.write_text("\n".join([_HEAD, *rows, *findings, ""]), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
