"""``zoverify audit``."""

import importlib
import importlib.util
import shlex
import sys
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, get_args

import click

from zoverify.audit import audit_of
from zoverify.audit.meter import Limits
from zoverify.audit.subject import Interface, Returns, Scale, Subject
from zoverify.cli import options
from zoverify.cli.console import print_summary
from zoverify.core.inputs import InputError, require_choice
from zoverify.estimators.gaussian import Difference
from zoverify.harness.settings import PROFILES, Settings
from zoverify.report import files

F = TypeVar("F", bound=Callable[..., Any])
_ANY = "any"


def _module(name: str, folder: Path) -> ModuleType:
    """Import a module as Python run in the folder would, or a file, which sees its neighbours."""
    if not name.endswith(".py"):
        sys.path.insert(0, str(folder))
        return importlib.import_module(name)
    path = folder / name
    sys.path.insert(0, str(path.parent))
    spec = importlib.util.spec_from_file_location(f"_zoverify_audited_{path.stem}", path)
    assert spec is not None, "a .py file has a loader"
    assert spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _attribute(owner: object, name: str) -> object:
    if not hasattr(owner, name):
        known = [n for n in dir(owner) if n[0] != "_" and callable(getattr(owner, n, None))]
        require_choice("function", name, known)
    return getattr(owner, name)


def _load(target: str, folder: Path) -> Callable[..., object]:
    where, _, name = target.rpartition(":")
    if not where or not name:
        raise InputError(f"name the code as MODULE:FUNCTION or FILE.py:FUNCTION, not {target!r}")
    try:
        module: object = _module(where, folder)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {where}: {type(error).__name__}: {error}") from None
    if not callable(code := reduce(_attribute, name.split("."), module)):
        raise InputError(f"{target} is not a function")
    return code


def _replay_line(target: str, folder: Path, subject: Subject, only: str) -> str:
    words = ["zoverify", "audit", target, "--from", str(folder)]
    for name, value in {**subject.options, "like": subject.like or _ANY, "only": only}.items():
        flag = "--unshared" if value == "unshared" else f"--{name.replace('_', '-')}"
        words += [flag] if value is True or value == "unshared" else [flag, str(value)]
    return shlex.join(words)


def _choice(flag: str, choices: object, about: str, default: str | None = None) -> Callable[[F], F]:
    return click.option(flag, type=click.Choice(get_args(choices)), default=default, help=about)


@click.command(context_settings={"show_default": True})
@click.argument("target", metavar="MODULE:FUNCTION")
@click.option(
    "--like",
    default=_ANY,
    metavar="NAME",
    help="A method, such as rg or stp; an estimator, such as gaussian-forward or "
    "rademacher-central; or any, for any unbiased estimator.",
)
@click.option(
    "--from",
    "folder",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    default=".",
    metavar="DIR",
    help="Where to look for the module or file first.",
)
@click.option("--batch", type=int, help="The directions that an estimate must average.")
@click.option("--stochastic", is_flag=True, help="The code calls f(x, seed).")
@click.option("--unshared", is_flag=True, help="f is noisy, and points need not share their noise.")
@click.option("--fresh", is_flag=True, help="FUNCTION makes the code, anew for each case.")
@_choice("--scale", Scale, "With free, any positive multiple of an estimate passes.", "exact")
@_choice("--difference", Difference, "A method's difference, if it is not the usual one.")
@_choice("--returns", Returns, "A method's output, if it is not the usual one.")
@_choice("--interface", Interface, "How a method is run, if its signature does not tell.")
@click.option("--dtype", metavar="NAME", help="FUNCTION makes a PyTorch optimiser; as float32.")
@click.option("--max-calls", type=int, help="The most calls of the code.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Call the code no longer.")
@click.option("--vectorized", is_flag=True, help="The code takes a point in each row of x.")
@click.option("--only", metavar="CHECK[:CASE]", help="Run one check, or one of its cases.")
@click.option(
    "--profile", type=click.Choice(list(PROFILES)), default="quick", help="How hard to look."
)
@options.seed
@click.option("--alpha", type=float, default=1e-6, help="The probability of a false alarm.")
@options.out("reports/latest")
def command(
    target: str,
    like: str,
    folder: Path,
    stochastic: bool,
    unshared: bool,
    dtype: str | None,
    max_calls: int | None,
    time_limit: float | None,
    only: str | None,
    profile: str,
    seed: int,
    alpha: float,
    out: Path,
    **given: Any,
) -> int:
    """Check your own gradient estimator or optimiser.

    MODULE is a name that Python can import, or a file FILE.py.
    """
    kind = None if like.lower() in (_ANY, "none") else like
    settings = Settings(profile, seed, alpha)
    given |= {"stochastic": "unshared" if unshared else stochastic}
    limits = Limits(max_calls, time_limit)
    audit = audit_of(Subject(_load(target, folder), kind, settings, limits=limits, **given), dtype)
    with files.claimed(out):
        report = audit.run(only, partial(_replay_line, target, folder, audit.subject))
        files.write_all(report.results, out)
    print_summary(report.results)
    for note in (*report.notes, f"the code was called {report.calls} times"):
        click.echo(f"Note: {note}.")
    click.echo(f"Report: {out / 'index.html'}")
    return 0 if report.passed else 1
