"""What a store holds and lacks. The data say so themselves: there are no markers to trust."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sweep.errors import RunError
from sweep.store.arrays import Index, StoredArray
from sweep.store.files import look_again
from sweep.store.layout import RERUN, Store, coordinate, run_shape
from sweep.store.threads import thread_pool

# By [location, draw, scenario, seed], or a part of that.
CellMask = NDArray[np.bool_]
_READERS = 4
# By default NFS trusts what it last saw for up to a minute.
_NFS_MEMORY_S = 75


def computed(chunk: NDArray[np.float64]) -> CellMask:
    """Which cells of a chunk hold numbers throughout."""
    if not np.isnan(chunk.sum()):
        return np.ones(chunk.shape[:4], bool)
    return np.asarray(~np.isnan(chunk).any(axis=tuple(range(4, chunk.ndim))))


def _survey_block(
    root: Path, outputs: Sequence[StoredArray], index: Index, done: CellMask
) -> list[Path]:
    cells = done[outputs[0].region(index)]
    lost = []
    for array in outputs:
        chunk = array.read(root, index)
        if chunk is None:
            lost.append(array.file(root, index))
        cells &= False if chunk is None else computed(chunk)
    never_written = len(lost) == len(outputs) and not any(map(Path.exists, lost))
    return [] if never_written else lost


def survey_tallies(store: Store) -> tuple[CellMask, list[Path]]:
    """The cells that are done, and the chunks lost from blocks that were begun."""
    done = np.ones(run_shape(store.config), dtype=bool)
    lost: list[Path] = []
    with thread_pool(_READERS) as pool:
        for location in range(len(done)):
            for files in pool.map(
                lambda index: _survey_block(store.path, store.outputs, index[:4], done),
                store.outputs[0].indices(location),
            ):
                lost += files
    return done, lost


def await_tallies(store: Store) -> None:
    """Wait until this machine sees all that workers on others have written."""
    deadline = time.monotonic() + _NFS_MEMORY_S
    while True:
        for array in store.outputs:
            look_again(store.path / array.key)
        if survey_tallies(store)[0].all():
            return
        if time.monotonic() > deadline:
            raise RunError(
                f"The workers have finished, but this machine does not see all of {store.path}. "
                f"{RERUN}."
            )
        time.sleep(1)


def _lost_chunks(root: Path, array: StoredArray, *leading: int) -> list[Path]:
    indices = array.indices(*leading)
    return [array.file(root, index) for index in indices if array.read(root, index) is None]


def lost_inputs(store: Store) -> list[Path]:
    """Missing or damaged chunks of the parameters and weights."""
    lost = _lost_chunks(store.path, store.arrays["weight"])
    for array in store.group("parameters"):
        for row, location in enumerate(store.config.locations):
            if location in store.provenance[array.name]:
                lost += _lost_chunks(store.path, array, row)
    return lost


def lost_labels(store: Store) -> list[Path]:
    """Missing or damaged chunks of the coordinates."""
    arrays = [coordinate(key, labels) for key, labels in store.labels.items()]
    return [file for array in arrays for file in _lost_chunks(store.path, array)]


def lost_summary(store: Store) -> list[Path]:
    """Missing or damaged chunks of the summary, if the store has one."""
    return [file for array in store.group("summary") for file in _lost_chunks(store.path, array)]
