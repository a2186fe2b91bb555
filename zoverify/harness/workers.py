"""Where tasks run: in this process, or in a pool of local ones."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import contextmanager
from typing import Protocol, TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")

# One thread each: more would oversubscribe the cores, and would change the order of BLAS's sums.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers(Protocol):
    """Runs calls in any order."""

    def __call__(self, calls: Sequence[Callable[[], T]], /) -> Iterator[tuple[int, T]]:
        """Yield the index and the result of each call as it finishes."""


def _in_process(calls: Sequence[Callable[[], T]]) -> Iterator[tuple[int, T]]:
    return enumerate(call() for call in calls)


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    """Provide `jobs` workers. A single one is this process itself."""
    if jobs == 1:
        with threadpool_limits(1):
            yield _in_process
        return
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, env=_ONE_THREAD)

    def in_pool(calls: Sequence[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        futures = {pool.submit(call): index for index, call in enumerate(calls)}
        return ((futures[future], future.result()) for future in as_completed(futures))

    try:
        yield in_pool
    finally:
        pool.shutdown(kill_workers=True)
