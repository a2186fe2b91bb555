"""Options that several commands share, and the workers that they ask for."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TypeVar

import click

from zoverify.core.inputs import InputError
from zoverify.harness.workers import Workers, isolated_workers

F = TypeVar("F", bound=Callable[..., object])

jobs = click.option(
    "--jobs", type=click.IntRange(1, 1024), help="Worker processes.  [default: one a core]"
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this dask scheduler's workers instead."
)
seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The same seed gives the same results.",
)


def out(default: str) -> Callable[[F], F]:
    """Return the option ``--out``, with its default folder."""
    return click.option(
        "--out",
        type=click.Path(path_type=Path),
        default=default,
        show_default=True,
        metavar="DIR",
        help="The folder for the results.",
    )


def open_workers(
    jobs: int | None, scheduler: str | None, *, copies: bool = False
) -> AbstractContextManager[Workers]:
    """Return a context that provides the workers that ``--jobs`` and ``--scheduler`` ask for."""
    if scheduler is None:
        from loky import cpu_count

        return isolated_workers(jobs or cpu_count(), copies=copies)
    if not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    from zoverify.harness.cluster import cluster_workers

    return cluster_workers(scheduler)
