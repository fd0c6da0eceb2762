"""Work that is a task for each location."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sweep.config.schema import Config
from sweep.execution.backends import MOST_CLIENT_WORKERS, copy_count, on_this_machine, on_threads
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
    """A task for each location. No sum or message then depends on which worker was faster."""
    waiting, early = list(reversed(locations)), {}

    def finished(task: _AtLocation, result: Any) -> None:
        early[task.location] = result
        while waiting and waiting[-1] in early:
            location = waiting.pop()
            receive(location, early.pop(location))

    run((_AtLocation(function, location) for location in locations), finished)


def for_each_location(config: Config, function: Callable[[str], Any], receive: Receiver) -> None:
    """The work that only this machine can do, since it has the user's files."""
    from dask.system import CPU_COUNT

    if copy_count(config):
        in_order(on_this_machine(config), function, config.locations, receive)
    elif len(config.draws) >= _DRAWS_WORTH_THREADS:
        threads = on_threads(config, min(int(CPU_COUNT), MOST_CLIENT_WORKERS))
        in_order(threads, function, config.locations, receive)
    else:
        for location in config.locations:
            receive(location, function(location))
