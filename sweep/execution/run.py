"""A run from start to end: plan, prepare the store, fill it, summarise it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from sweep.config.schema import Config
from sweep.execution.analyses import on_backend
from sweep.execution.backends import (
    backend,
    fork_count,
    is_on_threads,
    on_this_machine,
    on_threads,
    worker_count,
)
from sweep.execution.by_location import for_each_location
from sweep.execution.describe import opening_line, require_room_for_births
from sweep.execution.memory import run_in_memory
from sweep.execution.parameters import InputsLike
from sweep.execution.plan import Plan, check_destination, make_plan
from sweep.execution.prepare import prepare
from sweep.execution.progress import progress
from sweep.execution.tasks import (
    Backend,
    FillBlock,
    Task,
    WriteBirths,
    narrowed,
    release,
    whole_batch,
)
from sweep.store.files import explaining_write_errors, locked
from sweep.store.inventory import await_tallies
from sweep.store.layout import Store, run_labels
from sweep.store.read import select
from sweep.store.results import Results
from sweep.store.summary import write_summary

log = logging.getLogger("sweep")
_MANY_LOCATIONS = 20


@contextmanager
def execute(
    config: Config,
    inputs: InputsLike,
    *,
    out: Path | None,
    overwrite: bool,
    client: Any | None,
    summarize: Callable[[Results], xr.Dataset],
) -> Iterator[Results]:
    """Compute what the store at `out` lacks, and give the part of it that `config` names.

    Until the context ends, analyses of those results run on the same cluster.
    """
    if len(config.locations) > _MANY_LOCATIONS:
        log.info("Drawing the inputs of %s locations", f"{len(config.locations):,}")
    if out is None:
        yield run_in_memory(config, inputs, client)
        return
    path = out.expanduser().resolve()
    with ExitStack() as cluster:
        with explaining_write_errors(out), ExitStack() as lock:
            check_destination(path)
            # Bad input must leave no trace, so a new store is planned before it is locked.
            plan = None if path.exists() else _checked_plan(config, inputs, path, overwrite)
            lock.enter_context(locked(path))
            if plan is None or path.exists():
                plan = _checked_plan(config, inputs, path, overwrite)
            log.info("%s", opening_line(plan, config))
            total = sum(plan.count_tasks())
            is_here = not total or is_on_threads(config, client)
            # The back end first: if it cannot start, no store has been overwritten.
            remote = None if is_here else cluster.enter_context(backend(config, client, path))
            try:
                store = _fill(plan, total, remote)
                if len(config.locations) > _MANY_LOCATIONS:
                    log.info("Summarising")
                where = (
                    (remote, store) if remote else (on_this_machine(plan.parameters.config), None)
                )
                whole = replace(select(store, store.config, out), kept=plan.parameters.kept)
                whole = on_backend(whole, *where)
                if not store.group("summary"):
                    store = write_summary(store, summarize(whole))
                plan.parameters.kept.clear()
            except BaseException:
                # No worker may write once the store is unlocked.
                cluster.close()
                raise
        asked = on_backend(select(store, config, out), *where)
        yield (
            replace(asked, memo=whole.memo)
            if run_labels(config) == run_labels(store.config)
            else asked
        )


def _checked_plan(config: Config, inputs: InputsLike, path: Path, overwrite: bool) -> Plan:
    plan = make_plan(config, inputs, path, overwrite)
    require_room_for_births(plan)
    return plan


def _fill(plan: Plan, total: int, cluster: Backend | None) -> Store:
    store, config = prepare(plan), plan.parameters.config

    def whole(location: str) -> int:
        return len([task.run() for task in _tasks(plan, location)])

    if total:
        with progress(total) as advance:
            # A kernel that samples leaves other threads free; the expected method does not.
            if not cluster and config.method == "expected" and fork_count(config):
                for_each_location(config, whole, lambda location, tasks: advance(tasks))
            else:
                tasks = (task for each in config.locations for task in _tasks(plan, each))
                run = cluster or on_threads(worker_count(config))
                run(tasks, lambda task, result: advance(1))
    # Planning looked at an old store's chunks, and NFS may still answer with what it saw then.
    if plan.old is not None and cluster:
        await_tallies(store)
    return store


def _tasks(plan: Plan, location: str) -> Iterator[Task]:
    model, store, config = plan.model, plan.store, plan.store.config
    where, row = (release(model), store.path, store.id), config.locations.index(location)
    blocks, parts = list(plan.blocks(row)), list(plan.parts(row))
    if not blocks and not parts:
        return
    batch = whole_batch(config, location, plan.parameters.as_written(store, location))
    for index, region in blocks:
        part = narrowed(batch, region)
        yield FillBlock(model, config.method, part, *where, store.outputs, (row, *index))
    for box in parts:
        yield WriteBirths(model, config.method, narrowed(batch, box), *where)
