"""A user's figure that is many times the country's built-in one is most likely in another unit."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache

import numpy as np

from sweep.inputs.assemble import world
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.layers import CellEntries
from sweep.inputs.assemble.merge import MergedInputs, central
from sweep.inputs.assemble.sampling import Array
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.locations import Country
from sweep.inputs.places.place import IHME, IHME_COUNTRIES, UN
from sweep.inputs.recipes.implied import implied_indicators

# Given a country and a dataset, its built-in parameters at their central values, by [1, ...].
BuiltIn = Callable[[str, str], Mapping[str, Array]]
_COUNTS = ("population", "live_births")
# How many times too large, and too small, a figure may be. Shares and effects may well be near 0.
_ALLOWED = {"count": (2.5, 3.0), "rate": (5.0, 5.0), "cost": (10.0, 10.0), "share": (30.0, 30.0)}
# One age group may stray further than the mean of them all.
_ONE_CELL = 8


def _kind(name: str, units: str) -> str | None:
    if units in ("ratio", "correlation") or name in ("lbwsg_exposure", "maternal_disorders_paf"):
        return None
    if name in _COUNTS:
        return "count"
    if "USD" in units:
        return "cost"
    return "rate" if "per" in units or units in ("years", "probability") else "share"


def _likely_cause(name: str, units: str, times: float) -> str:
    size = max(times, 1 / times)
    if "USD" in units:
        return "It may be in another currency, or for another quantity"
    if size > 300:
        return (
            "It may be in thousands, or per 1,000 or 100,000"
            if times > 1 or name in _COUNTS
            else "It may be scaled twice, or in another unit"
        )
    if name in _COUNTS:
        return (
            "It may be of both sexes, of all ages, or of another place"
            if times > 1
            else "It may be a percentage, or of a part of the country: for that, use based_on"
        )
    if "woman-year" in units and 1 < times < 60:
        return "It may be per birth or per pregnancy"
    return (
        "It may be a percentage taken for a share, or the reverse"
        if size > 30
        else "It may have another denominator"
    )


def _times(
    figure: CellEntries, usual: Array, allowed: tuple[float, float]
) -> tuple[float, Entry] | None:
    """How many times the usual it is, and a row that shows it; None if that is plausible."""
    pairs = {k: (abs(central(e)), abs(float(usual[k]))) for k, e in figure.items()}
    if not (pairs := {k: v for k, v in pairs.items() if v[0] > 0 and v[1] > 0}):
        return None
    theirs, ours = np.array(list(pairs.values())).T
    # The youngest and oldest groups have rates near 0, on which sources differ widely.
    solid = ours >= 0.1 * np.abs(usual).max()
    whole = theirs.sum() / (ours.sum() if solid.any() else max(theirs.sum(), np.abs(usual).max()))
    if not 1 / allowed[1] <= whole <= allowed[0] and solid.any():
        return float(whole), figure[list(pairs)[int(ours.argmax())]]
    for cell, a, b, is_solid in zip(pairs, theirs, ours, solid, strict=True):
        too_large = a > allowed[0] * np.abs(usual).max() and a > _ONE_CELL * b
        if too_large or (is_solid and a * _ONE_CELL * allowed[1] < b):
            return float(a / b), figure[cell]
    return None


def _usual(name: str, country: Country, built_in: BuiltIn) -> Iterator[Array]:
    """The built-in figure on each dataset that has it: they differ by up to ten times."""
    if name in INDICATORS and (entry := world.indicator(name, country)):
        yield np.array(entry.mean)
        return
    for dataset in (IHME, UN) if country.label in IHME_COUNTRIES else (UN,):
        if name in (held := _with_indicators(built_in, country.label, dataset)):
            yield held[name][0]


@lru_cache(maxsize=4)
def _with_indicators(built_in: BuiltIn, country: str, dataset: str) -> dict[str, Array]:
    """A country's built-in parameters and indicators. Cached, since each district asks again."""
    parameters = built_in(country, dataset)
    return {**parameters, **implied_indicators(parameters)}


def doubts(merged: MergedInputs, built_in: BuiltIn) -> Iterator[str]:
    """A sentence for each of the user's figures whose size is unlikely."""
    place, own = merged.place, defaultdict[str, CellEntries](dict)
    figures = merged.given | {
        k: {(): v} for k, v in merged.derivation.indicators.items() if k in INDICATORS
    }
    for name, figure in figures.items():
        for cell, entry in figure.items():
            if not (entry.is_built_in or entry.borrowed_from or entry.is_count):
                own[name][cell] = entry
    for name, figure in own.items():
        declared = merged.catalogue[name]
        if not (kind := _kind(name, declared.units)):
            continue
        # A figure that is the same everywhere can be checked anywhere.
        country = place.country or (None if declared.where else world.runnable("all")[0])
        if country is None:
            continue
        most, least = _ALLOWED[kind]
        allowed = (most, math.inf if place.is_district and name in _COUNTS else least)
        found = [_times(figure, each, allowed) for each in _usual(name, country, built_in)]
        if found and all(found):
            times, entry = min(filter(None, found), key=lambda each: abs(math.log(each[0])))
            size = (
                f"{float(f'{max(times, 1 / times):.2g}'):,.15g} times "
                f"{'larger' if times > 1 else 'smaller'}"
            )
            whose = f"{country.name}'s" if place.country else "the"
            yield (
                f"{entry.place}: {name} is {size} than {whose} built-in figure. "
                f"{_likely_cause(name, declared.units, times)}. Its unit is {declared.units}."
            )
