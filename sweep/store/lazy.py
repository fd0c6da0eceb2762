"""A store's groups as datasets that read chunks on demand, and refuse lost ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from sweep.errors import RunError
from sweep.inputs.dimensions import label_array
from sweep.store.arrays import StoredArray
from sweep.store.files import look_again
from sweep.store.layout import Store, require_same_store

Selector = slice | NDArray[np.intp]


def _positions(size: int, part: Any) -> range | NDArray[np.intp]:
    """The positions that an index selects: a range if possible, which costs far less."""
    if isinstance(part, np.ndarray):
        return np.arange(size).take(part)
    found = range(size)[part]
    return found if isinstance(found, range) else range(found, found + 1)


def _by_chunk(wanted: range | NDArray[np.intp], step: int) -> Iterator[tuple[int, slice, Selector]]:
    """For each run of positions in one chunk: the chunk, the run, and where within the chunk."""
    if isinstance(wanted, range) and wanted.step == 1:
        for chunk in range(wanted.start // step, -(-wanted.stop // step)) if wanted else ():
            start, stop = max(wanted.start, chunk * step), min(wanted.stop, (chunk + 1) * step)
            run = slice(start - wanted.start, stop - wanted.start)
            yield chunk, run, slice(start - chunk * step, stop - chunk * step)
        return
    wanted = np.asarray(wanted)
    chunks = wanted // step
    starts = np.flatnonzero(np.diff(chunks, prepend=-1)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(wanted)], strict=False):
        within = wanted[start:stop] % step
        adjacent = (np.diff(within) == 1).all()
        selector = slice(within[0], within[-1] + 1) if adjacent else within
        yield int(chunks[start]), slice(start, stop), selector


@dataclass
class _ChunkReader(BackendArray):
    root: Path
    store_id: str
    array: StoredArray
    # The locations that have no such parameter, and so no chunks.
    absent: frozenset[int]

    def __post_init__(self) -> None:
        self.shape, self.dtype = self.array.shape, np.dtype(float)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        outer = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, outer, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[np.float64]:
        wanted = [_positions(size, part) for size, part in zip(self.shape, key, strict=True)]
        values = np.empty([len(axis) for axis in wanted])
        runs = map(_by_chunk, wanted, self.array.chunks)
        for parts in product(*runs):
            index, target, selectors = zip(*parts, strict=True)
            if index[0] in self.absent:
                values[target] = np.nan
            elif (part := self._part(index, selectors)).shape == values.shape == self.array.chunks:
                values = part  # a whole chunk needs no copy
            else:
                values[target] = part
        require_same_store(self.root, self.store_id)
        return values.squeeze(
            tuple(at for at, part in enumerate(key) if isinstance(part, Integral))
        )

    def _part(self, index: tuple[int, ...], selectors: tuple[Selector, ...]) -> NDArray[Any]:
        chunk = self.array.read(self.root, index)
        if chunk is None:
            look_again(self.root / self.array.key)
            chunk = self.array.read(self.root, index)
        if chunk is None:
            require_same_store(self.root, self.store_id)
            raise RunError(
                f"{self.array.file(self.root, index)} is missing or damaged. "
                "Run the same `sweep run` command again to mend it."
            )
        for axis, selector in enumerate(selectors):
            chunk = chunk[(*[slice(None)] * axis, selector)]
        return chunk


def parameter_at(store: Store, location: str, name: str) -> NDArray[np.float64] | None:
    """A parameter's draws, read far faster than through a dataset. None if absent or lost."""
    row = store.config.locations.index(location)
    values = store.arrays[f"parameters/{name}"].load(store.path, row)
    return values if location in store.provenance[name] else None


def tally_at(store: Store, location: str, name: str) -> NDArray[np.float64] | None:
    """All of a location's tally, read faster than through a dataset. None if any is lost."""
    values = store.arrays[name].load(store.path, store.config.locations.index(location))
    require_same_store(store.path, store.id)
    return values


def open_group(store: Store, group: str) -> xr.Dataset:
    """The dataset of a group: `parameters`, or "" for the root."""
    variables = {}
    for array in store.group(group):
        present = store.provenance[array.name] if group else store.config.locations
        absent = frozenset(
            i for i, name in enumerate(store.config.locations) if name not in present
        )
        data = indexing.LazilyIndexedArray(_ChunkReader(store.path, store.id, array, absent))
        encoding = {"preferred_chunks": dict(zip(array.dims, array.chunks, strict=True))}
        variables[array.name] = xr.Variable(array.dims, data, dict(array.attrs), encoding)
    coords = {
        key.rpartition("/")[2]: label_array(labels)
        for key, labels in store.labels.items()
        if key.rpartition("/")[0] == group
    }
    return xr.Dataset(variables, coords, {} if group else store.attrs())
