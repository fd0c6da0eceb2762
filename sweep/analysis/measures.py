"""From tallies to national figures, a location and a few draws at a time.

Seeds are pooled, ratios formed and differences taken within a draw, and intervals come last.
"""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any

import numpy as np
import xarray as xr

from sweep.errors import InputError, listing, suggestion
from sweep.inputs.dimensions import label_array
from sweep.models.interface import Array, Measure
from sweep.store.results import Results

STATISTICS = ("mean", "lower", "upper")
_RUN_DIMS = ("draw", "scenario", "seed")
# A denominator is split by these too. By any other stratum it stays whole.
_POPULATION_DIMS = ("age_group", "year")


class _AbsentOutputError(Exception):
    """The user has cut it from the dataset, or it is newer than the store."""


@dataclass(frozen=True)
class Quotient:
    """A measure before dividing: national totals per year by draw, scenario, seed and strata."""

    numerator: xr.DataArray
    denominator: xr.DataArray | None = None
    scale: float = 1.0
    summed_over: tuple[str, ...] = ()

    def by_seed(self) -> xr.DataArray:
        """As each seed alone would have it."""
        return self._divide(self.numerator, self.denominator)

    def by_draw(self) -> xr.DataArray:
        """With the seeds pooled."""
        pooled = None if self.denominator is None else self.denominator.mean("seed", skipna=False)
        return self._divide(self.numerator.mean("seed", skipna=False), pooled)

    def __add__(self, other: "Quotient") -> "Quotient":
        """Two locations as one, draw by draw."""
        mine, theirs = self.denominator, other.denominator
        below = None if mine is None or theirs is None else mine + theirs
        return replace(self, numerator=self.numerator + other.numerator, denominator=below)

    def _divide(self, above: xr.DataArray, below: xr.DataArray | None) -> xr.DataArray:
        if below is None:
            return above
        quotient = self.scale * above / below.where(below != 0, np.inf)
        return quotient.sum(self.summed_over, skipna=False)


def quotients(
    results: Results,
    location: str,
    measures: Mapping[str, Measure],
    by: Sequence[str] = (),
    per: float | None = None,
) -> dict[str, Quotient]:
    """Those of the measures that the tallies have, and have by these strata."""
    parts = [_of_slab(results, slab, measures, by, per) for slab in results.slabs(location)]

    def joined(arrays: list[xr.DataArray]) -> xr.DataArray:
        return arrays[0] if len(arrays) == 1 else xr.concat(arrays, "draw")

    return {
        name: Quotient(
            joined([part[name].numerator for part in parts]),
            joined(below) if (below := _denominators(parts, name)) else None,
            first.scale,
            first.summed_over,
        )
        for name, first in parts[0].items()
    }


def _denominators(parts: list[dict[str, Quotient]], name: str) -> list[xr.DataArray]:
    return [each for part in parts if (each := part[name].denominator) is not None]


def _of_slab(
    results: Results,
    slab: xr.Dataset,
    measures: Mapping[str, Measure],
    by: Sequence[str],
    per: float | None,
) -> dict[str, Quotient]:
    @cache
    def tally(name: str) -> xr.DataArray:
        if name not in slab and name in results.model.outputs:
            raise _AbsentOutputError
        return slab[name].compute()

    def total(parts: xr.DataArray | tuple[xr.DataArray, ...], keep: Sequence[str]) -> xr.DataArray:
        arrays = parts if isinstance(parts, tuple) else (parts,)
        return reduce(
            operator.add, (_national(each, tally("weight"), slab, keep) for each in arrays)
        )

    found = {}
    for name, measure in measures.items():
        try:
            above = measure.numerator(tally)
            below: Any = measure.denominator and measure.denominator(tally)
        except _AbsentOutputError:
            continue
        except KeyError:
            # Only a dataset that the user has cut down may lack a label.
            if all(
                slab.sizes.get(k, len(v)) == len(v)
                for k, v in results.model.labels().items()
                if k not in _POPULATION_DIMS
            ):
                raise
            continue
        parts = above if isinstance(above, tuple) else (above,)
        if any(dim not in part.dims for dim in by for part in parts):
            continue
        summed = () if measure.summed_over in (None, *by) else (str(measure.summed_over),)
        kept, scale = [*by, *summed], measure.scale
        split = [dim for dim in kept if dim in _POPULATION_DIMS]
        if below is not None:
            split += [d for d in kept if d not in split and below.sizes.get(d) == parts[0].sizes[d]]
        elif per is not None:
            below, scale = results.model.measures[results.model.per].numerator(tally), per
        denominator = None if below is None else total(below, split)
        found[name] = Quotient(total(above, kept), denominator, scale, summed)
    return found


def _national(
    array: xr.DataArray, weight: xr.DataArray, slab: xr.Dataset, keep: Sequence[str]
) -> xr.DataArray:
    kept = (*_RUN_DIMS, *keep)
    values = array.variable.transpose(*kept, ...).values
    values = values.reshape(*values.shape[: len(kept)], -1).sum(axis=-1)
    years = 1 if "year" in keep else array.sizes.get("year", 1)
    values = values * weight.values.reshape(-1, *[1] * (len(kept) - 1)) / years
    national = xr.DataArray(values, {dim: array.coords[dim].variable for dim in kept}, kept)
    return national.reindex({dim: slab[dim] for dim in keep}, fill_value=0) if keep else national


def averted(values: xr.DataArray, versus: str) -> xr.DataArray:
    """The comparator less each scenario."""
    return (values.sel(scenario=versus, drop=True) - values).transpose(*values.dims)


def statistics(by_draw: Array) -> Array:
    """The mean and the 2.5th and 97.5th percentiles, in place of the last axis."""
    # Sorted, so that not even rounding depends on the order of the draws.
    values = np.sort(np.ascontiguousarray(by_draw), axis=-1)
    return np.stack([values.mean(axis=-1), *np.quantile(values, (0.025, 0.975), axis=-1)], axis=-1)


def interval(by_draw: xr.DataArray) -> xr.DataArray:
    """With `statistic` in place of `draw`."""
    dims = [dim for dim in by_draw.dims if dim != "draw"]
    coords = {dim: by_draw.coords[dim].variable for dim in dims}
    return xr.DataArray(
        statistics(by_draw.variable.transpose(..., "draw").values),
        {**coords, "statistic": label_array(STATISTICS)},
        (*dims, "statistic"),
    )


def named(results: Results, name: str) -> Measure:
    """Refuses a measure that the model lacks."""
    if name not in (known := results.model.measures):
        raise InputError(f"unknown measure '{name}'. {suggestion(name, known)}")
    return known[name]


def require_scenario(results: Results, name: str, key: str) -> None:
    """Refuse a comparator that the results lack."""
    if name not in (scenarios := results.config.scenarios):
        raise InputError(
            f"{key}: the results have no scenario '{name}'. {suggestion(name, scenarios)}"
        )


def require_strata(results: Results, by: Sequence[str]) -> None:
    """Refuse strata that the model lacks."""
    strata = list(results.model.labels())
    for dim in by:
        if dim not in strata:
            raise InputError(f"by: the results have no stratum '{dim}'. {suggestion(dim, strata)}")
    if len(set(by)) < len(by):
        raise InputError(f"by: {listing(by)} repeats a stratum. Name each once.")


def comparator(results: Results) -> str | None:
    """`baseline`, if there is anything to compare with it."""
    scenarios = results.config.scenarios
    return "baseline" if "baseline" in scenarios and len(scenarios) > 1 else None


def featured(results: Results, versus: str | None = "baseline") -> str:
    """The scenario to explain: the model's choice if it was run, or else the last."""
    others = [name for name in results.config.scenarios if name != versus] or [str(versus)]
    return next((name for name in others if name == results.model.featured_scenario), others[-1])
