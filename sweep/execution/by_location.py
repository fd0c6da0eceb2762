"""Work that is a task for each location."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sweep.config.schema import Config
from sweep.execution.backends import (
    MOST_CLIENT_WORKERS,
    fork_count,
    on_this_machine,
    on_threads,
    worker_count,
)
from sweep.execution.machine import cores
from sweep.execution.tasks import Backend
from sweep.store.results import Receiver

# With fewer, the work is mostly Python, and threads would only contend.
_DRAWS_WORTH_THREADS = 300


@dataclass(frozen=True)
class _AtLocation:
    function: Callable[[str], Any]
    location: str

    def run(self) -> Any:
        return self.function(self.location)


def in_order(
    run: Backend, function: Callable[[str], Any], locations: Sequence[str], receive: Receiver
) -> None:
    """Run a task for each location, and receive the results in order, whichever ends first."""
    waiting, early = list(reversed(locations)), {}

    def finished(task: _AtLocation, result: Any) -> None:
        early[task.location] = result
        while waiting and waiting[-1] in early:
            location = waiting.pop()
            receive(location, early.pop(location))

    run((_AtLocation(function, location) for location in locations), finished)


def for_each_location(config: Config, function: Callable[[str], Any], receive: Receiver) -> None:
    """Call the function for each location, on this machine, which alone has the user's files."""
    is_large = len(config.draws) >= _DRAWS_WORTH_THREADS
    threads = min(worker_count(config), cores(), MOST_CLIENT_WORKERS) if is_large else 1
    run = on_this_machine(config) if fork_count(config) else on_threads(threads)
    in_order(run, function, config.locations, receive)
