"""Which cells of which tallies a measure adds up. Found once, since labels are slow to search."""

from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep.models.interface import CHILD_SCENARIO, Array, Measure
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# A denominator is split by these too. By any other stratum it stays whole.
_POPULATION_DIMS = ("age_group", "year")
_CELLS_PER_OUTPUT = 2**32
_FEW_CELLS = 4


class _AbsentOutputError(Exception):
    """The user has cut it from the dataset, or it is newer than the store."""


def short_sum(values: Array) -> Array:
    """The sum over a short last axis, on which `np.sum` is several times as slow."""
    if not 0 < values.shape[-1] <= _FEW_CELLS:
        return np.asarray(np.einsum("...i->...", values))
    return reduce(np.add, (values[..., at] for at in range(values.shape[-1])))


class Selection(NamedTuple):
    """A part of one output."""

    output: str
    # Positions among the output's flattened strata, by [*kept dimensions, cells to add up].
    cells: NDArray[np.intp]
    # Where those go among all the labels of each kept dimension, unless they are those very labels.
    places: tuple[NDArray[np.intp], ...] | None
    shape: tuple[int, ...]
    years: int
    # Whether `cells` are all of them, in their order.
    is_whole: bool
    # The same for selections that are the same, of whichever measures.
    key: Hashable

    def total(self, tally: Callable[[str], Array]) -> Array:
        """Per year, from tallies by [draw, scenario, seed, ...]."""
        values = tally(self.output)
        cells = values.reshape(*values.shape[:3], -1)
        if not self.is_whole:
            cells = cells.take(self.cells, axis=-1)
        total = short_sum(cells.reshape(*values.shape[:3], *self.cells.shape))
        if self.places is not None:
            sums, total = total, np.zeros((*values.shape[:3], *self.shape))
            where: tuple[Any, ...] = (..., *self.places)
            total[where] = sums
        weight = tally("weight") / self.years
        return np.asarray(total * weight.reshape(-1, *[1] * (total.ndim - 1)))


class Formula(NamedTuple):
    """A measure by some strata. Both parts end with the axis that it is summed over, if any."""

    numerator: list[Selection]
    denominator: Selection | None
    scale: float


def formula(
    results: Results, measure: Measure, by: Sequence[str], per: float | None
) -> Formula | None:
    """The cells that a measure adds up; None if the tallies lack it by these strata."""
    tallies, names = results.tallies, list(results.model.outputs)

    def positions(name: str) -> xr.DataArray:
        """The output with each cell's number for its value, to see which a measure selects."""
        if name in names and name not in tallies:
            raise _AbsentOutputError
        dims = tallies.variables[name].dims[4:]
        shape = [tallies.sizes[dim] for dim in dims]
        cells = _CELLS_PER_OUTPUT * names.index(name) + np.arange(np.prod(shape)).reshape(shape)
        found = xr.DataArray(cells, {dim: tallies[dim].variable for dim in dims}, dims)
        is_whole = CHILD_SCENARIO in by or CHILD_SCENARIO not in dims
        return found if is_whole else found.sel({CHILD_SCENARIO: [BASELINE]})

    divisor, scale = measure.denominator, measure.scale
    if divisor is None and per is not None:
        divisor, scale = results.model.measures[results.model.per].numerator, per  # type: ignore[assignment]
    try:
        above, below = measure.numerator(positions), divisor(positions) if divisor else None
    except _AbsentOutputError:
        return None
    except KeyError:
        # Only a dataset that the user has cut down may lack a label.
        declared = {k: v for k, v in results.model.labels().items() if k not in _POPULATION_DIMS}
        if all(tallies.sizes.get(dim, len(v)) == len(v) for dim, v in declared.items()):
            raise
        return None
    parts = above if isinstance(above, tuple) else (above,)
    if any(dim not in part.dims for dim in by for part in parts):
        return None
    kept = [*by, None if measure.summed_over in by else measure.summed_over]

    def selection(cells: xr.DataArray, keep: Sequence[str | None]) -> Selection:
        dims = list(filter(None, keep))
        values = cells.variable.transpose(*dims, ...).values
        places = [
            tallies.indexes[d].get_indexer(cells[d].values) if d else np.zeros(1, int) for d in keep
        ]
        output = names[values.flat[0] // _CELLS_PER_OUTPUT]
        values = values.reshape(*map(len, places), -1) % _CELLS_PER_OUTPUT
        shape = tuple(tallies.sizes[dim] if dim else 1 for dim in keep)
        years = 1 if "year" in keep else cells.sizes.get("year", 1)
        return Selection(
            output,
            values,
            None if all(map(np.array_equal, places, map(range, shape))) else np.ix_(*places),
            shape,
            years,
            np.array_equal(values.ravel(), np.arange(np.prod(tallies.variables[output].shape[4:]))),
            (values.tobytes(), *(each.tobytes() for each in places), shape, years),
        )

    def splits(dim: str | None) -> bool:
        whole = measure.denominator and below is not None and dim in below.dims
        return dim in _POPULATION_DIMS or bool(
            whole and below is not None and below.sizes[dim] == parts[0].sizes[dim]
        )

    split = [dim if splits(dim) else None for dim in kept]
    return Formula(
        [selection(part, kept) for part in parts],
        None if below is None else selection(below, split),
        scale,
    )
