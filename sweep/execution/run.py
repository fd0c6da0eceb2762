"""A run from start to end: plan, prepare the store, fill it, summarise it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import xarray as xr

from sweep.config.schema import Config
from sweep.execution.backends import backend
from sweep.execution.describe import opening_line, require_room_for_births
from sweep.execution.memory import run_in_memory
from sweep.execution.parameters import InputsLike
from sweep.execution.plan import Plan, check_destination, make_plan
from sweep.execution.prepare import prepare
from sweep.execution.progress import progress
from sweep.execution.tasks import FillBlock, Task, WriteBirths, narrowed, release, whole_batch
from sweep.models.interface import values_of
from sweep.store.files import explaining_write_errors, locked
from sweep.store.layout import Store
from sweep.store.read import select
from sweep.store.results import Results
from sweep.store.summary import write_summary
from sweep.store.survey import await_tallies

log = logging.getLogger("sweep")
_MANY_LOCATIONS = 20


def execute(
    config: Config,
    inputs: InputsLike,
    *,
    out: Path | None,
    overwrite: bool,
    client: Any | None,
    summarize: Callable[[Results], xr.Dataset],
) -> Results:
    """Compute what the store at `out` lacks, and return the part of it that `config` names."""
    if len(config.locations) > _MANY_LOCATIONS:
        log.info("Drawing the inputs of %s locations", f"{len(config.locations):,}")
    if out is None:
        return run_in_memory(config, inputs, client)
    path = out.expanduser().resolve()
    with explaining_write_errors(out), ExitStack() as stack:
        check_destination(path)
        # Bad input must leave no trace, so a new store is planned before it is locked.
        plan = None if path.exists() else _checked_plan(config, inputs, path, overwrite)
        stack.enter_context(locked(path))
        if plan is None or path.exists():
            plan = _checked_plan(config, inputs, path, overwrite)
        store = _fill(plan, config, client)
        if not store.group("summary"):
            store = write_summary(store, summarize(select(store, store.config, out)))
    return select(store, config, out)


def _checked_plan(config: Config, inputs: InputsLike, path: Path, overwrite: bool) -> Plan:
    plan = make_plan(config, inputs, path, overwrite)
    require_room_for_births(plan)
    return plan


def _fill(plan: Plan, asked: Config, client: Any | None) -> Store:
    total = sum(plan.count_tasks())
    log.info("%s", opening_line(plan, asked))
    if not total:
        return prepare(plan)
    # The back end first: if it cannot start, no store has been overwritten.
    with backend(asked, client, plan.store.path) as run:
        store = prepare(plan)
        with progress(total) as advance:
            run(_tasks(plan), lambda task, result: advance())
    # Planning looked at an old store's chunks, and NFS may still answer with what it saw then.
    if plan.old is not None and (client is not None or asked.cluster.kind != "threads"):
        await_tallies(store)
    return store


def _tasks(plan: Plan) -> Iterator[Task]:
    model, store, config = plan.model, plan.store, plan.store.config
    where = release(model), store.path, store.id
    for row, location in enumerate(config.locations):
        blocks, parts = list(plan.blocks(row)), list(plan.parts(row))
        if not blocks and not parts:
            continue
        batch = whole_batch(config, location, values_of(plan.parameters(location)))
        for index, region in blocks:
            part = narrowed(batch, region)
            yield FillBlock(model, config.method, part, *where, store.outputs, (row, *index))
        for box in parts:
            yield WriteBirths(model, config.method, narrowed(batch, box), *where)
