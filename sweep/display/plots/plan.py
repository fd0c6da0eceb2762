"""A plan as plots, from the dataset of `sweep.plan`."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sweep.display.plots import charts
from sweep.display.words.numbers import usd
from sweep.display.words.plan import subject
from sweep.errors import InputError, suggestion
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.names import key


def at_place(plan: xr.Dataset, location: str | None) -> xr.Dataset:
    """The plan's part for one place, which must be named if there are several."""
    if not isinstance(plan, xr.Dataset) or "step_share" not in plan:
        raise InputError("This plot is of a plan. Give the dataset that sweep.plan returns.")
    if "location" not in plan.dims:
        return plan
    labels = plan["location"].values.tolist()
    if location is None and len(labels) > 1:
        raise InputError("A plot shows one location. Choose it with location=.")
    label = labels[0] if location is None else key(location)
    label = country.label if label not in labels and (country := country_named(label)) else label
    if label not in labels:
        raise InputError(f"The plan has no location '{location}'. {suggestion(label, labels)}")
    return plan.sel(location=label)


def _of_place_or_total(plan: xr.Dataset, location: str | None, name: str) -> xr.DataArray:
    """A variable of one place; without one, that of all the places together."""
    if location is None and isinstance(plan, xr.Dataset) and f"total_{name}" in plan:
        return plan[f"total_{name}"]
    return at_place(plan, location)[name]


def _in_order(here: xr.Dataset, only_bought: bool) -> xr.Dataset:
    ranked = here.dropna("intervention", subset=["league_rank"]).sortby("league_rank")
    steps = ranked.isel(intervention=ranked["step_share"].values > 0) if only_bought else ranked
    if not steps.sizes["intervention"]:
        raise InputError(f"The plan has no step for {here['place'].item()}, so nothing to plot.")
    return steps


def coverage(here: xr.Dataset) -> Figure:
    """Today's coverage of each step that is bought, and the plan's in the last year."""
    steps = _in_order(here, only_bought=True)
    return charts.ranges(
        f"Coverage in {here['place'].item()}",
        "% of those who need it",
        steps["title"].values.tolist(),
        {
            "today": 100 * steps["coverage_today"].values,
            f"the plan, in {int(here['year'][-1])}": 100 * steps["coverage"].values[-1],
        },
    )


def league(here: xr.Dataset) -> Figure:
    """Each step's cost per DALY, against the threshold."""
    steps = _in_order(here, only_bought=False)
    marks = np.where(steps["step_share"].values > 0, "✓ ", "")
    return charts.against_limits(
        f"What to buy first in {here['place'].item()}",
        "USD per DALY averted; ✓ is in the plan",
        [mark + title for mark, title in zip(marks, steps["title"].values, strict=True)],
        steps["league_daly_ratio"].values,
        np.full(len(marks), float(here["own_threshold"])),
        ["cost", f"threshold, {usd(float(here['own_threshold']))}"],
    )


def _by_year(title: str, units: str, amounts: xr.DataArray) -> Figure:
    return charts.curves(
        title,
        "year; the band is the 95% interval",
        units,
        amounts["year"].values,
        {title: amounts.values},
        is_yearly=True,
    )


def _where(plan: xr.Dataset, location: str | None) -> str:
    return subject(plan if location is None else at_place(plan, location))


def lives(plan: xr.Dataset, location: str | None) -> Figure:
    """The deaths averted in each year, in one place or all together."""
    amounts = _of_place_or_total(plan, location, "deaths_averted").sel(who="all")
    return _by_year(f"Lives saved in {_where(plan, location)}", "deaths averted a year", amounts)


def cost(plan: xr.Dataset, location: str | None) -> Figure:
    """The extra cost in each year, in one place or all together."""
    amounts = _of_place_or_total(plan, location, "cost")
    return _by_year(f"Extra cost in {_where(plan, location)}", "USD a year", amounts)


def rate(here: xr.Dataset, measure: str) -> Figure:
    """A death rate without the plan, with it and with everything, and its target."""
    if measure not in (known := here["measure"].values.tolist()):
        raise InputError(f"measure: a plan has no rate '{measure}'. {suggestion(measure, known)}")
    found = here.sel(measure=measure)
    today, planned, everything = found["rate"].values
    # The plan comes third, for the colour that it has in the other plots.
    lines = {"Today's coverage": today, "Everything": everything, "The plan": planned}
    if not np.isnan(found["target"]):
        lines["Target"] = np.full(here.sizes["year"], float(found["target"]))
    title = f"{found['measure_title'].item()} in {here['place'].item()}"
    return charts.curves(
        title, "year", found["measure_units"].item(), here["year"].values, lines, is_yearly=True
    )
