"""Two workers against one: ``python -m benchmarks.workers [ARGUMENTS OF VERIFY]``.

By default it verifies everything twice, with the standard profile. It measures wall time, so it
needs two idle cores.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.timing import Figure, show
from zoverify.harness.workers import isolated_workers


def verify(arguments: Sequence[str], jobs: int) -> tuple[float, float, object]:
    """Return a run's seconds, the most megabytes that a worker held, and its results."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "zoverify", "verify", *arguments]
        began, peak = time.perf_counter(), 0
        run = psutil.Popen([*command, f"--jobs={jobs}", f"--out={out}"], stdout=subprocess.DEVNULL)
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max([peak, *map(peak_bytes, run.children())])
            time.sleep(0.25)
        seconds = time.perf_counter() - began
        if run.returncode not in (0, 1):
            sys.exit(run.returncode)
        return seconds, peak / 1e6, json.loads(Path(out, "results.json").read_bytes())["statements"]


def peak_bytes(process: psutil.Process) -> int:
    """Return the most that a process has held, where Linux tells, and else what it holds now."""
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text(encoding="utf-8")
        return 1024 * int(status.split("VmHWM:")[1].split()[0])
    return int(process.memory_info().rss)


def overhead(calls: int = 2000) -> float:
    """Return the seconds that it takes to hand a worker a call and get its result."""
    with isolated_workers(1) as workers:
        list(workers([int]))
        began = time.perf_counter()
        list(workers([int] * calls))
        return (time.perf_counter() - began) / calls


def figures(arguments: Sequence[str]) -> Iterator[Figure]:
    """Run with one worker and with two."""
    yield Figure("overhead of a task", overhead() * 1e3, "ms")
    (one, memory, results), (two, shared, again) = verify(arguments, 1), verify(arguments, 2)
    if results != again:
        sys.exit("one worker and two gave different results")
    yield Figure("one worker", one, "s")
    yield Figure("two workers' speed ÷ one's", one / two, least=1.7)
    yield Figure("most memory of a worker", max(memory, shared), "MB", most=500)


if __name__ == "__main__":
    sys.exit(show(figures(sys.argv[1:] or ["--profile=standard"])))
