"""Drive a closed cohort's kernel, which tallies by group: see `kernels.coverage`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.cohort import UNIFORM_AGES
from kernels.coverage import Tables
from kernels.jit import Record, Records
from kernels.random import rank_cut
from kernels.streams import key_record
from sweep.models.interface import Array, Batch, Tallies, Values
from sweep.models.shared.cohort import CohortSwitches, cohort_table
from sweep.models.shared.supplement_scenarios import coverage_segments

# Bounds the memory of seeds x scenarios x groups.
_GROUPS_AT_ONCE = 4096


class Draw(NamedTuple):
    """One draw, ready for the kernel."""

    label: int
    parameters: Values
    tables: Tables
    # What each scenario gives each group of women: [scenario, group].
    supplement: NDArray[np.intp]

    @property
    def on_supplement(self) -> NDArray[np.bool_]:
        """Whether each group takes each supplement, by [scenario, group, supplement]."""
        return np.asarray(self.supplement[..., None] == np.arange(self.tables.supplements))

    def as_treated(self, ledger: NDArray[Any]) -> NDArray[Any]:
        """Each scenario's values by [scenario, group, seed, ...], from [seed, group, arm, ...]."""
        given = np.minimum(self.supplement, ledger.shape[2] - 1)
        # NumPy would copy records field by field.
        plain = np.ascontiguousarray(ledger).view(np.uint8)
        picked = np.moveaxis(plain, 0, 2)[np.arange(ledger.shape[1]), given]
        return np.ascontiguousarray(picked).view(ledger.dtype)


def each_draw(
    batch: Batch,
    options: CohortSwitches,
    records: Callable[[Values], tuple[Records, Records]],
    age_tilts: Callable[[Values], Array] = lambda _: UNIFORM_AGES,
) -> Iterator[Draw]:
    """The batch's draws in order. `records` makes several draws' bands and effects at once."""
    scenarios = list(batch.scenarios.values())
    for part in batch.parts():
        for (label, p), bands, effects in zip(
            part.each_draw(), *records(part.parameters), strict=True
        ):
            cuts, supplement = coverage_segments(scenarios, p)
            tables = Tables(cohort_table(p, options, age_tilts(p)), bands, effects, rank_cut(cuts))
            yield Draw(label, p, tables, supplement.reshape(len(scenarios), -1))


def gather(
    batch: Batch,
    draws: Iterable[Draw],
    decisions: tuple[str, ...],
    of_seeds: Callable[[Draw, list[Record]], dict[str, NDArray[Any]]],
) -> Tallies:
    """The batch's tallies. `of_seeds` gives those of some seeds' keys, by [scenario, seed, ...]."""
    cells = (len(batch.draws), len(batch.scenarios), len(batch.seeds))
    tallies: Tallies = {}
    for row, draw in enumerate(draws):
        seeds_at_once = max(1, _GROUPS_AT_ONCE // draw.supplement.size)
        for first in range(0, len(batch.seeds), seeds_at_once):
            some = slice(first, first + seeds_at_once)
            keys = [key_record(decisions, batch.location, draw.label, s) for s in batch.seeds[some]]
            for name, values in of_seeds(draw, keys).items():
                if name not in tallies:
                    tallies[name] = np.empty((*cells, *values.shape[2:]))
                tallies[name][row, :, some] = values
    return tallies
