"""Compute the blocks and birth records that a prepared store lacks."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from sweep.execution.backends import fork_count, on_threads, worker_count
from sweep.execution.by_location import for_each_location
from sweep.execution.plan import Plan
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
from sweep.store.inventory import await_tallies
from sweep.store.results import ByLocation, Receiver, Results


def fill(plan: Plan, cluster: Backend | None) -> None:
    """Run every task that is left, on the cluster or else on this machine."""
    config = plan.parameters.config

    def whole(location: str) -> int:
        return len([task.run() for task in _tasks(plan, location)])

    if total := sum(plan.count_tasks()):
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
        await_tallies(plan.store)


def can_fill_on_demand(plan: Plan) -> bool:
    """Whether the store is new, and each location is one block of the expected method."""
    config = plan.store.config
    is_one_each = plan.count_tasks() == (len(config.locations), 0)
    return plan.old is None and config.method == "expected" and is_one_each


@contextmanager
def filled_on_demand(plan: Plan, results: Results) -> Iterator[Results]:
    """Results whose first analysis of a location computes its block, and so need not read it back.

    They are for a summary of all the locations, through `Results.for_each` on this machine.
    """
    spread, pending = results.spread, set(results.config.locations)
    assert spread is not None

    def analyse(function: ByLocation, part: Results, location: str) -> Any:
        if location in pending:
            (block,) = _tasks(plan, location)
            assert isinstance(block, FillBlock)
            part = part.holding_tallies(location, block.fill())
        return function(part, location)

    def spread_filling(
        source: Results, function: ByLocation, locations: Sequence[str], receive: Receiver
    ) -> None:
        def finished(location: str, found: Any) -> None:
            advance(location in pending)
            pending.discard(location)
            receive(location, found)

        spread(source, partial(analyse, function), locations, finished)

    with progress(len(pending)) as advance:
        yield replace(results, spread=spread_filling)
    assert not pending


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
