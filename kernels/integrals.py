"""Integrals over the hemoglobin of `kernels.ensemble`, by Gauss-Legendre quadrature."""

import math

import numpy as np
from numpy import uint64
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln

from kernels.constants import GAMMA_WEIGHT, HEMOGLOBIN_FLOOR
from kernels.doubles import exp, log, quick_exp
from kernels.ensemble import Array, Ensemble
from kernels.jit import Scalar, formula, kernel, stage

CELL_NODES, _CELL_WEIGHTS = np.polynomial.legendre.leggauss(4)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(14)
# In standard deviations from the mean. Under 1e-11 lies outside them, unless the standard
# deviation is above a third of the mean.
_PANEL_EDGES = np.array([-22.0, -6.0, -1.0, 2.5, 16.0])
# Rows with the same ensemble, as a draw's age groups often have, are worked out together:
# they share many cells, and longer loops run faster.
_ROWS_AT_ONCE = 9
Places = NDArray[np.uintp]
# The place of a cell or panel without width, which is in no list.
_EMPTY = np.uintp(2**32)


def cells(ensemble: Ensemble, edges: Array) -> tuple[Array, Array]:
    """From rising edges by [..., cell]: the share below each, and its nodes' weights.

    The first cell starts at the floor. Weights are by [node, ..., cell], and sum to 1 in a cell.
    """
    flat = np.ascontiguousarray(edges).reshape(-1, edges.shape[-1])
    below, weights = np.empty(flat.shape), np.empty((len(CELL_NODES), *flat.shape))
    places = np.empty((_ROWS_AT_ONCE, len(flat.T)), np.uintp)
    bounds, space = np.empty((2, places.size)), np.empty((4, len(CELL_NODES) * (places.size + 1)))
    ensembles = _described(ensemble, edges[..., 0]).reshape(len(flat), -1)
    _cells(ensembles, flat, below, weights, places, bounds, space)
    return below.reshape(edges.shape), weights.reshape(-1, *edges.shape)


def between(
    ensemble: Ensemble, slope: ArrayLike, origin: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> Array:
    """P(lower ≤ H < upper) and E[exp(slope · (origin − H))] over that range, on a first axis.

    Both leave out the women on the floor.
    """
    rows = _described(ensemble, slope, origin, lower, upper)
    places = np.empty((_ROWS_AT_ONCE, len(_PANEL_EDGES) - 1), np.uintp)
    found, panels = np.zeros((2, *rows.shape[:-1])), np.empty((4, places.size))
    space = np.empty((2, len(_PANEL_NODES) * places.size))
    _between(rows.reshape(-1, rows.shape[-1]), found.reshape(2, -1), places, panels, space)
    return found


def on_curves(knots: Array, curves: Array, levels: Array) -> Array:
    """Each draw's curve, interpolated at the nodes of rising cells that span no knot."""
    found = np.empty(levels.shape)
    slopes = np.diff(curves, append=0.0) / np.diff(knots, append=np.inf)
    _on_curves(knots, *(np.array(each, order="C") for each in (curves, slopes)), levels, found)
    return found


def _described(ensemble: Ensemble, *more: ArrayLike) -> Array:
    """[..., (mean, sd, ln Γ of the gamma's shape, *more)]."""
    mean, sd = ensemble.mean, ensemble.sd
    columns = mean, sd, gammaln((mean / sd) ** 2), *more
    rows = np.empty((*np.broadcast(*columns).shape, len(columns)))
    for at, column in enumerate(columns):
        rows[..., at] = column
    return rows


@formula
def _ln_gamma_density(shape: Scalar, ln_gamma: Scalar, scaled: Scalar) -> Scalar:
    """The logarithm of the density of a gamma distribution whose rate is 1."""
    return (shape - 1) * log(scaled) - scaled - ln_gamma


@formula
def _ln_gumbel_hazard(mean: Scalar, sd: Scalar, level: Scalar) -> Scalar:
    return min((level - mean) * (np.pi / 6**0.5 / sd) - np.euler_gamma, 6.0)


@stage
def _densities(ensemble: Array, levels: Array, out: Array) -> None:
    """The density at each level. In short loops, the processor works on many levels at once."""
    mean, sd, ln_gamma = ensemble[0], ensemble[1], ensemble[2]
    rate = mean / (sd * sd)
    for at in range(len(levels)):
        hazard = quick_exp(_ln_gumbel_hazard(mean, sd, levels[at]))
        out[at] = (1 - GAMMA_WEIGHT) * np.pi / 6**0.5 / sd * hazard * quick_exp(-hazard)
    for at in range(len(levels)):
        gamma = quick_exp(_ln_gamma_density(mean * rate, ln_gamma, levels[at] * rate))
        out[at] += GAMMA_WEIGHT * rate * gamma


@stage
def _shares_below(ensemble: Array, levels: Array, out: Array, space: Array) -> None:
    """The share below each level. The gamma's is its density times a series.

    A thin cell's share is a small difference of these, so `quick_exp` would move its tenth digit.
    """
    mean, sd, ln_gamma = ensemble[0], ensemble[1], ensemble[2]
    shape, rate, scaled, series = (mean / sd) ** 2, mean / sd**2, space[0], space[1]
    # Under 1e-16 of the gamma lies above this.
    highest, count = shape + 8.5 * math.sqrt(shape) + 35, len(levels)
    for at in range(count):
        scaled[at], series[at] = min(levels[at] * rate, highest), 1.0
    for term in range(int(highest - shape + 9 * math.sqrt(highest)) | 1, 0, -2):
        later, earlier = 1 / (shape + term + 1), 1 / (shape + term)
        for at in range(count):
            series[at] = 1 + scaled[at] * earlier * (1 + scaled[at] * later * series[at])
    for at in range(count):
        level = scaled[at] / rate
        density = rate * exp(_ln_gamma_density(mean * rate, ln_gamma, level * rate))
        out[at] = GAMMA_WEIGHT * min(density * level / shape * series[at], 1.0)
    for at in range(count):
        hazard = exp(_ln_gumbel_hazard(mean, sd, levels[at]))
        gumbel = hazard * (1 - hazard / 2) if hazard < 1e-6 else 1 - exp(-hazard)
        out[at] += (1 - GAMMA_WEIGHT) * gumbel


@stage
def _end_of_run(rows: Array, first: int, columns: int) -> int:
    """Where the rows stop repeating the first columns of this one."""
    end = min(first + _ROWS_AT_ONCE, len(rows))
    for row in range(first + 1, end):
        for column in range(columns):
            if rows[row, column] != rows[first, column]:
                return row
    return end


@stage
def _list_cells(edges: Array, places: Places, bounds: Array) -> int:
    """List the `bounds` of these rows' distinct cells, with each cell's place, and count them."""
    count = 0
    for row in range(len(edges)):
        own, before, old = edges[row], edges[max(row - 1, 0)], 0
        for at in range(len(own)):
            lower, upper = own[max(at - 1, 0)], own[at]
            while old + 1 < len(own) and before[old] < upper:
                old += 1
            if at and lower == upper:
                places[row, at] = _EMPTY
            elif row and (before[max(old - 1, 0)], before[old]) == (lower, upper):
                places[row, at] = places[row - 1, old]
            else:
                places[row, at], bounds[0, count], bounds[1, count] = count, lower, upper
                count += 1
    return count


@stage
def _weigh(ensemble: Array, lower: Array, upper: Array, levels: Array, out: Array) -> None:
    """The weights of these cells' nodes, cell by cell."""
    nodes = len(CELL_NODES)
    for at in range(len(upper)):
        half = (upper[at] - lower[at]) / 2
        for node in range(nodes):
            levels[nodes * at + node] = upper[at] - half + CELL_NODES[node] * half
    _densities(ensemble, levels[: nodes * len(upper)], out)
    for at in range(len(upper)):
        total = 0.0
        for node in range(nodes):
            total += out[nodes * at + node] * _CELL_WEIGHTS[node]
        for node in range(nodes):
            out[nodes * at + node] = out[nodes * at + node] * _CELL_WEIGHTS[node] / total


@kernel
def _cells(
    ensembles: Array,
    edges: Array,
    below: Array,
    weights: Array,
    places: Places,
    bounds: Array,
    space: Array,
) -> None:
    nodes, first, shares, weighed = uint64(len(CELL_NODES)), 0, space[2], space[3]
    while first < len(edges):
        end = _end_of_run(ensembles, first, 2)
        count = _list_cells(edges[first:end], places, bounds)
        _shares_below(ensembles[first], bounds[1, :count], shares, space)
        _weigh(ensembles[first], bounds[0, :count], bounds[1, :count], space[0], weighed)
        shares[count] = 0.0
        for node in range(len(CELL_NODES)):
            weighed[len(CELL_NODES) * count + node] = _CELL_WEIGHTS[node] / 2
        for row in range(first, end):
            share = 0.0
            for at in range(edges.shape[1]):
                place = min(places[row - first, at], uint64(count))
                # This fills in the empty cells; and rounding must not give one a negative share.
                below[row, at] = share = max(shares[place], share)
                for node in range(len(CELL_NODES)):
                    weights[node, row, at] = weighed[nodes * place + uint64(node)]
        first = end


@stage
def _list_panels(rows: Array, places: Places, panels: Array) -> int:
    """List the starts and half widths of these rows' distinct panels, as `_list_cells` does."""
    mean, sd, count = rows[0, 0], rows[0, 1], 0
    for at in range(places.shape[1]):
        for row in range(len(rows)):
            left = max(mean + _PANEL_EDGES[at] * sd, rows[row, 5], HEMOGLOBIN_FLOOR)
            half = (min(mean + _PANEL_EDGES[at + 1] * sd, rows[row, 6]) - left) / 2
            if not half > 0:
                places[row, at] = _EMPTY
                continue
            if not count or (panels[0, count - 1], panels[1, count - 1]) != (left, half):
                panels[0, count], panels[1, count] = left, half
                count += 1
            places[row, at] = count - 1
    return count


@stage
def _integrate(row: Array, panels: Array, count: int, space: Array) -> None:
    """Fill in each panel's two integrals, from its start and half width."""
    nodes, slope, origin = len(_PANEL_NODES), row[3], row[4]
    levels, values = space[0, : nodes * count], space[1]
    for at in range(count):
        for node in range(nodes):
            levels[nodes * at + node] = panels[0, at] + (_PANEL_NODES[node] + 1) * panels[1, at]
    _densities(row, levels, values)
    for at in range(len(levels)):
        levels[at] = quick_exp(slope * (origin - levels[at]))
    for at in range(count):
        share = exponential = 0.0
        for node in range(nodes):
            weighted = values[nodes * at + node] * _PANEL_WEIGHTS[node]
            share += weighted
            exponential += weighted * levels[nodes * at + node]
        panels[2, at], panels[3, at] = share * panels[1, at], exponential * panels[1, at]


@kernel
def _between(rows: Array, out: Array, places: Places, panels: Array, space: Array) -> None:
    """Add up each row's panels, which are by [(start, half width, two integrals), place]."""
    first = 0
    while first < len(rows):
        end = _end_of_run(rows, first, 5)
        _integrate(rows[first], panels, _list_panels(rows[first:end], places, panels), space)
        for row in range(first, end):
            for place in places[row - first]:
                if place != _EMPTY:
                    out[0, row] += panels[2, place]
                    out[1, row] += panels[3, place]
        first = end


@kernel
def _on_curves(knots: Array, curves: Array, slopes: Array, levels: Array, out: Array) -> None:
    """A cell lies between two knots, so one of its nodes finds the stretch for them all."""
    for draw, age in np.ndindex(levels.shape[1:3]):
        knot = uint64(0)
        for cell in range(levels.shape[3]):
            while knot + 1 < len(knots) and levels[1, draw, age, cell] >= knots[knot + uint64(1)]:
                knot += uint64(1)
            start, value, slope = knots[knot], curves[draw, knot], slopes[draw, knot]
            for node in range(len(CELL_NODES)):
                beyond = max(levels[node, draw, age, cell] - start, 0.0)
                out[node, draw, age, cell] = value + slope * beyond
