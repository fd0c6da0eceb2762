"""Bring the disk to the state in which only the planned blocks are missing."""

import shutil
from dataclasses import replace

from sweep.execution.by_location import for_each_location
from sweep.execution.plan import Plan
from sweep.models.interface import values_of
from sweep.store import births
from sweep.store.files import discard, move, remove_partial_files, sibling
from sweep.store.inventory import lost_summary
from sweep.store.layout import Store, store_id
from sweep.store.summary import without_summary


def prepare(plan: Plan) -> Store:
    """Create, extend or mend the store. The caller holds its lock."""
    store = plan.store
    # Left by a run that was killed while it created or overwrote the store.
    for leftover in (
        sibling(store.path, "new"),
        sibling(store.path, "old"),
        sibling(births.births_folder(store.path), "old"),
    ):
        shutil.rmtree(leftover, ignore_errors=True)
    if plan.old is None:
        _create(plan)
    else:
        if not plan.done.all() or lost_summary(store):
            store = without_summary(store)
        remove_partial_files(store.path)
        _write_inputs(plan, store)
        if not store.group("summary"):
            shutil.rmtree(store.path / "summary", ignore_errors=True)
    if store.config.births:
        births.claim(store)
        remove_partial_files(births.births_folder(store.path))
        for part in plan.bad_parts:
            part.unlink()
    return store


def _create(plan: Plan) -> None:
    """Build the store out of sight, so that what it replaces lasts until it is ready."""
    path, staging = plan.store.path, sibling(plan.store.path, "new")
    try:
        _write_inputs(plan, replace(plan.store, path=staging))
        folder = births.births_folder(path)
        belongs_to = births.owner(folder)
        if belongs_to is not None and (plan.store.config.births or belongs_to == store_id(path)):
            discard(folder)
        if store_id(path):
            discard(path)
        move(staging, path)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write_inputs(plan: Plan, store: Store) -> None:
    def write(location: str) -> None:
        row, values = store.config.locations.index(location), values_of(plan.parameters(location))
        for name, each in values.items():
            store.arrays[f"parameters/{name}"].update(store.path, each, row)
        weight = plan.model.national_size(values) / store.config.cohort_size
        store.arrays["weight"].update(store.path, weight, row)

    for_each_location(plan.parameters.config, write, lambda location, result: None)
    store.commit()
