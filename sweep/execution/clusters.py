"""Run tasks on a `distributed` cluster: local processes, Slurm jobs, or the user's own."""

import logging
import math
import os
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
from unittest.mock import patch

import dask
from distributed import Client, Future, KilledWorker, LocalCluster

from sweep.config.cluster import PRIVATE_PAGES, Cluster
from sweep.errors import InputError, RunError
from sweep.execution.tasks import Backend, Finished, Runnable, Watch
from sweep.store.threads import started_pool

log = logging.getLogger("sweep")
# How long nothing may finish before the workers are looked at.
_QUIET_S = 10.0
# How long a local cluster may take to replace its last worker.
_RESTART_S = 180.0
# How long a finished task's result is first waited for.
_FETCH_S = 5.0
_NOT_FETCHED = object()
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
        patience_s = _RESTART_S if client is None and cluster.kind == "local" else math.inf
        if client is None:
            _require_allowance(cluster, workers)
            stack.enter_context(_exiting_on_signals())
            stack.enter_context(dask.config.set(_SETTINGS))
            # It would log a traceback for a lost scheduler, which we report in a sentence.
            stack.enter_context(
                patch.object(logging.getLogger("distributed.client"), "disabled", True)
            )
            target: Any = cluster.kind
            if cluster.kind == "slurm":
                from sweep.execution.slurm import slurm_cluster

                target, watch = stack.enter_context(slurm_cluster(cluster, out))
            elif cluster.kind == "local":
                with _deaf_to_ctrl_c():
                    target = stack.enter_context(_local_cluster(workers))
            client = stack.enter_context(_connect(target))
        yield partial(_run, client, watch or _waiting_for_workers(client, patience_s))


def _require_allowance(cluster: Cluster, workers: int) -> None:
    """Dask may hang when it is refused a thread or a file, so find that out before it starts."""
    local = workers if cluster.kind == "local" else 0
    jobs = cluster.jobs if cluster.kind == "slurm" else 0
    # What Dask was seen to use, and a third more.
    threads, files = 12 + 11 * local, 32 + 15 * local + 3 * jobs
    remedy = "Raise it, give fewer --workers, or leave out --cluster."
    if hasattr(os, "sysconf") and 0 < os.sysconf("SC_OPEN_MAX") < files:
        raise RunError(f"This cluster needs {files} open files, over `ulimit -n`. {remedy}")
    if not (trial := started_pool(threads)):
        raise RunError(f"This cluster needs {threads} threads, over `ulimit -u`. {remedy}")
    trial.shutdown()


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


def _waiting_for_workers(client: Client, patience_s: float) -> Watch:
    """A watch that says why nothing finishes, and gives up after so long with no worker."""
    said, done, since, last_seen = set[str](), -1, -_QUIET_S, time.monotonic()

    def watch(finished: int) -> None:
        nonlocal done, since, last_seen
        if finished > max(done, 0):
            done, since = finished, (last_seen := time.monotonic())
        if time.monotonic() - since < _QUIET_S:
            return
        since, workers = time.monotonic(), client.scheduler_info()["workers"].values()
        if workers:
            last_seen = since
        elif since - last_seen > patience_s:
            raise RunError(
                "The local cluster's workers died, and no others would start. Finished blocks are "
                "kept: run the same command without --cluster."
            )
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
    done, fetch_s = 0, _FETCH_S
    try:
        while True:
            with _explaining_failure():
                room = 4 * sum(client.nthreads().values()) + 4 - len(flying)
            for number, task in islice(queue, max(0, room)):
                with _explaining_failure():
                    future = client.submit(_outcome, _Opaque(task), key=f"{prefix}-{number}")
                flying[future] = task
                future.add_done_callback(ended.put)
            if not flying:
                return
            with suppress(Empty):
                future = ended.get(timeout=1)
                while (result := _result(future, fetch_s)) is not _NOT_FETCHED:
                    finished(flying.pop(future), result)
                    # Or a lost worker's finished tasks would be run again.
                    future.release()
                    done, fetch_s = done + 1, _FETCH_S
                    future = ended.get_nowait()
                # It is large, or was lost with its worker, whom only `watch` can replace.
                future.add_done_callback(ended.put)
                fetch_s *= 2
            with _explaining_failure():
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


@contextmanager
def _explaining_failure() -> Iterator[None]:
    """Around a call to the scheduler, which may have gone."""
    try:
        yield
    except RunError:
        raise
    except KilledWorker:
        raise RunError(
            "Workers died again and again on one block, most likely for lack of memory. Finished "
            "blocks are kept: give them more, and run the same command."
        ) from None
    except Exception as error:
        raise RunError(
            f"The cluster failed ({type(error).__name__}: {str(error)[:200]}). Finished blocks are "
            "kept. Check that it is up, with draw-sweeper installed, and run the same command."
        ) from error


def _result(future: Future, timeout_s: float) -> Any:
    with _explaining_failure():
        # A task's own exception is raised as it is, unless it is the cluster's fault.
        error = future.exception() if future.status == "error" else None
        is_own = error is not None and not isinstance(error, KilledWorker | ImportError)
        try:
            result = error if is_own else future.result(timeout_s)
        except TimeoutError:
            return _NOT_FETCHED
    if isinstance(result, BaseException):
        raise result
    return result
