"""What `verify` costs: ``python -m benchmarks.verify``, in a git checkout.

It verifies everything twice, as it is and as the first release did, side by side so that a busy
spell slows both alike.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import bounds
from benchmarks.timing import Figure, show
from zoverify.core.fast import SWITCH

RELEASE = "8db1232"
ROOT = Path(__file__).parent.parent
# One statement in so many is timed from a cold start.
_STRIDE = 5


def _compile(code: Path) -> None:
    """Write bytecode as an installation does, even where PYTHONDONTWRITEBYTECODE is set."""
    for package in ("zoverify", "bounds"):
        compileall.compile_dir(code / package, quiet=1)


def _started(code: Path, *arguments: str) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": str(code), SWITCH: "0"}
    command, quiet = [sys.executable, *arguments], subprocess.DEVNULL
    return subprocess.Popen(command, cwd=code, env=environment, stdout=quiet, stderr=quiet)


def _cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    """Wait for a process, and return its CPU time with that of its workers."""
    before = os.times()
    if process.wait():
        sys.exit(f"{process.args!r} ended with the status {process.returncode}")
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def _wall_seconds(*arguments: str) -> float:
    began = time.perf_counter()
    _cpu_seconds(_started(ROOT, *arguments))
    return time.perf_counter() - began


def cold_start(out: Path) -> Iterator[Figure]:
    """Time single statements, each right after the imports that none can do without."""
    ratios = []
    for statement in bounds.statements()[::_STRIDE]:
        floor = _wall_seconds("-c", "import numpy, sympy")
        verifying = ("-m", "zoverify", "verify", statement.id, f"--out={out}")
        ratios.append(_wall_seconds(*verifying) / floor)
    name = "one statement from a cold start ÷ import numpy, sympy, at the median"
    yield Figure(name, statistics.median(ratios), most=4)


def against_the_release(folder: Path) -> Iterator[Figure]:
    """Compare the CPU time of the default `verify`, with one worker and no extras."""
    old = folder / "release"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, old], check=True)
    subprocess.run(["git", "-C", old, "checkout", "--quiet", RELEASE], check=True)
    _compile(old)
    verifying = ("-m", "zoverify", "verify", "--jobs=1")
    both = [
        _started(code, *verifying, f"--out={folder / f'of-{code.name}'}") for code in (old, ROOT)
    ]
    then, now = map(_cpu_seconds, both)
    yield Figure("the default verify, CPU time", now, "s")
    yield Figure(f"the default verify ÷ that of {RELEASE}", now / then, most=0.5)


def figures() -> Iterator[Figure]:
    """Measure everything."""
    _compile(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        yield from cold_start(Path(folder, "cold"))
        yield from against_the_release(Path(folder))


if __name__ == "__main__":
    sys.exit(show(figures()))
