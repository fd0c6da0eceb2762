"""What workers do. Each task carries all it needs, and may be run twice without harm."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from sweep.builtin import VERSION
from sweep.config.schema import Config
from sweep.errors import RunError
from sweep.execution.blocks import boxes
from sweep.models.interface import Batch, Model, Tallies, Values
from sweep.store.arrays import Index, StoredArray
from sweep.store.births import births_folder, write_part
from sweep.store.inventory import computed
from sweep.store.layout import require_same_store


def whole_batch(config: Config, location: str, parameters: Values) -> Batch:
    """All of one location's cells."""
    return Batch(
        location, config.draws, config.scenarios, config.seeds, config.cohort_size, parameters
    )


def narrowed(batch: Batch, where: Sequence[slice | list[int]]) -> Batch:
    """The batch's draws, scenarios and seeds at these positions."""

    def pick(labels: Sequence[Any], at: slice | list[int]) -> tuple[Any, ...]:
        return tuple(labels[at]) if isinstance(at, slice) else tuple(labels[i] for i in at)

    draws, scenarios, seeds = where
    return replace(
        batch,
        draws=pick(batch.draws, draws),
        scenarios=dict(pick(list(batch.scenarios.items()), scenarios)),
        seeds=pick(batch.seeds, seeds),
        # Copies, so that a waiting task does not keep the whole location's draws alive.
        parameters={name: values[draws].copy() for name, values in batch.parameters.items()},
    )


@dataclass(frozen=True)
class Task:
    """Compute a batch and return its tallies."""

    model: Model[Any]
    method: str
    batch: Batch
    # The client's version of draw-sweeper, and its revision of the model.
    release: tuple[str, int]

    def run(self) -> Tallies | None:
        """The worker's entry point."""
        if self.release != (here := release(self.model)):
            raise RunError(
                f"A worker has draw-sweeper {here[0]} (model revision {here[1]}), not "
                f"{self.release[0]} ({self.release[1]}). Install the same release everywhere."
            )
        return self._perform()

    def _perform(self) -> Tallies | None:
        return self._compute(self.batch)

    def _compute(self, batch: Batch) -> Tallies:
        compute = self.model.expect if self.method == "expected" else self.model.simulate
        tallies = compute(batch)
        for name in self.model.outputs:
            # NaN would read as work left to do, for ever.
            if not np.isfinite(tallies[name].sum()):
                raise RunError(
                    f"The model gave no number for `{name}` in {batch.location}, draws "
                    f"{batch.draws[0]} to {batch.draws[-1]}. Check those with `sweep inputs`."
                )
        return tallies


@dataclass(frozen=True)
class FillBlock(Task):
    """Compute the cells that a block lacks, and rewrite its chunks."""

    root: Path
    store_id: str
    outputs: tuple[StoredArray, ...]
    index: Index

    def _perform(self) -> None:
        self.fill()

    def fill(self) -> Tallies:
        """Write the block, and return its tallies; none if it was complete already."""
        guard = partial(require_same_store, self.root, self.store_id)
        guard()
        tallies = {}
        for array, values in zip(self.outputs, self._completed(), strict=False):
            array.write(self.root, self.index, values[None], guard)
            tallies[array.name] = values
        return tallies

    def _completed(self) -> list[Any]:
        """Each output's values for the whole block; none if it was complete already."""
        stored = []
        for array in self.outputs:
            if (chunk := array.read(self.root, self.index)) is None:
                tallies = self._compute(self.batch)
                return [tallies[array.name] for array in self.outputs]
            stored.append(chunk)
        missing = ~np.all([computed(chunk)[0] for chunk in stored], axis=0)
        block = [chunk[0].copy() for chunk in stored] if missing.any() else []
        for box in boxes(missing):
            tallies = self._compute(narrowed(self.batch, box))
            for array, values in zip(self.outputs, block, strict=True):
                values[np.ix_(*box)] = tallies[array.name]
        return block


@dataclass(frozen=True)
class WriteBirths(Task):
    """Stream a batch's birth records into one part."""

    root: Path
    store_id: str

    def _perform(self) -> None:
        require_same_store(self.root, self.store_id)
        records = self.model.birth_records(self.batch)
        write_part(births_folder(self.root), self.store_id, self.batch, records)


class Runnable(Protocol):
    """Any task."""

    def run(self) -> Any: ...


def release(model: Model[Any]) -> tuple[str, int]:
    """The package's version and the model's revision in this process."""
    return VERSION, model.revision


# A back end runs tasks, drawing few ahead of those running, and reports each result.
Finished = Callable[[Any, Any], None]
Backend = Callable[[Iterable[Runnable], Finished], None]
# Called every second or so with the number of tasks finished. It raises to end a hopeless run.
Watch = Callable[[int], None]
