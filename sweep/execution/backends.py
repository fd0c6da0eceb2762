"""Where tasks run. Threads need nothing of `distributed`, which is slow to import."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from sweep.config.schema import Config
from sweep.execution.tasks import Backend, Finished, Runnable

# Threads idle only while the last tasks of each graph end.
_TASKS_PER_THREAD = 64
_MOST_CLIENT_THREADS, _DRAWS_WORTH_THREADS = 4, 300
T = TypeVar("T")


def worker_count(config: Config) -> int:
    """As asked, or the cores that this process may use."""
    from dask.system import CPU_COUNT

    return config.workers or int(CPU_COUNT)


def for_each_location(config: Config, function: Callable[[str], T]) -> Iterator[T]:
    """The client's own work, in order. With few draws it is mostly Python, and threads contend."""
    from dask.system import CPU_COUNT

    threads = min(worker_count(config), int(CPU_COUNT), _MOST_CLIENT_THREADS)
    if threads == 1 or len(config.draws) < _DRAWS_WORTH_THREADS:
        yield from map(function, config.locations)
        return
    with ThreadPoolExecutor(threads) as pool:
        ahead = deque[Future[T]]()
        for location in config.locations:
            ahead.append(pool.submit(function, location))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        yield from (each.result() for each in ahead)


def is_on_threads(config: Config, client: Any | None) -> bool:
    """Whether tasks run in this process."""
    return client is None and config.cluster.kind == "threads"


def on_threads(config: Config) -> Backend:
    """This back end has nothing to start or stop."""
    return partial(_on_threads, worker_count(config))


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


def _on_threads(threads: int, tasks: Iterable[Runnable], finished: Finished) -> None:
    from dask.threaded import get

    def report(key: str, result: Any, *_: Any) -> None:
        finished(window[key], result.pop())

    queue = ((f"block-{number:09d}", task) for number, task in enumerate(tasks))
    # Leaving the pool waits for running tasks: none may write once the store is unlocked.
    with ThreadPoolExecutor(threads) as pool:
        while window := dict(islice(queue, threads * _TASKS_PER_THREAD)):
            graph = {key: (partial(_boxed, task),) for key, task in window.items()}
            get(graph, list(graph), pool=pool, callbacks=[(None, None, None, report, None)])
