"""``zoverify compare``."""

from pathlib import Path

import click

from zoverify.cli.console import print_comparison
from zoverify.core.inputs import require_positive
from zoverify.report.comparison import changes
from zoverify.report.reading import read_results


@click.command()
@click.argument("old", type=click.Path(path_type=Path))
@click.argument("new", type=click.Path(path_type=Path))
@click.option(
    "--tolerance",
    type=float,
    default=0.25,
    show_default=True,
    metavar="SHARE",
    help="Show a ratio that moved by more than this share.",
)
def command(old: Path, new: Path, tolerance: float) -> int:
    """Show the verdicts and ratios that changed between two runs.

    Each is a results.json or its folder. The status is 1 on a regression: a statement that has
    gone, or a failure that is new or worse. A changed ratio alone is not one.
    """
    require_positive("tolerance", tolerance, or_zero=True)
    before, after = read_results(old), read_results(new)
    found = changes(before, after, tolerance)
    print_comparison(before, after, found)
    return int(any(change.kind == "regression" for change in found))
