"""Where tasks run. Threads need nothing of `distributed`, which is slow to import."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from sweep.config.schema import Config
from sweep.execution.tasks import Backend, Finished, Runnable

# Threads idle only while the last tasks of each graph end.
_TASKS_PER_THREAD = 64


def worker_count(config: Config) -> int:
    """As asked, or the cores that this process may use."""
    from dask.system import CPU_COUNT

    return config.workers or int(CPU_COUNT)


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
