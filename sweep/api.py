"""The public functions. Each raises InputError for bad input, and RunError for a known failure."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis import drivers as driver_analysis
from sweep.analysis import economics as economic_analysis
from sweep.analysis import summary
from sweep.store.read import open_results, to_dataset
from sweep.workflow import study

log = logging.getLogger("sweep")
# A store's path, or the dataset that `run` or `xr.open_zarr` gave, whole or cut down with `.sel`.
ResultsLike = str | Path | xr.Dataset


def run(
    config: str | Path | Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    client: Any | None = None,
    **keys: Any,
) -> xr.Dataset:
    """Run a sweep, and return its tallies as a lazy dataset.

    `config` is a YAML file, a built-in name or a mapping. Any configuration key may be given as a
    keyword, which wins over it; `inputs` may also be a dataset like that of `load_inputs`.
    A store at `out` is resumed or extended. Without `out`, the results stay in memory.
    `client` is a Dask client to run on.
    """
    path = None if out is None else Path(out)
    return to_dataset(study(config, **keys).run(path, overwrite, client))


def summarize(
    results: ResultsLike,
    versus: str | None = None,
    *,
    by: str | Sequence[str] = (),
    per: float | None = None,
    partial: bool = False,
) -> xr.Dataset:
    """National figures per year: a variable per measure, by location, scenario and `statistic`.

    The statistics are `mean`, `lower` and `upper` (95%), across draws. With `versus`, each measure
    is the amount averted: that scenario's less each one's. `by` adds strata, and leaves out the
    measures that lack them. `per` gives rates per that many pregnancies, or woman-years in the
    open cohort. `partial` accepts an unfinished store, and uses its complete draws.
    """
    strata = [by] if isinstance(by, str) else list(by or ())
    found = summary.summarize(open_results(results, partial=partial), versus, strata, per)
    for warning in found.warnings:
        log.warning("%s", warning)
    return found.totals if found.averted is None else found.averted


def load_inputs(
    locations: str | int | Sequence[str | int] | None = None,
    draws: int | Sequence[int] | None = None,
    *,
    config: str | Path | Mapping[str, Any] | None = None,
    **keys: Any,
) -> xr.Dataset:
    """The parameters that the same arguments give `run`, by location, draw and age group."""
    found = study(config, locations=locations, draws=draws, **keys)
    found.inputs.require_complete()
    return found.inputs.dataset(found.config.draws)


def economics(
    results: ResultsLike,
    *,
    objective: str = "dalys",
    count: str | Sequence[str] = (),
    unit_costs: Mapping[str, float] | None = None,
    discount_rate: float = 0.0,
    willingness_to_pay: float | Sequence[float] = (),
    budget: float | Sequence[float] | None = None,
    saturation: Mapping[str, float | str] | None = None,
) -> xr.Dataset:
    """Costs, burden, ratios, the chance of being best and the value of information.

    `objective` is `dalys` or `deaths`. `count` is some of `mothers`, `stillbirths` and `newborns`;
    by default there is a `perspective` for the first, the first two and all three. `unit_costs`
    are USD by product. With one or more `budget`s in USD a year, the best mix for each is added,
    within the `saturation` of each product or of `any`. docs/economics.md lists the variables.
    """
    settings = economic_analysis.Settings(
        objective,
        [count] if isinstance(count, str) else list(count),
        dict(unit_costs or {}),
        discount_rate,
        np.ravel(willingness_to_pay).tolist(),
        [] if budget is None else np.ravel(budget).tolist(),
        dict(saturation or {}),
    )
    return economic_analysis.economics(open_results(results), settings)


def drivers(
    results: ResultsLike,
    measure: str = "dalys",
    *,
    scenario: str | None = None,
    versus: str | None = None,
) -> pd.DataFrame:
    """Each location's parameters, by their share of the variance in an amount averted.

    By default that is of `mms` against `baseline`. With too few draws, there are no rows.
    """
    found = driver_analysis.by_location(open_results(results), measure, scenario, versus)
    for location, each in found.items():
        if each.rows.empty:
            log.warning("%s: %s", location, each.note)
    return driver_analysis.as_rows(found)
