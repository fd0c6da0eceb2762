"""Where tasks run. This machine's own need nothing of `distributed`, which is slow to import."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from sweep.config.schema import Config
from sweep.execution import forks
from sweep.execution.tasks import Backend, Finished, Runnable

# Threads idle only while the last tasks of each graph end.
_TASKS_PER_THREAD = 64
# Each copy of the process takes a moment to start, and some 100 MB.
_LOCATIONS_PER_COPY = 4
# A cluster's client may be on a login node, which others share.
MOST_CLIENT_WORKERS = 4


def worker_count(config: Config) -> int:
    """As asked, or the cores that this process may use."""
    from dask.system import CPU_COUNT

    return config.workers or int(CPU_COUNT)


def is_on_threads(config: Config, client: Any | None) -> bool:
    """Whether tasks run on this machine, with no cluster."""
    return client is None and config.cluster.kind == "threads"


def on_threads(config: Config, most: int = sys.maxsize) -> Backend:
    """This back end has nothing to start or stop."""
    return partial(_on_threads, min(worker_count(config), most))


def copy_count(config: Config) -> int:
    """How many copies of this process should share its locations; 0 if none."""
    from dask.system import CPU_COUNT

    most = CPU_COUNT if config.cluster.kind == "threads" else MOST_CLIENT_WORKERS
    worth = len(config.locations) // _LOCATIONS_PER_COPY
    count = min(worker_count(config), int(CPU_COUNT), most, worth)
    return count if count > 1 and forks.is_allowed() else 0


def on_this_machine(config: Config) -> Backend:
    """For tasks of one location each."""
    count = copy_count(config)
    return partial(_on_copies, count) if count else on_threads(config)


@contextmanager
def backend(config: Config, client: Any | None, out: Path | None) -> Iterator[Backend]:
    """Start the back end, and stop what was started."""
    if is_on_threads(config, client):
        yield on_threads(config)
        return
    from sweep.execution.clusters import cluster_backend

    with cluster_backend(config.cluster, worker_count(config), client, out) as run:
        yield run


def _boxed(task: Runnable) -> list[Any]:
    """Dask keeps results until its graph ends, so each is in a box that can be emptied."""
    return [task.run()]


def _boxed_in_copy(position: int) -> list[Any]:
    return _boxed(forks.inherited(position))


def _compute(
    pool: Executor, at_once: int, calls: Mapping[Any, Runnable], finished: Finished
) -> None:
    """`calls` has the function that runs each task, in the order in which to start them."""
    from dask.local import get_async

    def report(key: str, result: Any, *_: Any) -> None:
        finished(calls[graph[key][0]], result.pop())

    # Of independent tasks, Dask starts with the last key.
    graph = {f"task-{len(calls) - at:09d}": (call,) for at, call in enumerate(calls)}
    get_async(pool.submit, at_once, graph, list(graph), callbacks=[(*[None] * 3, report, None)])


def _on_threads(threads: int, tasks: Iterable[Runnable], finished: Finished) -> None:
    queue = iter(tasks)
    # Leaving the pool waits for running tasks: none may write once the store is unlocked.
    with ThreadPoolExecutor(threads) as pool:
        while window := list(islice(queue, threads * _TASKS_PER_THREAD)):
            _compute(pool, threads, {partial(_boxed, each): each for each in window}, finished)


def _on_copies(count: int, tasks: Iterable[Runnable], finished: Finished) -> None:
    first, *rest = tasks
    # What this imports, compiles and caches, the copies then have.
    finished(first, first.run())
    calls = {partial(_boxed_in_copy, at): each for at, each in enumerate(rest)}
    with forks.copies(count, list(calls.values())) as pool:
        # One more waits, so that no copy is idle while its result is on the way.
        _compute(pool, count + 1, calls, finished)
