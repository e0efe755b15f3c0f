"""Runs tasks on this machine's threads, or on a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from copy import copy
from typing import Any, Self, TypeVar

from corridor.errors import InputError
from corridor.risk.cluster import Cluster

T = TypeVar("T")
Progress = Callable[[str, int, int], None]  # step, done, total (0 where the length is unknown)
MOST_THREADS = 1024
_HEARTBEAT = 0.5  # s; a caller cancels from its progress function, which must therefore be called


class Workers:
    """A task is a picklable call with no arguments that carries all it needs, so it can run anywhere."""

    def __init__(self, threads: int | None = None, scheduler: str | None = None, progress: Progress | None = None):
        if threads is not None and not (isinstance(threads, int) and 1 <= threads <= MOST_THREADS):
            raise InputError(f"--threads is {threads!r}. Give a whole number from 1 to {MOST_THREADS}.")
        self.threads = threads or _usable_cores()
        self._progress = progress
        self._cluster = Cluster(scheduler) if scheduler else None
        self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="corridor")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)
        if self._cluster:
            self._cluster.close()

    def announce(self, step: str, done: int = 0, total: int = 0) -> None:
        if self._progress:
            self._progress(step, done, total)

    def map(self, tasks: Iterable[Callable[[], T]], step: str = "", total: int = 0, local: bool = False) -> Iterator[T]:
        """Results in the order of the tasks, so that sums never depend on timing."""
        for done, result in enumerate(self._run(tasks, None if local else self._cluster), start=1):
            if step:
                self.announce(step, done, total)
            yield result

    def side_by_side(self, jobs: Sequence[Callable[["Workers"], T]], step: str) -> list[T]:
        """Jobs that each use the workers only part of the time. Two at once keep the threads busy."""
        if self.threads == 1 or self._cluster or len(jobs) < 2:
            return [job(self) for job in jobs]
        leaders = ThreadPoolExecutor(2, thread_name_prefix="corridor-job")
        try:
            results: list[T] = []
            for future in [leaders.submit(job, self._telling(None)) for job in jobs]:
                while not wait([future], _HEARTBEAT).done:
                    self.announce(step, len(results), len(jobs))
                results.append(future.result())
                self.announce(step, len(results), len(jobs))
            return results
        finally:
            leaders.shutdown(wait=False, cancel_futures=True)

    @contextmanager
    def beside(self, job: Callable[["Workers"], T]) -> Iterator[Callable[[], T]]:
        """Do a job while the caller does others. Gives a function that waits for its result and tells its progress."""
        if self.threads == 1 or self._cluster:
            result = job(self)
            yield lambda: result
            return
        latest, left = ("", 0, 0), threading.Event()

        def remember(step: str, done: int, total: int) -> None:
            nonlocal latest
            if left.is_set():
                raise CancelledError
            latest = step, done, total

        def finished() -> T:
            while not wait([future], _HEARTBEAT).done:
                self.announce(*latest)
            return future.result()

        with ThreadPoolExecutor(1, thread_name_prefix="corridor-job") as leader:
            future = leader.submit(job, self._telling(remember))
            try:
                yield finished
            finally:
                left.set()

    def _telling(self, progress: Progress | None) -> Self:
        """The same pool, for another thread: only the caller's own may call its progress function."""
        workers = copy(self)
        workers._progress = progress
        return workers

    def _run(self, tasks: Iterable[Callable[[], T]], cluster: Cluster | None) -> Iterator[T]:
        if not cluster and self.threads == 1:
            yield from (task() for task in tasks)
            return
        executor: Any = cluster or self._pool
        result_of = cluster.result if cluster else lambda future: future.result()
        # Only a few tasks and results exist at a time, which keeps memory flat.
        ahead = 3 * (cluster.threads if cluster else self.threads)
        pending: deque[Any] = deque()
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) > ahead:
                yield result_of(pending.popleft())
        while pending:
            yield result_of(pending.popleft())


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
