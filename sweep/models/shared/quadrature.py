"""Expectations over untreated hemoglobin, cut into cells within which no rule changes."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kernels import integrals
from kernels.constants import HEMOGLOBIN_FLOOR
from kernels.ensemble import Ensemble
from sweep.models.interface import Array, Values

# More cuts, in standard deviations from the mean, so that the density is smooth across each cell.
_GRID = (-22, -15, -11, -8, -6, -4.5, -3.5, -2.5, -1.7, -1, -0.3, 0.4, 1.1, 1.8, 2.6, 4, 7)


def _steps(rising: Array, start: float) -> Array:
    """The differences along the last axis. `np.diff` would copy it, and go row by row."""
    steps, flat = np.empty_like(rising), rising.ravel()
    np.subtract(flat[1:], flat[:-1], out=steps.ravel()[1:])
    steps[..., 0] = rising[..., 0] - start
    return steps


class Quadrature:
    """Cells of hemoglobin to sum over, by [draw, age_group, cell]. The first is the floor."""

    def __init__(self, p: Values, cuts: Iterable[ArrayLike]) -> None:
        mean, sd = p["hemoglobin_mean"], p["hemoglobin_sd"]
        highest = mean + 20 * sd
        every = [HEMOGLOBIN_FLOOR, highest, *cuts, *(mean + step * sd for step in _GRID)]
        edges = np.empty((len(every), *mean.shape))
        for at, edge in enumerate(every):
            edges[at] = edge
        edges = np.moveaxis(edges.clip(HEMOGLOBIN_FLOOR, highest, out=edges), 0, -1).copy()
        edges.sort(axis=-1)
        below, self.weights = integrals.cells(Ensemble(mean, sd), edges)
        below[..., -1] = 1
        self.share: Array = _steps(below, 0.0)
        self.half_width: Array = _steps(edges, HEMOGLOBIN_FLOOR) / 2
        self.middle: Array = edges - self.half_width

    @cached_property
    def nodes(self) -> Array:
        """Levels of hemoglobin. Like `weights`, they are by [node, draw, age_group, cell]."""
        nodes: Array = np.multiply.outer(integrals.CELL_NODES, self.half_width)
        nodes += self.middle
        return nodes

    def mean(self, at_nodes: Array) -> Array:
        """Each cell's mean of an amount that is smooth within it."""
        return np.asarray(np.einsum("n...,n...->...", self.weights, at_nodes))

    def expectation(self, at_nodes: Array) -> Array:
        """An amount's mean over all women, by [draw, age_group]."""
        return np.asarray((self.share * self.mean(at_nodes)).sum(axis=-1))

    def total(self, amount: Array | float, group: NDArray[np.intp], groups: int) -> Array:
        """An amount per woman, added up over each group's cells, by [draw, age_group, group]."""
        draws, ages, _ = self.share.shape
        bins = group + groups * np.arange(draws * ages).reshape(draws, ages, 1)
        sums = np.bincount(bins.ravel(), (self.share * amount).ravel(), draws * ages * groups)
        return sums.reshape(draws, ages, groups).astype(float, copy=False)
