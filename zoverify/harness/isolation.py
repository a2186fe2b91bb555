"""Runs calls in child processes, so that one that hangs or crashes takes nothing with it.

The usual pools do not serve. A crash breaks all of their pending calls without saying which was at
fault, they cannot stop a single call, and a dask worker, being a daemon, may not start one.
"""

import math
import os
import queue
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass

import psutil

from zoverify.harness import child, launching

_TICK = 0.2
_LOADING_SECONDS = 120
_FITS_A_PIPE = 4000


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a call that gave none. `reason` completes "the call …"."""

    reason: str
    crashed: bool = False


class _Clock:
    """Counts the time that a process computes, sleeps or is stopped: not its wait for a core."""

    def __init__(self, process: psutil.Process) -> None:
        self._process, self._spent = process, 0.0
        self._cpu = self._cpu_time()

    def _cpu_time(self) -> float:
        times = self._process.cpu_times()
        return float(times.user + times.system)

    def tick(self) -> float:
        """Return the seconds counted so far, one `_TICK` after the last call."""
        before, self._cpu = self._cpu, self._cpu_time()
        used = self._cpu - before
        # Only Linux tells a sleeping process from one that is waiting for its turn.
        asleep = self._process.status() != psutil.STATUS_RUNNING if psutil.LINUX else not used
        self._spent += max(used, _TICK * asleep)
        return self._spent


def _ending(status: int) -> str:
    with suppress(ValueError):
        return signal.Signals(-status).name
    return f"exit status {status}"


class _Worker:
    """One child process, which runs one call at a time."""

    def __init__(self, started: launching.Started) -> None:
        self._popen = started
        self._process = psutil.Process(self._popen.pid)
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(
            target=child.relay, args=(self._popen.stdout, self._replies), daemon=True
        ).start()

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def _receive(self, time_limit: float) -> bytes | Lost:
        clock = _Clock(self._process)
        while self.alive:
            with suppress(queue.Empty):
                return self._replies.get(timeout=_TICK)
            if clock.tick() > time_limit:
                return Lost(f"ran past the time limit of {time_limit:g} s")
        raise ProcessLookupError

    def _send(self, request: bytes) -> None:
        assert self._popen.stdin is not None
        with suppress(OSError, ValueError):
            child.send(self._popen.stdin, request)

    def run(self, request: bytes, time_limit: float) -> bytes | Lost:
        try:
            if len(request) < _FITS_A_PIPE:
                self._send(request)
            else:
                # A stopped worker reads nothing, and the request would wait for it for ever.
                threading.Thread(target=self._send, args=(request,), daemon=True).start()
            reply = self._receive(max(time_limit, _LOADING_SECONDS))
            return self._receive(time_limit) if reply == child.LOADED else reply
        except (OSError, ValueError, psutil.NoSuchProcess):
            return Lost(f"killed its worker ({_ending(self.stop())})", crashed=True)

    def stop(self) -> int:
        """End the process and those that it started, and return its status."""
        with suppress(psutil.Error):
            for descendant in self._process.children(recursive=True):
                descendant.kill()
        if sys.platform != "win32" and self.alive:
            os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.kill()
        status = self._popen.wait()
        if self._popen.stdin is not None:
            with suppress(OSError):
                self._popen.stdin.close()
        return status


class Isolation:
    """A child process for each thread that calls `run`, started on first use.

    The first `copies` of them are copies of this process, where that is safe, and start at once.
    """

    def __init__(self, copies: int = 0) -> None:
        self._ready = launching.forked(copies)
        self._workers: dict[threading.Thread, _Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def _worker(self) -> _Worker:
        thread = threading.current_thread()
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been dismissed")
            if thread not in self._workers or not self._workers[thread].alive:
                started = self._ready.pop() if self._ready else launching.spawned()
                self._workers[thread] = _Worker(started)
            return self._workers[thread]

    def _once(self, request: bytes, time_limit: float) -> bytes | Lost:
        worker = self._worker()
        reply = worker.run(request, time_limit)
        if isinstance(reply, Lost):
            worker.stop()
        return reply

    def run(self, request: bytes, time_limit: float = math.inf) -> bytes | Lost:
        """Run a pickled call, and return its pickled result."""
        reply = self._once(request, time_limit)
        # A worker can be killed from outside, so a call is blamed only for the second death.
        if isinstance(reply, Lost) and reply.crashed:
            return self._once(request, time_limit)
        return reply

    def close(self) -> None:
        """End every process, busy or not."""
        with self._lock:
            self._closed = True
            for worker in [*self._workers.values(), *map(_Worker, self._ready)]:
                worker.stop()
