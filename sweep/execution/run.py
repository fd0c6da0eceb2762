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
    is_on_threads,
    on_this_machine,
)
from sweep.execution.describe import opening_line, require_room_for_births
from sweep.execution.fill import can_fill_on_demand, fill, filled_on_demand
from sweep.execution.memory import run_in_memory
from sweep.execution.parameters import InputsLike
from sweep.execution.plan import Plan, check_destination, make_plan
from sweep.execution.prepare import prepare
from sweep.execution.tasks import (
    Backend,
)
from sweep.store.files import explaining_write_errors, locked
from sweep.store.layout import run_labels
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
            is_here = not any(plan.count_tasks()) or is_on_threads(config, client)
            # The back end first: if it cannot start, no store has been overwritten.
            remote = None if is_here else cluster.enter_context(backend(config, client, path))
            try:
                store = prepare(plan)
                where = (
                    (remote, store) if remote else (on_this_machine(plan.parameters.config), None)
                )
                whole = replace(select(store, store.config, out), kept=plan.parameters.kept)
                whole = on_backend(whole, *where)
                with _filled(plan, remote, whole) as ready:
                    totals = None if store.group("summary") else summarize(ready)
                if totals is not None:
                    store = write_summary(store, totals)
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


@contextmanager
def _filled(plan: Plan, cluster: Backend | None, results: Results) -> Iterator[Results]:
    """The results, ready to be summarised."""
    is_many = len(results.config.locations) > _MANY_LOCATIONS
    if is_many and not cluster and can_fill_on_demand(plan):
        with filled_on_demand(plan, results) as on_demand:
            yield on_demand
        return
    fill(plan, cluster)
    if is_many:
        log.info("Summarising")
    yield results
