"""The program of a worker process: calls come on standard input, and replies leave on its output.

Each message is a pickled `bytes`, which holds a pickle of its own. A call that cannot be unpickled
then fails alone, and the stream stays in step.
"""

import os
import pickle
import queue
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, NoReturn

import cloudpickle

from zoverify.core import errors
from zoverify.core.memory import collect_seldom
from zoverify.core.orphans import end_with

# On a cluster, a client that is killed cannot dismiss its workers. They leave after this long.
_IDLE_SECONDS = 300
# Sent before a reply, once the call's modules are imported. Its time limit starts then.
LOADED = b""


@dataclass(frozen=True)
class Raised:
    """The reply of a call that raised."""

    error: BaseException


def send(stream: IO[bytes], message: bytes) -> None:
    """Write one message."""
    pickle.dump(message, stream)
    stream.flush()


def relay(stream: IO[bytes], messages: "queue.SimpleQueue[bytes]") -> None:
    """Put each message in a queue, until the other end closes or dies."""
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))


def _reply(request: bytes, outgoing: IO[bytes]) -> bytes:
    try:
        call = pickle.loads(request)
        send(outgoing, LOADED)
        return bytes(cloudpickle.dumps(call()))
    except BaseException as error:
        BaseException.add_note(error, f"In the worker:\n{traceback.format_exc()}")
        try:
            reply = bytes(cloudpickle.dumps(Raised(error)))
            pickle.loads(reply)
        except BaseException:
            return pickle.dumps(Raised(RuntimeError(errors.one_line(error))))
        return reply


def _take_over(descriptor: int, mode: str, replacement: int) -> IO[bytes]:
    """Move a standard stream out of reach of the calls, which may print or read."""
    stream = os.fdopen(os.dup(descriptor), mode)
    os.dup2(replacement, descriptor)
    return stream


def serve() -> NoReturn:
    """Answer calls until the parent ends."""
    end_with(os.getppid())
    errors.INTERRUPTS.clear()
    collect_seldom()
    incoming = _take_over(0, "rb", os.open(os.devnull, os.O_RDONLY))
    outgoing = _take_over(1, "wb", 2)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        relay(incoming, requests)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(queue.Empty, OSError):
        while True:
            send(outgoing, _reply(requests.get(timeout=_IDLE_SECONDS), outgoing))
    os._exit(0)


COMMAND = (sys.executable, "-u", "-P", "-c", f"from {__name__} import serve; serve()")
