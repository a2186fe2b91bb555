import os
import signal
import threading
import time
from functools import partial

import psutil
import pytest

from zoverify.core.errors import WorkerLostError
from zoverify.harness.isolation import Lost
from zoverify.harness.workers import isolated_workers

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def test_results_come_with_their_indices_whatever_the_calls_print():
    calls = [partial(pow, i, 2) for i in range(20)] + [partial(os.write, 1, b"noise\n")]
    with isolated_workers(2) as workers:
        assert dict(workers(calls)) == {i: i * i for i in range(20)} | {20: 6}


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (partial(int, "x"), ValueError, "invalid literal"),
        (threading.Lock, TypeError, "pickle"),
        (partial(os._exit, 3), WorkerLostError, r"call 1 of 1 killed its worker \(exit status 3\)"),
    ],
)
def test_a_failed_call_raises(call, error, message):
    with isolated_workers(1) as workers, pytest.raises(error, match=message):
        list(workers([call]))


@posix
def test_a_call_that_hangs_or_crashes_is_lost_alone():
    calls = [
        partial(time.sleep, 1e4),
        partial(pow, 10, 10**9),
        partial(signal.raise_signal, signal.SIGKILL),
        partial(pow, 2, 3),
    ]
    with isolated_workers(1) as workers:
        found = dict(workers.attempt(enumerate(calls), 1.0))
    late = Lost("ran past the time limit of 1 s")
    assert found == {0: late, 1: late, 2: Lost("killed its worker (SIGKILL)", crashed=True), 3: 8}


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux tells waiting from sleeping")
def test_time_without_a_processor_does_not_count():
    with isolated_workers(1) as workers:
        ((_, pid),) = workers([os.getpid])
        os.kill(pid, signal.SIGSTOP)
        threading.Timer(1.2, os.kill, (pid, signal.SIGCONT)).start()
        assert list(workers.attempt([(0, os.getpid)], 0.5)) == [(0, pid)]


def test_a_worker_killed_from_outside_is_replaced_and_none_outlives_the_block():
    with isolated_workers(1) as workers:
        ((_, first),) = workers([os.getpid])
        psutil.Process(first).kill()
        ((_, second),) = workers([os.getpid])
    assert first != second
    assert not psutil.pid_exists(second)


def test_blas_has_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")

    def threads():
        import numpy  # noqa: F401
        from threadpoolctl import threadpool_info

        return {pool["num_threads"] for pool in threadpool_info()}

    with isolated_workers(1) as workers:
        assert dict(workers([threads]))[0] <= {1}
