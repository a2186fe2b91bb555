"""``zoverify verify``."""

from pathlib import Path

import click

from zoverify.cli import options
from zoverify.cli.console import print_summary, progress_display
from zoverify.core.inputs import require_positive
from zoverify.harness.journal import Header, journal_in
from zoverify.harness.limits import TIME_LIMITS
from zoverify.harness.settings import PROFILES, Settings
from zoverify.harness.suite import select
from zoverify.harness.verification import verify
from zoverify.report import files


@click.command(context_settings={"show_default": True})
@click.argument("targets", nargs=-1, metavar="[ID | PREFIX | FILE.py]...")
@click.option(
    "--profile", type=click.Choice(list(PROFILES)), default="quick", help="How hard to look."
)
@options.seed
@click.option("--alpha", type=float, default=1e-6, help="The run's probability of a false alarm.")
@options.jobs
@options.scheduler
@options.out("reports/latest")
@click.option(
    "--scale-bound",
    type=float,
    default=1.0,
    metavar="FACTOR",
    help="Multiply upper bounds by FACTOR, and divide lower bounds by it.",
)
@click.option("--resume", is_flag=True, help="Do only what an interrupted run in --out has left.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Give up on one case or search after this long.  [default: "
    f"{', '.join(f'{seconds:g} for {name}' for name, seconds in TIME_LIMITS.items())}]",
)
def command(
    targets: tuple[str, ...],
    profile: str,
    seed: int,
    alpha: float,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
    scale_bound: float,
    resume: bool,
    time_limit: float | None,
) -> int:
    """Check statements against real runs; by default, all of them.

    An id selects itself and everything under it.
    """
    settings = Settings(profile, seed, alpha, scale_bound)
    if time_limit is not None:
        require_positive("time-limit", time_limit)
    checks = select(targets)
    header = Header.of(checks, settings)
    with files.claimed(out), journal_in(out, header, resume=resume) as journal:
        if resume:
            click.echo(f"Resuming after {len(journal.done)} finished tasks", err=True)
        copies = not any(check.source for check in checks)
        with (
            options.open_workers(jobs, scheduler, copies=copies) as workers,
            progress_display() as progress,
        ):
            results = verify(
                checks, settings, workers, progress, journal=journal, time_limit=time_limit
            )
        files.write_all(results, out)
    print_summary(results)
    click.echo(f"Report: {out / 'index.html'}")
    return 0 if results.passed else 1
