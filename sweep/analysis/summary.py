"""Uncertainty intervals, and what a reader must know beside them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sweep.analysis import measures, pools, precision
from sweep.analysis.burden import CHILDREN
from sweep.errors import InputError, listing
from sweep.inputs import world
from sweep.inputs.dimensions import label_array
from sweep.inputs.locations import ALL, HIGH_INCOME
from sweep.inputs.notes import input_notes
from sweep.models.interface import CHILD_SCENARIO, Array
from sweep.store.results import Results


@dataclass(frozen=True)
class Summary:
    """A variable per measure, by location, scenario, any strata, and `statistic`."""

    totals: xr.Dataset
    # None without a comparator.
    averted: xr.Dataset | None
    # Doubts about the intervals.
    warnings: list[str]
    # Where the inputs come from, and the model's limits.
    notes: list[str]
    # The locations behind each label of `location`.
    groups: dict[str, list[str]]
    # By group, then by whose they are, or `all`: deaths averted by [option, statistic]. The
    # comparator's row has its own deaths. Empty without one, or if the summary is split.
    deaths: dict[str, dict[str, Array]]


def summarize(
    results: Results,
    versus: str | None = None,
    by: Sequence[str] = (),
    per: float | None = None,
    pool: str | None = None,
) -> Summary:
    """National totals per year, or per `per` pregnancies (woman-years in the open cohort)."""
    if versus is not None:
        measures.require_scenario(results, versus, "versus")
    measures.require_strata(results, by)
    if per is not None and not 0 < per < math.inf:
        raise InputError(f"per: {per} will not do. Give a positive number, such as 100000.")
    model, config = results.model, results.config
    totals, averted = [], []
    noisy: dict[str, float] = {}
    groups = pools.members(results, pool)
    deaths = {}
    for label, locations in groups.items():
        found = pools.quotients(results, locations, model.measures, by, per)
        if not found:
            raise InputError(
                f"by: no measure is stored by {' and '.join(by)}. Choose fewer strata."
            )
        by_draw = {name: each.by_draw() for name, each in found.items()}
        totals.append({name: measures.interval(each) for name, each in by_draw.items()})
        if versus is not None:
            differences = {
                name: measures.averted(results, each, versus, by) for name, each in by_draw.items()
            }
            averted.append({name: measures.interval(each) for name, each in differences.items()})
            if model.burdens and not by and per is None:
                deaths[label] = _deaths(results, locations, by_draw, versus)
        for name in (
            found.keys() & model.headlines if config.uncertainty and len(config.seeds) > 1 else ()
        ):
            share = precision.worst_noise_share(results, found[name].by_seed(), versus)
            noisy[name] = max(share, noisy.get(name, 0.0))
    summary = Summary(
        _dataset(results, list(groups), totals, by, per, None),
        _dataset(results, list(groups), averted, by, per, versus) if averted else None,
        precision.warnings(
            config, {name: noisy[name] for name in model.headlines if name in noisy}
        ),
        limits(results),
        groups,
        deaths,
    )
    for dataset in (summary.totals, summary.averted):
        if dataset is not None:
            dataset.attrs["notes"] = "\n".join([*summary.warnings, *summary.notes])
    return summary


def _deaths(
    results: Results, locations: Sequence[str], by_draw: dict[str, Array], versus: str
) -> dict[str, Array]:
    model, counts = results.model, dict[str, Array]()
    for whose, each in model.burdens.items():
        if whose == CHILDREN:
            wanted = {whose: model.measures[each.deaths]}
            found = pools.quotients(results, locations, wanted, [CHILD_SCENARIO])
            counts |= {
                k: v.by_draw().reshape(len(results.config.draws), -1) for k, v in found.items()
            }
        elif each.deaths in by_draw:
            counts[whose] = by_draw[each.deaths].repeat(len(model.child_scenarios) or 1, axis=1)
    counts = {k: v for k, v in counts.items() if v.shape[1] == len(results.options)}
    at, intervals = list(results.options).index(versus), {}
    for whose, values in (
        counts | {ALL: np.sum(list(counts.values()), axis=0)} if counts else {}
    ).items():
        averted = measures.difference(values[:, [at]], values)
        averted[:, at] = values[:, at]
        intervals[whose] = measures.interval(averted)
    return intervals


def limits(results: Results) -> list[str]:
    """Where the inputs come from, and how far the model's results can be taken."""
    notes = [*input_notes(results.parameters, results.config.locations), *results.model.limits()]
    if results.parameters and (names := results.model.noted):
        by_location = {
            each: results.parameters_at(each, names) for each in results.config.locations
        }
        notes[:0] = results.model.notes(by_location)
    if results.config.children and (group := world.surveyed_group(results.config.locations)):
        absent = [e.label for e in world.runnable(group) if e.label not in results.config.locations]
        notes.append(f"These have no survey of wasting, and are left out: {listing(absent)}.")
    places = results.places if results.parameters and results.model.interventions else []
    if rich := [e.label for e in places if e.country and e.country.group("income") == HIGH_INCOME]:
        notes.append(
            "The trials were run in poorer countries, and may not apply where income is high: "
            f"{listing(rich, most=4)}."
        )
    return notes


def _dataset(
    results: Results,
    locations: list[str],
    parts: list[dict[str, Array]],
    by: Sequence[str],
    per: float | None,
    versus: str | None,
) -> xr.Dataset:
    model, variables = results.model, {}
    period = "year" if per is None else f"{per:,.10g} {model.measures[model.per].units}"
    for name in parts[0]:
        measure = model.measures[name]
        units = measure.units if measure.denominator else f"{measure.units} per {period}"
        values = [part[name] for part in parts]
        attrs = {"long_name": measure.long_name, "units": units}
        variables[name] = (("location", "scenario", *by, "statistic"), values, attrs)
    coords = {dim: results.tallies[dim].values for dim in ("scenario", *by)}
    coords |= {"location": label_array(locations), "statistic": label_array(measures.STATISTICS)}
    attrs = {"interval": "Mean, and 2.5th and 97.5th percentiles, across draws"}
    return xr.Dataset(variables, coords, attrs | ({"versus": versus} if versus else {}))
