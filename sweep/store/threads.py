"""Threads, as far as the system's limit on them allows."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from threading import Event
from typing import Any


class _CallingThread(Executor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> Future[Any]:
        future = Future[Any]()
        future.set_result(function(*args, **keys))
        return future


@cache
def warn_of_limit() -> None:
    """Say, once, that the work goes on with fewer workers."""
    logging.getLogger("sweep").warning(
        "A limit on processes, threads or open files (see `ulimit -a`) leaves fewer workers."
    )


def started_pool(count: int) -> ThreadPoolExecutor | None:
    """A pool whose threads are all running, so that none can be refused later; or None."""
    pool, all_started = ThreadPoolExecutor(count), Event()
    try:
        for _ in range(count):
            pool.submit(all_started.wait)
        return pool
    except RuntimeError:
        all_started.set()
        pool.shutdown()
        return None
    finally:
        all_started.set()


@contextmanager
def thread_pool(count: int) -> Iterator[Executor]:
    """Up to `count` threads, or else the calling one. Leaving waits for tasks that have started."""
    pool: Executor | None = None
    while count > 1 and not (pool := started_pool(count)):
        warn_of_limit()
        count //= 2
    pool = pool or _CallingThread()
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
