"""From figures to draws. A value depends only on the draw's label, the parameter and the place."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, expit, logit, ndtr, ndtri

from kernels.streams import stream_key, uniforms
from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.levels import scaled
from sweep.inputs.assemble.merge import CONVERSIONS, CORRELATION, MergedInputs, central
from sweep.inputs.catalogue import DEMOGRAPHIC_DIMS
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.parameters import Parameter
from sweep.inputs.places.names import GLOBAL

Array = NDArray[np.float64]
# The width of a 95% interval, in standard deviations.
_WIDTH = 3.92
# Indicators that users cannot set. Those that hold everywhere are ratios, given by their median.
_LOCAL_HELPER, _GLOBAL_HELPER = (
    Parameter("", "", "", (0, np.inf), median=e) for e in (False, True)
)


def at_quantile(entry: Entry, declared: Parameter, quantile: Array) -> Array:
    """The inverse of the entry's distribution function."""
    mean, sd = entry.mean, (entry.upper - entry.lower) / _WIDTH
    if entry.distribution == "lognormal":
        log_sd = np.log(entry.upper / entry.lower) / _WIDTH
        median = mean if declared.median else mean * np.exp(-(log_sd**2) / 2)
        values = median * np.exp(log_sd * ndtri(quantile))
    elif entry.distribution == "logitnormal":
        spread = (logit(entry.upper) - logit(entry.lower)) / _WIDTH
        values = expit(logit(mean) + spread * ndtri(quantile))
    elif entry.distribution == "beta":
        size = mean * (1 - mean) / sd**2 - 1
        values = betaincinv(mean * size, (1 - mean) * size, quantile)
    else:
        least, most = ndtr((np.array(declared.valid) - mean) / sd)
        values = mean + sd * ndtri(least + quantile * (most - least))
    return np.asarray(values).clip(*declared.valid)


@lru_cache(maxsize=64)
def _of_global_entry(entry: Entry, declared: Parameter, quantile: bytes) -> Array:
    """The draws of a figure that holds everywhere, for which every location asks."""
    return at_quantile(entry, declared, np.frombuffer(quantile))


def sample(
    merged: MergedInputs, draws: Sequence[int], uncertainty: bool, held: Sequence[str]
) -> dict[str, Array]:
    """Each parameter by [draw, *dims]. Those in `held` are sampled only if given as draws."""
    return scaled(_with_indicators(merged, draws, uncertainty, held)[0], merged.factors)


def _with_indicators(
    merged: MergedInputs, draws: Sequence[int], uncertainty: bool, held: Sequence[str]
) -> tuple[dict[str, Array], dict[str, Array]]:
    draws, labels = tuple(draws), np.array(draws, dtype=np.int64)

    def drawn(entry: Entry, declared: Parameter, quantile: Callable[[], Array]) -> Array | float:
        if entry.draws is not None:
            return given_draws(entry, labels) if uncertainty else central(entry)
        if entry.distribution == "fixed" or not uncertainty or entry.parameter in held:
            return entry.mean
        if entry.location == GLOBAL and entry.by_age is None:
            return _of_global_entry(entry, declared, quantile().tobytes())  # type: ignore[arg-type]
        return at_quantile(entry, declared, quantile())

    values = {}
    for name, figure in merged.given.items():
        declared = merged.catalogue[name]
        if not figure:
            continue
        shape = merged.catalogue.shape(name)
        if len(figure) == math.prod(shape) > 1 and all(map(_is_constant, figure.values())):
            means = np.reshape([each.mean for each in figure.values()], (1, *shape))
            values[name] = means.repeat(len(labels), axis=0)
            continue
        values[name] = np.full((len(labels), *shape), np.nan)
        by_cell = values[name].transpose(*range(1, 1 + len(shape)), 0)
        quantiles = cache(partial(_quantiles, merged, name, draws))
        axes = independent_axes(declared)
        for cell, entry in figure.items():
            category = tuple((axis, cell[axis]) for axis in axes)
            by_cell[cell] = drawn(entry, declared, partial(quantiles, category))
    for name in merged.converted:
        base, factor, power = CONVERSIONS[name]
        values[name] = values[base] * values[factor][:, None] ** power
    indicators = {}
    for name, entry in merged.derivation.indicators.items():
        helper = _GLOBAL_HELPER if entry.location == GLOBAL else _LOCAL_HELPER
        declared = INDICATORS.get(name, helper)
        quantile = partial(_uniforms, draws, "indicator", declared.quantile or name, entry.location)
        level = np.full(len(labels), drawn(entry, declared, quantile))
        indicators[name] = level if entry.by_age is None else level[:, None] * entry.by_age
    at_centre = cache(partial(_with_indicators, merged, [0], False, ()))
    _derive(merged, indicators, values, at_centre if uncertainty else lambda: (values, indicators))
    return values, indicators


@lru_cache(maxsize=128)
def _uniforms(draws: tuple[int, ...], *stream: str) -> Array:
    """Each draw's quantile in a stream. Countries share many, and the parts of one share all."""
    return uniforms(stream_key(*stream), np.array(draws, dtype=np.int64))


def _is_constant(entry: Entry) -> bool:
    return entry.distribution == "fixed" and entry.draws is None and isinstance(entry.mean, float)


def _derive(
    merged: MergedInputs,
    indicators: dict[str, Array],
    values: dict[str, Array],
    at_centre: Callable[[], Sequence[dict[str, Array]]],
) -> None:
    for recipe in merged.derivation.recipes:
        middle = reversed(at_centre()) if recipe.reads_centre else ()
        more = {f"central_{k}": v for each in middle for k, v in each.items()}
        try:
            made = recipe.make(indicators | more, values)
        except InputError as error:
            raise InputError(f"{merged.place.title}: {error}.") from None
        for name in made.keys() & {*merged.given, *merged.converted}:
            derived = np.clip(made[name], *merged.catalogue[name].valid)
            for cell, entry in merged.given.get(name, {}).items():
                if merged.is_kept_from(recipe, entry):
                    np.moveaxis(derived, 0, -1)[cell] = np.moveaxis(values[name], 0, -1)[cell]
            values[name] = derived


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


def independent_axes(declared: Parameter) -> list[int]:
    """The axes along which each label has a quantile of its own."""
    shared = (*DEMOGRAPHIC_DIMS, *declared.same_quantile_along)
    return [at for at, dim in enumerate(declared.dims) if not (declared.quantile or dim in shared)]


def _quantiles(
    figures: MergedInputs, name: str, draws: tuple[int, ...], category: Sequence[tuple[int, int]]
) -> Array:
    """Each draw's quantile, for the cells that have this position along each of these axes."""
    declared, figure = figures.catalogue[name], figures.given[name]
    cells = (cell for cell in figure if all(cell[axis] == at for axis, at in category))
    label = " ".join(str(figures.catalogue.labels[declared.dims[k]][at]) for k, at in category)
    # Districts share their country's draws. A quantile that parameters share is global, so that
    # moving one of them does not part them.
    places = (figure[cell].location for cell in cells if declared.quantile in (None, name))
    place = next((each for each in places if each != GLOBAL), GLOBAL)
    quantile = _uniforms(draws, "parameter", declared.quantile or name, label, place)
    if name == "hemoglobin_sd" and all(map(figures.given.get, (CORRELATION, "hemoglobin_mean"))):
        correlation = central(figures.given[CORRELATION][()])
        of_mean = ndtri(_quantiles(figures, "hemoglobin_mean", draws, ()))
        quantile = ndtr(correlation * of_mean + np.sqrt(1 - correlation**2) * ndtri(quantile))
    return quantile
