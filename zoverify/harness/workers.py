"""Where calls run: in this process, or in worker processes on this machine."""

import math
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from zoverify.core.errors import WorkerLostError
from zoverify.harness.child import Raised
from zoverify.harness.isolation import Isolation, Lost

T = TypeVar("T")
Numbered = Iterable[tuple[int, Callable[[], T]]]


class Workers:
    """Runs calls in any order. This base runs them in this process, unguarded."""

    def attempt(self, calls: Numbered[T], _time_limit: float, /) -> Iterator[tuple[int, T | Lost]]:
        """Yield each call's number and result as it finishes, or `Lost` if it hung or crashed.

        Calls are taken only as workers come free, so what is left may depend on earlier results.
        An exception in a call is raised here.
        """
        return ((number, call()) for number, call in calls)

    def __call__(self, calls: Sequence[Callable[[], T]], /) -> Iterator[tuple[int, T]]:
        """Yield the index and the result of each call as it finishes. Any failure raises."""
        for index, result in self.attempt(enumerate(calls), math.inf):
            if isinstance(result, Lost):
                raise WorkerLostError(f"call {index + 1} of {len(calls)} {result.reason}")
            yield index, result


@dataclass(frozen=True)
class Pool(Workers):
    """Workers in other processes.

    Parameters
    ----------
    submit
        Starts `Isolation.run` somewhere.
    capacity
        How many calls to keep under way. It is asked at least once a second, and may raise.
    """

    submit: Callable[[bytes, float], Future[bytes | Lost]]
    capacity: Callable[[], int]

    def attempt(self, calls: Numbered[T], time_limit: float, /) -> Iterator[tuple[int, T | Lost]]:
        """See `Workers.attempt`."""
        waiting = iter(calls)
        running: dict[Future[bytes | Lost], int] = {}
        while True:
            for number, call in islice(waiting, max(self.capacity() - len(running), 0)):
                running[self.submit(cloudpickle.dumps(call), time_limit)] = number
            if not running:
                return
            for future in wait(running, 1, FIRST_COMPLETED).done:
                reply = future.result()
                result = reply if isinstance(reply, Lost) else pickle.loads(reply)
                if isinstance(result, Raised):
                    raise result.error
                yield running.pop(future), result


@contextmanager
def isolated_workers(jobs: int, *, copies: bool = False) -> Iterator[Workers]:
    """Provide `jobs` worker processes, which end with the block or with this process.

    They may be `copies` of this one if it has run nobody else's code.
    """
    with ThreadPoolExecutor(jobs) as threads, closing(Isolation(jobs * copies)) as isolation:
        yield Pool(lambda *request: threads.submit(isolation.run, *request), lambda: jobs)


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    """Provide `jobs` workers. A single one is this process itself."""
    if jobs == 1:
        with threadpool_limits(1):
            yield Workers()
    else:
        with isolated_workers(jobs) as workers:
            yield workers
