"""Workers on a dask.distributed cluster.

Each thread of a dask worker hands its calls to a child process, just as a local run does. A check
that hangs or crashes then costs the cluster nothing, and BLAS runs on one thread there too.
"""

import logging
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

from zoverify.core.inputs import InputError
from zoverify.harness import provenance
from zoverify.harness.isolation import Isolation, Lost
from zoverify.harness.workers import Pool, Workers

_CONNECT_SECONDS = 5
# Long enough for a nanny to replace a cluster's only worker.
_EMPTY_SECONDS = 60
# A second call waits at each thread, which hides the trip to the scheduler.
_CALLS_A_THREAD = 2

# On a dask worker: the child processes of each run. A run gets its own, so that it never sees the
# modules that another loaded.
_RUNS: dict[str, Isolation] = {}
_worker_code = cache(provenance.code)


def _run(run: str, code: dict[str, str], request: bytes, time_limit: float) -> bytes | Lost:
    if different := provenance.differences(_worker_code(), code):
        raise InputError(f"a worker of the cluster has other code: {different}")
    return _RUNS.setdefault(run, Isolation()).run(request, time_limit)


def _dismiss(run: str) -> None:
    # The closed entry stays, to turn away calls that were already on their way.
    _RUNS.setdefault(run, Isolation()).close()


def _require_fit(client: Any, workers: list[str]) -> None:
    """Ask workers what they have, in calls that need only the standard library."""
    for name, mine in (("zoverify", None), ("distributed", version("distributed"))):
        asked = partial(find_spec, name) if mine is None else partial(version, name)
        for address, found in client.run(asked, workers=workers, on_error="ignore").items():
            if found is None:
                raise InputError(f"the worker {address} has no zoverify; install it there")
            if mine is not None and found != mine:
                raise InputError(f"the worker {address} has {name} {found}; install {mine} there")


class _Capacity:
    """Follows the size of a cluster, and gives up on one that stays empty or goes away."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._seen = client, address, set[str]()
        self._threads, self._asked, self._staffed = 0, -float("inf"), time.monotonic()

    def __call__(self) -> int:
        if (now := time.monotonic()) > self._asked + 1:
            if self._client.status != "running":
                raise ConnectionError
            threads = self._client.nthreads()
            if new := sorted(threads.keys() - self._seen):
                _require_fit(self._client, new)
                self._seen.update(new)
            self._threads, self._asked = sum(threads.values()), now
            if self._threads:
                self._staffed = now
            elif now > self._staffed + _EMPTY_SECONDS:
                raise InputError(
                    f"the scheduler at {self._address} has had no workers for {_EMPTY_SECONDS} s"
                )
        return _CALLS_A_THREAD * max(self._threads, 1)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs the dask extra: pip install distributed") from None
    # It would log tracebacks of the faults that are reported here in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        # A client that fails on the form of its address is slow and noisy to dispose of.
        get_address_host_port(address)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {error}") from None


def _contained(remote: Future[bytes | Lost]) -> Future[bytes | Lost]:
    """Turn a call that kept killing dask's own workers into one that is lost."""
    from distributed import KilledWorker

    local: Future[bytes | Lost] = Future()

    def settle(done: Future[bytes | Lost]) -> None:
        try:
            local.set_result(done.result())
        except KilledWorker:
            local.set_result(Lost("killed several of the cluster's workers", crashed=True))
        except BaseException as error:
            local.set_exception(error)

    remote.add_done_callback(settle)
    return local


def _answers(client: Any) -> bool:
    try:
        return bool(client.status == "running" and client.nthreads() is not None)
    except Exception:
        return False


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Provide the workers of the dask scheduler at `address`."""
    run, code = uuid.uuid4().hex, provenance.code()
    with _connect(address) as client:
        if (theirs := client.run_on_scheduler(partial(version, "distributed"))) != version(
            "distributed"
        ):
            raise InputError(
                f"the scheduler has distributed {theirs}, and this has {version('distributed')}"
            )
        executor = client.get_executor(pure=False)

        def submit(request: bytes, time_limit: float) -> Future[bytes | Lost]:
            return _contained(executor.submit(_run, run, code, request, time_limit))

        try:
            yield Pool(submit, _Capacity(client, address))
        except Exception as error:
            if not _answers(client):
                raise InputError(f"lost the scheduler at {address}") from error
            raise
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.run(_dismiss, run, on_error="ignore")
