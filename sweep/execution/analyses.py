"""Summaries and checks as tasks, one for each location."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from sweep.config.schema import Config
from sweep.execution.by_location import in_order
from sweep.execution.tasks import Backend
from sweep.inputs.lookups import build_lookups
from sweep.store.layout import Store, require_same_store
from sweep.store.read import select
from sweep.store.results import ByLocation, Receiver, Results


@dataclass(frozen=True)
class StoredPart:
    """What a worker needs to open some results for itself."""

    path: Path
    store_id: str
    # Its locations are left out, since a task names its own.
    config: Config

    def __hash__(self) -> int:
        return hash((self.store_id, self.config.draws, self.config.seeds))


@lru_cache(maxsize=2)
def _opened(part: StoredPart, locations: int) -> Results:
    """The results, which a worker keeps until the store gains locations, since opening is slow."""
    require_same_store(part.path, part.store_id)
    store = Store.open(part.path)
    config = part.config.model_copy(update={"locations": store.config.locations})
    results = select(store, config, part.path)
    build_lookups(results.tallies, results.parameters)
    return results


def on_backend(results: Results, run: Backend, store: Store | None = None) -> Results:
    """The results, with their analyses to run on `run`. Workers of a cluster open the `store`."""
    if store is None:
        return replace(results, spread=partial(_spread, run, None))
    part = StoredPart(store.path, store.id, results.config.model_copy(update={"locations": ()}))
    return replace(results, spread=partial(_spread, run, (part, len(store.config.locations))))


def _spread(
    run: Backend,
    stored: tuple[StoredPart, int] | None,
    results: Results,
    function: ByLocation,
    locations: Sequence[str],
    receive: Receiver,
) -> None:
    build_lookups(results.tallies, results.parameters)
    source = stored or replace(results, spread=None)
    in_order(run, partial(_analyse, source, function), locations, receive)


def _analyse(source: Results | tuple[StoredPart, int], function: ByLocation, location: str) -> Any:
    return function(source if isinstance(source, Results) else _opened(*source), location)
