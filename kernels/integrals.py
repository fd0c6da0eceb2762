"""Integrals over the hemoglobin of `kernels.ensemble`, by Gauss-Legendre quadrature."""

import math

import numpy as np
from numpy import uint64
from numpy.typing import ArrayLike
from scipy.special import gammaln

from kernels.constants import GAMMA_WEIGHT, HEMOGLOBIN_FLOOR
from kernels.doubles import exp, log
from kernels.ensemble import Array, Ensemble
from kernels.jit import Scalar, formula, kernel, stage

CELL_NODES, _CELL_WEIGHTS = np.polynomial.legendre.leggauss(4)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(14)
# In standard deviations from the mean. Under 1e-11 lies outside them, unless the standard
# deviation is above a third of the mean.
_PANEL_EDGES = np.array([-22.0, -6.0, -1.0, 2.5, 16.0])


def cells(ensemble: Ensemble, edges: Array) -> tuple[Array, Array]:
    """From rising edges by [..., cell]: the share below each, and its nodes' weights.

    The first cell starts at the floor. Weights are by [node, ..., cell], and sum to 1 in a cell.
    """
    flat = np.ascontiguousarray(edges).reshape(-1, edges.shape[-1])
    below, weights = np.empty(flat.shape), np.empty((len(CELL_NODES), *flat.shape))
    _cells(_described(ensemble, edges.shape[:-1]), flat, below, weights, np.empty((3, len(flat.T))))
    return below.reshape(edges.shape), weights.reshape(-1, *edges.shape)


def exponential_between(
    ensemble: Ensemble, slope: ArrayLike, origin: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> Array:
    """E[exp(slope · (origin − H)); lower ≤ H < upper], without the women on the floor."""
    _, *given = np.broadcast_arrays(ensemble.mean, slope, origin, lower, upper)
    found, space = np.empty(given[0].shape), np.empty((3, len(_PANEL_NODES) * 4))
    rows = np.stack(given, axis=-1, dtype=float).reshape(-1, 4)
    _exponential_between(_described(ensemble, found.shape), rows, found.reshape(-1), space)
    return found


def on_curves(knots: Array, curves: Array, levels: Array) -> Array:
    """As `np.interp` with a curve for each draw, at the nodes of rising cells that span no knot."""
    found = np.empty(levels.shape)
    slopes = np.diff(curves, append=0.0) / np.diff(knots, append=np.inf)
    _on_curves(knots, *(np.array(each, order="C") for each in (curves, slopes)), levels, found)
    return found


def _described(ensemble: Ensemble, shape: tuple[int, ...]) -> Array:
    """[row, (mean, sd, ln Γ of the gamma's shape)]."""
    mean, sd = ensemble.mean, ensemble.sd
    columns = np.stack([mean, sd, gammaln((mean / sd) ** 2)], axis=-1)
    return np.broadcast_to(columns, (*shape, 3)).reshape(-1, 3).copy()


@formula
def _gamma_density(mean: Scalar, sd: Scalar, ln_gamma: Scalar, level: Scalar) -> Scalar:
    rate = mean / (sd * sd)
    return rate * exp((mean * rate - 1) * log(level * rate) - level * rate - ln_gamma)


@formula
def _gumbel_hazard(mean: Scalar, sd: Scalar, level: Scalar) -> Scalar:
    return exp(min((level - mean) * (np.pi / 6**0.5 / sd) - np.euler_gamma, 6.0))


@stage
def _densities(ensemble: Array, levels: Array, out: Array) -> None:
    """Short loops, so that the processor works on many levels at once."""
    mean, sd, ln_gamma = ensemble[0], ensemble[1], ensemble[2]
    for at in range(len(levels)):
        hazard = _gumbel_hazard(mean, sd, levels[at])
        out[at] = (1 - GAMMA_WEIGHT) * np.pi / 6**0.5 / sd * hazard * exp(-hazard)
    for at in range(len(levels)):
        out[at] += GAMMA_WEIGHT * _gamma_density(mean, sd, ln_gamma, levels[at])


@stage
def _shares_below(ensemble: Array, levels: Array, out: Array, space: Array) -> None:
    """The gamma's is its density times a series, whose divisors all the levels share."""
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
        gamma = _gamma_density(mean, sd, ln_gamma, level) * level / shape * series[at]
        out[at] = GAMMA_WEIGHT * min(gamma, 1.0)
    for at in range(count):
        hazard = _gumbel_hazard(mean, sd, levels[at])
        gumbel = hazard * (1 - hazard / 2) if hazard < 1e-6 else 1 - exp(-hazard)
        out[at] += (1 - GAMMA_WEIGHT) * gumbel


@kernel
def _cells(ensembles: Array, edges: Array, below: Array, weights: Array, space: Array) -> None:
    levels, totals = space[0], space[2]
    for row in range(len(edges)):
        _shares_below(ensembles[row], edges[row], below[row], space)
        for node in range(len(CELL_NODES)):
            levels[0] = HEMOGLOBIN_FLOOR
            for at in range(1, len(levels)):
                half = (edges[row, at] - edges[row, at - 1]) / 2
                levels[at] = edges[row, at] - half + CELL_NODES[node] * half
            _densities(ensembles[row], levels, weights[node, row])
        for at in range(len(levels)):
            # Rounding must not give a cell a negative share.
            below[row, at] = max(below[row, at], below[row, max(at - 1, 0)])
            totals[at] = 0.0
            for node in range(len(CELL_NODES)):
                weights[node, row, at] *= _CELL_WEIGHTS[node]
                totals[at] += weights[node, row, at]
        for node in range(len(CELL_NODES)):
            for at in range(len(levels)):
                weights[node, row, at] /= totals[at]


@kernel
def _exponential_between(ensembles: Array, rows: Array, out: Array, space: Array) -> None:
    levels, values, weights = space[0], space[1], space[2]
    for row in range(len(rows)):
        mean, sd = ensembles[row, 0], ensembles[row, 1]
        slope, origin, lower, upper = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        start, out[row], count = max(lower, HEMOGLOBIN_FLOOR), 0.0, 0
        for panel in range(len(_PANEL_EDGES) - 1):
            left = max(mean + _PANEL_EDGES[panel] * sd, start)
            half = (min(mean + _PANEL_EDGES[panel + 1] * sd, upper) - left) / 2
            for node in range(len(_PANEL_NODES) if half > 0 else 0):
                levels[count] = left + (_PANEL_NODES[node] + 1) * half
                weights[count] = _PANEL_WEIGHTS[node] * half
                count += 1
        _densities(ensembles[row], levels[:count], values)
        for at in range(count):
            values[at] *= weights[at] * exp(slope * (origin - levels[at]))
        for at in range(count):
            out[row] += values[at]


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
