"""Workers that are copies of their parent behave like new ones."""

import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux makes copies")

PRELUDE = """
import os, sys, threading, time
import psutil, scipy.special
from threadpoolctl import threadpool_info
from zoverify.harness.workers import isolated_workers

def is_a_copy():
    return "scipy.special" in sys.modules

def copies(count):
    # The threads that listened to earlier workers end a moment after them.
    for thread in set(threading.enumerate()) - {threading.main_thread()}:
        thread.join()
    return isolated_workers(count, copies=True)
"""


def run(script):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_copy_has_one_thread_and_is_replaced_if_it_hangs_or_crashes():
    printed = run("""
        print("once")
        threads = lambda: {pool["num_threads"] for pool in threadpool_info()}
        for fault, reason in ((lambda: time.sleep(60), "time limit"), (os.abort, "SIGABRT")):
            with copies(1) as workers:
                calls = enumerate([is_a_copy, threads, fault, is_a_copy])
                first, counts, lost, second = (r for _, r in workers.attempt(calls, 1))
            assert (first, counts, second) == (True, {1}, False)
            assert reason in lost.reason
        with copies(3):
            assert len(psutil.Process().children()) == 3
        assert not psutil.Process().children()
    """)
    assert printed == "once\n"


def test_a_process_with_threads_is_not_copied():
    printed = run("""
        threading.Thread(target=time.sleep, args=(60,), daemon=True).start()
        with isolated_workers(1, copies=True) as workers:
            print(*workers([is_a_copy]))
    """)
    assert printed == "(0, False)\n"


def test_the_most_jobs_allowed_do_not_use_up_the_file_descriptors():
    printed = run("""
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
        with copies(1024) as workers:
            print(*workers([is_a_copy]))
    """)
    assert printed == "(0, True)\n"
