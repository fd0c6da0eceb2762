"""The tables of a plan, from the dataset of `sweep.plan`."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sweep.analysis.brief import steps_together
from sweep.analysis.pools import MANY_LOCATIONS
from sweep.display.tables.table import (
    AMOUNT,
    COUNT,
    FIGURE,
    PEOPLE,
    RATIO,
    SHARE,
    Cell,
    Column,
    Table,
)
from sweep.display.words import plan as words
from sweep.display.words.advice import UNITS
from sweep.display.words.numbers import percent, usd
from sweep.errors import counted
from sweep.interventions.portfolio import built_in_rows

_MOST_YEARS, _MOST_STEPS = 10, 12
_RATE_UNITS = "Mothers' deaths are per 100,000 births, others per 1,000."


def _amounts(plan: xr.Dataset) -> list[Column]:
    year = int(plan["year"][-1])
    return [Column(f"USD in {year}", "", AMOUNT), Column(f"Lives in {year}", "", PEOPLE)]


def bought(here: xr.Dataset) -> xr.Dataset:
    """One place's steps that the plan takes, in the league's order."""
    at = np.flatnonzero(here["step_share"].values)
    return here.isel(intervention=at[here["league_rank"].values[at].argsort()])


def _coverages(plan: xr.Dataset) -> list[Column]:
    return [Column(each, "", SHARE) for each in ("Now", str(int(plan["year"][-1])))]


def _steps(here: xr.Dataset, most: int | None = None) -> Table:
    """What one place buys. Past `most` steps, one row adds up all but the user's own."""
    steps, unit = bought(here), UNITS[here.attrs["objective"]][0]
    is_assumed = steps["today_grade"].values == "assumed"
    titles = [f"{k}*" if v else k for k, v in zip(steps["title"].values, is_assumed, strict=True)]
    names = ("step_cost", "step_deaths_averted", "league_ratio", "evidence")
    figures = [steps["coverage_today"].values, steps["coverage"].values[-1]]
    figures += [steps[name].values for name in names]
    rows: list[list[Cell]] = [list(each) for each in zip(titles, *figures, strict=True)]
    later = list(enumerate(steps["intervention"].values))[most:] if most else []
    if len(rest := [at for at, name in later if name in built_in_rows()]) > 1:
        sums = (steps[name].values[rest].sum() for name in names[:2])
        rows = [row for at, row in enumerate(rows) if at not in rest]
        rows.append([f"{len(rest)} more, in the report", "", "", *sums, "", ""])
    columns = [
        Column(f"What {here['place'].item()} buys"),
        *_coverages(here),
        *_amounts(here),
        Column(f"USD a {unit}", "", RATIO),
        Column("Evidence"),
    ]
    notes = ["* Today's coverage is assumed."] if is_assumed.any() else []
    return Table("", columns, rows, notes)


def short_steps_table(here: xr.Dataset) -> Table:
    """One place's best buys: from what coverage to what, and at what cost."""
    table = _steps(here, _MOST_STEPS)
    meaning = ["A DALY is a year of life lost."] if here.attrs["objective"] == "dalys" else []
    return replace(table, notes=[" ".join([*meaning, *table.notes])])


def steps_table(here: xr.Dataset) -> Table:
    """All that one place buys: from what coverage to what, at what cost, and how surely."""
    table, steps = _steps(here), bought(here)
    chances = steps["chance_worth_buying"].values
    notes = [
        "Coverage is of those who need it, under the whole plan. Each step's cost and lives are on "
        "top of the steps above.",
        *words.order_notes(steps),
        "“Worth it” is the chance that it costs less than the threshold of "
        f"{usd(float(here['own_threshold']))} per DALY (a year of life lost, discounted at "
        f"{percent(here.attrs['discount_rate'])}).",
        *table.notes,
    ]
    rows = [[*row, chance] for row, chance in zip(table.rows, chances, strict=True)]
    return Table("", [*table.columns, Column("Worth it", "", SHARE)], rows, [" ".join(notes)])


def years_table(plan: xr.Dataset) -> Table:
    """The extra cost and the lives saved in each year; in a long horizon, in some of them."""
    runs = np.array_split(plan["year"].values, min(plan.sizes["year"], _MOST_YEARS))
    shown = plan.sel(year=[each[-1] for each in runs], statistic="best_estimate")
    amounts = shown["total_cost"].values, shown["total_deaths_averted"].sel(who="all").values
    columns = [Column("Year"), Column("Extra USD", "", AMOUNT), Column("Lives saved", "", PEOPLE)]
    years = map(str, shown["year"].values)
    return Table("", columns, [list(each) for each in zip(years, *amounts, strict=True)])


def places_table(plan: xr.Dataset) -> Table:
    """Where the money goes, most first, and what each place spends most on."""
    spending, lives = plan["spending"].values, plan["deaths_averted"].values[:, -1, -1, 0]
    costs, shares, titles, places = (
        plan[k].values for k in ("step_cost", "step_share", "title", "place")
    )
    rows: list[list[Cell]] = []
    for at in np.argsort(spending, kind="stable")[::-1]:
        names = [titles[each] for each in costs[at].argsort()[::-1] if shares[at, each]]
        rest = [counted(len(names[1:]), "other")] if names[1:] else []
        rows.append(
            [places[at], spending[at], lives[at], " and ".join([*names[:1], *rest]) or "Nothing"]
        )
    columns = [Column(), *_amounts(plan), Column("What it buys, dearest first")]
    return Table("Where the money goes", columns, rows)


def interventions_table(plan: xr.Dataset) -> Table:
    """What several places buy together, dearest first."""
    steps = steps_together(plan)
    keys = ("places", "now", "then", "cost", "lives", "evidence")
    rows: list[list[Cell]] = [
        [each["title"] + ("*" if each["isAssumed"] else ""), *(each[key] for key in keys)]
        for each in steps
    ]
    counts = Column("Places", "", COUNT)
    columns = [Column(), counts, *_coverages(plan), *_amounts(plan), Column("Evidence")]
    note = "Coverage is over the places that buy it."
    if any(each["isAssumed"] for each in steps):
        note += " * Today's is assumed in most of them."
    return Table("What they buy", columns, rows, [note])


def _against_targets(plan: xr.Dataset, rates: dict[str, xr.DataArray]) -> Table:
    """Each target beside today's rate and these; of several places, in how many it is met."""
    is_alone, rows = plan.sizes["location"] == 1, list[list[Cell]]()
    for at in np.flatnonzero(plan["target"].notnull()):
        target = plan["target"].values[at]
        today, *later = (each.values[:, at] for each in (plan["rate_today"], *rates.values()))
        row: list[Cell] = [plan["measure_title"].values[at], f"{target:g}"]
        if is_alone:
            row.append(today[0])
            for (rate,) in later:
                row += [rate, "met" if rate <= target else "no"]
        else:
            row += [f"{(each <= target).sum():,}" for each in (today, *later)]
        rows.append(row)
    year = plan.attrs["target_year"]
    if not is_alone:
        title = (
            f"Targets for {year}: in how many of the {plan.sizes['location']:,} places each is met"
        )
        return Table(title, [Column(), *map(Column, ("Target", "Now", *rates))], rows)
    with_verdicts = (e for heading in rates for e in (Column(heading, "", FIGURE), Column()))
    columns = [Column(), Column("Target"), Column("Now", "", FIGURE), *with_verdicts]
    return Table(f"{plan['place'].item()}'s targets for {year}. {_RATE_UNITS}", columns, rows)


def _planned_rates(plan: xr.Dataset) -> dict[int, xr.DataArray]:
    """The plan's rates in the targets' year and in the last, by year."""
    return {
        plan.attrs["target_year"]: plan["rate_in_target_year"].sel(scenario="plan"),
        int(plan["year"][-1]): plan["rate"].sel(scenario="plan").isel(year=-1),
    }


def short_targets_table(plan: xr.Dataset) -> Table:
    """Whether the plan meets each target, in its year and by the last."""
    table = _against_targets(plan, {str(k): v for k, v in _planned_rates(plan).items()})
    if plan.sizes["location"] > 1:
        return replace(table, title=f"{table.title}, with the plan")
    note = f"Targets are for {plan.attrs['target_year']}. {_RATE_UNITS}"
    return Table("", [Column("Rates with the plan"), *table.columns[1:]], table.rows, [note])


def _on_trend(plan: xr.Dataset, at: int) -> str:
    """When the recent trend meets this measure's target; of several places, in how many in time."""
    years = plan["trend_year"].values[:, at]
    if len(years) > 1:
        return f"{(years <= plan.attrs['target_year']).sum():,}"
    if plan["rate_today"].values[0, at] <= plan["target"].values[at]:
        return "met"
    return "after 2100" if np.isnan(years[0]) else f"{years[0]:.0f}"


def targets_table(plan: xr.Dataset) -> Table:
    """The targets beside the plan, beside buying all, and beside the recent trend."""
    rates = {f"Plan, {year}": each for year, each in _planned_rates(plan).items()}
    at_ceiling = plan["rate"].sel(scenario="everything").isel(year=-1)
    table = _against_targets(plan, rates | {f"Buying all, {int(plan['year'][-1])}": at_ceiling})
    trends = (_on_trend(plan, at) for at in np.flatnonzero(plan["target"].notnull()).tolist())
    rows = [[*row, trend] for row, trend in zip(table.rows, trends, strict=True)]
    is_alone = plan.sizes["location"] == 1
    heading = "Met, on recent trend" if is_alone else f"Recent trend, {plan.attrs['target_year']}"
    return Table(table.title, [*table.columns, Column(heading)], rows, [words.buying_all(plan)])


def buying_tables(plan: xr.Dataset) -> list[Table]:
    """Where the money goes; and what each place buys, or what many buy together."""
    buyers = [at for at, shares in enumerate(plan["step_share"].values) if shares.any()]
    if not buyers:
        return []
    places = [places_table(plan)] if plan.sizes["location"] > 1 else []
    if plan.sizes["location"] > MANY_LOCATIONS:
        return [*places, interventions_table(plan)]
    return [*places, *(steps_table(plan.isel(location=at)) for at in buyers)]


def targets_tables(plan: xr.Dataset) -> list[Table]:
    """The targets of each place, or of many together. The note on them comes once."""
    if (places := plan.sizes["location"]) > MANY_LOCATIONS:
        return [targets_table(plan)]
    *others, last = (targets_table(plan.isel(location=[at])) for at in range(places))
    return [*(replace(each, notes=[]) for each in others), last]
