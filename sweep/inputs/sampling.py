"""From figures to draws. A value depends only on the draw's label, the parameter and the place."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, ndtr, ndtri

from kernels.streams import stream_key, uniforms
from sweep.errors import listing
from sweep.inputs.dimensions import LABELS
from sweep.inputs.entries import Entry
from sweep.inputs.layers import Cell, cell_name
from sweep.inputs.merge import CONVERSIONS, CORRELATION, MergedInputs, central
from sweep.inputs.names import GLOBAL
from sweep.inputs.parameters import PARAMETERS, Parameter

Array = NDArray[np.float64]
# The width of a 95% interval, in standard deviations.
_WIDTH = 3.92
# These share a quantile; the labels of any other dimension are categories, which do not.
_SHARED_DIMS = ("age_group", "age", "sex")


def at_quantile(entry: Entry, declared: Parameter, quantile: Array) -> Array:
    """The inverse of the entry's distribution function."""
    mean, sd = entry.mean, (entry.upper - entry.lower) / _WIDTH
    if entry.distribution == "lognormal":
        log_sd = np.log(entry.upper / entry.lower) / _WIDTH
        median = mean if declared.median else mean * np.exp(-(log_sd**2) / 2)
        values = median * np.exp(log_sd * ndtri(quantile))
    elif entry.distribution == "beta":
        size = mean * (1 - mean) / sd**2 - 1
        values = betaincinv(mean * size, (1 - mean) * size, quantile)
    else:
        least, most = ndtr((np.array(declared.valid) - mean) / sd)
        values = mean + sd * ndtri(least + quantile * (most - least))
    return np.asarray(np.clip(values, *declared.valid))


def sample(
    figures: MergedInputs, draws: Sequence[int], uncertainty: bool, held: Sequence[str]
) -> dict[str, Array]:
    """Each parameter by [draw, *dims]. Those in `held` are sampled only if given as draws."""
    labels = np.array(draws, dtype=np.int64)
    values = {}
    for name, figure in figures.given.items():
        declared = PARAMETERS[name]
        values[name] = np.empty((len(labels), *(len(LABELS[dim]) for dim in declared.dims)))
        quantiles: dict[Cell, Array] = {}
        for cell, entry in figure.items():
            column: Array | float
            if entry.draws is not None and uncertainty:
                column = given_draws(entry, labels)
            elif entry.draws is not None:
                given_draws(entry, entry.draws.labels)
                column = central(entry)
            elif entry.distribution == "fixed" or not uncertainty or name in held:
                column = entry.mean
            else:
                if (category := _category(declared, cell)) not in quantiles:
                    quantiles[category] = _quantiles(figures, name, category, labels)
                column = at_quantile(entry, declared, quantiles[category])
            np.moveaxis(values[name], 0, -1)[cell] = column
    for name in figures.converted:
        base, factor, power = CONVERSIONS[name]
        values[name] = values[base] * values[factor][:, None] ** power
    return values


def given_draws(entry: Entry, labels: NDArray[np.int64]) -> Array:
    """The user's own draws of these labels. None is reused, and no blank is filled."""
    assert entry.draws is not None
    held, values = entry.draws.labels, entry.draws.values
    if (lacking := labels[~np.isin(labels, held)]).size:
        raise entry.fault(
            f"has no draw {listing(lacking, most=5)}. It has {listing(held, most=5)}: choose among "
            "those with --draws or --draw-ids"
        )
    positions = np.searchsorted(held, labels)
    if (blank := positions[np.isnan(values[positions])]).size:
        ages = f" at ages {entry.ages[0]:g}-{entry.ages[1] - 1:g}" if entry.ages else ""
        raise entry.at_draw(blank[0]).fault(
            f"is blank for {entry.location}{ages}, in draws {listing(held[blank], most=12)}. "
            "Fill the blanks in, or leave those draws out with --draw-ids"
        )
    return np.asarray(values[positions])


def _category(declared: Parameter, cell: Cell) -> Cell:
    shared = declared.quantile or not declared.dims or declared.dims[-1] in _SHARED_DIMS
    return () if shared else cell[-1:]


def _quantiles(
    figures: MergedInputs, name: str, category: Cell, labels: NDArray[np.int64]
) -> Array:
    declared, figure = PARAMETERS[name], figures.given[name]
    cells = [cell for cell in figure if _category(declared, cell) == category]
    everywhere = all(figure[cell].location == GLOBAL for cell in cells)
    label = cell_name(name, cells[0]).split()[-1] if category else ""
    # A quantile that parameters share is global, so that moving one of them does not part them.
    place = GLOBAL if everywhere or declared.quantile not in (None, name) else figures.location
    quantile = uniforms(stream_key("parameter", declared.quantile or name, label, place), labels)
    if name == "hemoglobin_sd" and {CORRELATION, "hemoglobin_mean"} <= set(figures.given):
        correlation = central(figures.given[CORRELATION][()])
        of_mean = ndtri(_quantiles(figures, "hemoglobin_mean", (), labels))
        quantile = ndtr(correlation * of_mean + np.sqrt(1 - correlation**2) * ndtri(quantile))
    return quantile
