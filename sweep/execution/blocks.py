"""How a run is cut into blocks. A cell is one location, draw, scenario and seed."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

import numpy as np

from sweep.config.schema import Config
from sweep.models.interface import Model
from sweep.store.inventory import CellMask
from sweep.store.layout import run_shape

# Draws, scenarios and seeds: how many, or at which positions.
Shape = tuple[int, int, int]
Box = tuple[list[int], list[int], list[int]]

# A few tenths of a second, against a few milliseconds to schedule a block.
WOMEN_PER_BLOCK = 16_000_000
BYTES_PER_BLOCK = 64 * 2**20
# Women times scenarios: a file of some 100 MB.
HISTORIES_PER_PART = 10_000_000
# Beyond this, blocks grow instead, so that files stay few.
MANY_BLOCKS = 4_000
# Below this, blocks shrink instead, so that cores stay busy and an interruption costs little.
FEW_BLOCKS = 32
# Room that even a tiny first run leaves for draws and seeds, since a store keeps its chunks.
ROOM = 10
# With fewer, a block of expected values costs less than its files do.
FEWEST_EXPECTED_DRAWS = 25


def _even(count: int, most: int) -> int:
    """The size of equal parts of `count`, each of 1 to `most`."""
    parts = -(-count // max(1, most))
    return -(-count // parts)


def block_shape(config: Config, model: Model[Any]) -> Shape:
    """The cells of one task, and of one chunk of each output."""
    locations, draws, scenarios, seeds = run_shape(config)
    sampled = config.method == "sample"
    size = config.cohort_size if sampled else 1
    cohorts = max(WOMEN_PER_BLOCK, locations * draws * seeds * size // MANY_BLOCKS) // size
    cells = BYTES_PER_BLOCK // model.bytes_per_cell()
    scenarios = _even(max(scenarios, len(model.default_scenarios())), cells)
    seeds = _even(max(seeds, ROOM), min(cohorts, cells // scenarios)) if sampled else 1
    wanted = max(ROOM if sampled else FEWEST_EXPECTED_DRAWS, locations * draws // FEW_BLOCKS)
    most = min(cohorts // seeds, cells // (scenarios * seeds), wanted)
    return _even(max(draws, ROOM), most), scenarios, seeds


def part_shape(config: Config) -> Shape:
    """The cells of one file of birth records."""
    _, draws, scenarios, seeds = shape = run_shape(config)
    cells = max(HISTORIES_PER_PART // config.cohort_size, prod(shape) // MANY_BLOCKS)
    seeds = _even(seeds, cells // scenarios)
    return _even(draws, cells // (scenarios * seeds)), scenarios, seeds


def unfinished(done: CellMask, shape: Shape) -> Iterator[tuple[tuple[int, ...], tuple[slice, ...]]]:
    """The index and region of each of a location's blocks that has cells left to do."""
    counts = [-(-size // step) for size, step in zip(done.shape, shape, strict=True)]
    for index in product(*map(range, counts)):
        region = tuple(slice(i * n, (i + 1) * n) for i, n in zip(index, shape, strict=True))
        if not done[region].all():
            yield index, region


def _alike(rows: CellMask) -> Iterator[list[int]]:
    """Groups of equal rows, leaving out those that are empty."""
    groups: dict[bytes, list[int]] = {}
    for position, row in enumerate(rows):
        if row.any():
            groups.setdefault(row.tobytes(), []).append(position)
    yield from groups.values()


def boxes(cells: CellMask) -> Iterator[Box]:
    """Products of draws, scenarios and seeds that hold each of these cells once, and no other."""
    for draws in _alike(cells):
        for scenarios in _alike(cells[draws[0]]):
            yield draws, scenarios, np.flatnonzero(cells[draws[0], scenarios[0]]).tolist()
