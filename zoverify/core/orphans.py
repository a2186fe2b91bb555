"""Ends a worker, and the processes that it starts, when its parent is killed."""

import ctypes
import os
import signal
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.2


def _outlive(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_POLL_SECONDS)


def end_with(parent: int) -> None:
    """End this process when its parent does. Call it before any thread is started.

    Where there are process groups, it leads one of its own, and a small guard ends all of that.
    """
    if sys.platform != "win32":
        if os.getpgrp() != (own := os.getpid()):
            os.setpgid(0, 0)
        if os.fork() == 0:
            # Whoever waits for the worker's pipes to close must not wait for these copies.
            os.closerange(0, 4096)
            _outlive(own)
            os.killpg(own, signal.SIGKILL)
    if sys.platform == "linux":
        # A thread could not act while a call in C holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        _outlive(parent)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
