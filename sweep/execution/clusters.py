"""Run tasks on a `distributed` cluster: local processes, Slurm jobs, or the user's own."""

import logging
import signal
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing import resource_tracker
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import dask
from distributed import Client, Future, KilledWorker, LocalCluster

from sweep.config.cluster import PRIVATE_PAGES, Cluster
from sweep.errors import InputError, RunError
from sweep.execution.tasks import Backend, Finished, Runnable, Watch

log = logging.getLogger("sweep")
# How long nothing may finish before the workers are looked at.
_QUIET_S = 10.0
_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # A cancelled job is not its task's fault.
    "distributed.scheduler.allowed-failures": 10,
    # Its sampling takes the GIL from the kernel's Python.
    "distributed.worker.profile.enabled": False,
    # A paused worker would wait for ever: tasks leave it no data that it could drop.
    "distributed.worker.memory.pause": False,
}


@contextmanager
def cluster_backend(
    cluster: Cluster, workers: int, client: Any | None, out: Path | None
) -> Iterator[Backend]:
    """Start the cluster unless it is the user's, and stop what was started."""
    with ExitStack() as stack:
        watch: Watch | None = None
        if client is None:
            stack.enter_context(_exiting_on_signals())
            stack.enter_context(dask.config.set(_SETTINGS))
            target: Any = cluster.kind
            if cluster.kind == "slurm":
                from sweep.execution.slurm import slurm_cluster

                target, watch = stack.enter_context(slurm_cluster(cluster, out))
            elif cluster.kind == "local":
                with _deaf_to_ctrl_c():
                    target = stack.enter_context(_local_cluster(workers))
            client = stack.enter_context(_connect(target))
        yield partial(_run, client, watch or _waiting_for_workers(client))


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to workers too. Those that start here leave it to the client."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting this later would lift the mask.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _local_cluster(workers: int) -> LocalCluster:
    try:
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            security=True,
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": PRIVATE_PAGES},
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise RunError(
            f"The local cluster did not start ({error}). In a script, call sweep.run under "
            "`if __name__ == '__main__':`."
        ) from error


def _connect(target: Any) -> Client:
    try:
        return Client(target, set_as_default=False, timeout=15 if isinstance(target, str) else 60)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        if not isinstance(target, str):
            raise
        raise InputError(
            f"cluster: no Dask scheduler answered at {target} ({str(error).splitlines()[0]}). "
            "Check the address; for TLS, name the keys in Dask's configuration."
        ) from None


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Unwind on SIGTERM and SIGHUP as on Ctrl-C, so that jobs are cancelled."""

    def leave(number: int, frame: object) -> None:
        raise SystemExit(128 + number)

    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = [n for n in numbers if on_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


def _waiting_for_workers(client: Client) -> Watch:
    said, done, since = set[str](), -1, -_QUIET_S

    def watch(finished: int) -> None:
        nonlocal done, since
        if finished > max(done, 0):
            done, since = finished, time.monotonic()
        if time.monotonic() - since < _QUIET_S:
            return
        since, workers = time.monotonic(), client.scheduler_info()["workers"].values()
        if not workers and "none" not in said:
            log.info("Waiting for workers: the cluster has none yet.")
            said.add("none")
        elif workers and all(each.get("status") == "paused" for each in workers):
            if "paused" not in said:
                log.warning("Dask has paused the workers for lack of memory. Give them more.")
            said.add("paused")

    return watch


def _run(client: Client, watch: Watch, tasks: Iterable[Runnable], finished: Finished) -> None:
    """Keep a few tasks per thread in flight, so that the graph is small however long the run."""
    queue, prefix = enumerate(tasks), f"sweep-{uuid.uuid4().hex[:8]}"
    flying: dict[Future, Runnable] = {}
    ended: SimpleQueue[Future] = SimpleQueue()
    done = 0
    try:
        while True:
            room = 4 * sum(client.nthreads().values()) + 4 - len(flying)
            for number, task in islice(queue, max(0, room)):
                future = client.submit(_outcome, _Opaque(task), key=f"{prefix}-{number}")
                flying[future] = task
                future.add_done_callback(ended.put)
            if not flying:
                return
            with suppress(Empty):
                future = ended.get(timeout=1)
                while True:
                    finished(flying.pop(future), _result(future))
                    # Or a lost worker's finished tasks would be run again.
                    future.release()
                    done += 1
                    future = ended.get_nowait()
            watch(done)
    finally:
        with suppress(Exception):
            client.cancel(list(flying))


class _Opaque:
    """Dask looks inside dataclasses for futures, which for a task is slow and needless."""

    def __init__(self, task: Runnable) -> None:
        self.task = task


def _outcome(wrapped: _Opaque) -> Any:
    """A known failure comes back as a value, so that the worker logs no traceback."""
    try:
        return wrapped.task.run()
    except (RunError, InputError, OSError) as error:
        return error


def _result(future: Future) -> Any:
    try:
        result = future.result()
    except KilledWorker:
        raise RunError(
            "Workers died again and again on one block, most likely for lack of memory. Finished "
            "blocks are kept: give them more, and run the same command."
        ) from None
    except Exception as error:
        if future.status == "error" and not isinstance(error, ImportError):
            raise
        raise RunError(
            f"The cluster failed ({type(error).__name__}: {str(error)[:200]}). Finished blocks are "
            "kept. Check that it is up, with draw-sweeper installed, and run the same command."
        ) from error
    if isinstance(result, Exception):
        raise result
    return result
