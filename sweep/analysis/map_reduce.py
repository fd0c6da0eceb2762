"""Analyses of many locations, several of which can share one reading of the store."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from sweep.store.results import ByLocation, Receiver, Results

T = TypeVar("T")


@dataclass(frozen=True)
class MapReduce(Generic[T]):
    """A task at each location, and how its results are put together.

    It gathers those results, so make a new one for each run over the locations.
    """

    # What it finds is kept in `Results.memo`, under this and the locations.
    name: Hashable
    task: ByLocation
    receive: Receiver
    finish: Callable[[], T]

    def over(self, results: Results, locations: Sequence[str] | None = None) -> T:
        """The combined result; by default, over all the locations."""
        found: T = together(results, [self], locations)[0]
        return found


def together(
    results: Results, jobs: Sequence[MapReduce[Any]], locations: Sequence[str] | None = None
) -> list[Any]:
    """Each job's combined result, from one reading of each location."""
    locations = tuple(results.config.locations if locations is None else locations)
    new = [each for each in jobs if (each.name, locations) not in results.memo]

    def receive(location: str, found: list[Any]) -> None:
        for each, result in zip(new, found, strict=True):
            each.receive(location, result)

    if new:
        results.for_each(partial(_at_location, [each.task for each in new]), receive, locations)
        results.memo.update({(each.name, locations): each.finish() for each in new})
    return [results.memo[each.name, locations] for each in jobs]


def _at_location(tasks: list[ByLocation], results: Results, location: str) -> list[Any]:
    results = results.holding()
    return [task(results, location) for task in tasks]
