"""The sheets of a plan's workbook that are only to read."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from sweep.analysis.pools import MANY_LOCATIONS
from sweep.display.sheet import Sheet
from sweep.display.tables import plan as tables
from sweep.display.tables.summary import LATER_DEATHS_TITLE
from sweep.display.tables.table import (
    AMOUNT,
    COUNT,
    PEOPLE,
    PLAIN,
    RATIO,
    SHARE,
    Block,
    Cell,
    Column,
    Table,
)
from sweep.display.tables.wealth import gap_tables
from sweep.display.words import plan as words
from sweep.display.words.advice import UNITS
from sweep.display.words.numbers import with_and
from sweep.display.words.wealth import gap_sentences
from sweep.inputs.workbook.figures import cause_title
from sweep.interventions.portfolio import CAUSES

_HOW_TO_USE = (
    "To bring your own figures, change the yellow cells in the sheets Coverage, Inputs and "
    "Choices, save the workbook, and give it back to draw-sweeper as an input. Only the cells that "
    "you change count as yours. Nothing here is worked out again until then."
)


def _years_table(plan: xr.Dataset) -> Table:
    lives, costs = plan["total_deaths_averted"].sel(who="all").values, plan["total_cost"].values
    in_all = plan["horizon_deaths_averted"].sel(who="all").values, plan["horizon_cost"].values
    rows: list[list[Cell]] = [
        [year, *figures]
        for year, *figures in zip(plan["year"].values.tolist(), lives, costs, strict=True)
    ]
    columns = [
        Column("Year"),
        Column("Lives saved", "", PEOPLE),
        Column("Extra cost", "USD", COUNT),
    ]
    note = (
        f"Each figure is the best estimate. The intervals are from {plan.attrs['draws']:,} draws."
    )
    return Table("Year by year", columns, [*rows, ["All years", *in_all]], [note])


def _with_numbers(table: Table) -> Table:
    """The table with numbers in place of any that it writes as text, after the first column."""

    def of_cell(cell: Cell) -> Cell:
        is_number = isinstance(cell, str) and re.fullmatch(r"[\d,]+(\.\d+)?", cell)
        return float(str(cell).replace(",", "")) if is_number else cell

    return replace(table, rows=[[first, *map(of_cell, rest)] for first, *rest in table.rows])


def plan_sheet(plan: xr.Dataset, scenario_title: str) -> Sheet:
    """The answer, what to buy, each year's totals, the targets, and how sure we are."""
    effects: list[Block] = [_years_table(plan), gap_sentences(plan), *gap_tables(plan)]
    effects += map(_with_numbers, tables.targets_tables(plan))
    where = f"for {words.subject(plan)}, {words.span(plan)}"
    if not plan.attrs["is_chosen"]:
        opening = (
            "This scenario was given, and not chosen for a budget. Its figures are against today's "
            "coverage, so a minus sign is lives lost or money saved. The sheet Coverage marks all "
            f"that it raises or cuts. The reading of the evidence is {plan.attrs['evidence']}."
        )
        return Sheet("Plan", f"“{scenario_title}” {where}", [[opening], [_HOW_TO_USE], *effects])
    effects.append([*words.how_sure(plan), *words.cautious_plan(plan)])
    effects.append(words.to_check(plan) or None)
    bought = tables.buying_tables(plan)
    # The list of many places would hide all that follows it.
    last = bought[:1] if plan.sizes["location"] > MANY_LOCATIONS else []
    blocks = [words.answer(plan), [_HOW_TO_USE], *bought[len(last) :], *effects, *last]
    return Sheet("Plan", f"A plan {where}", blocks)


def _by_year(plan: xr.Dataset, column: Column) -> list[Column]:
    return [column._replace(title=str(each)) for each in (*plan["year"].values, "All years")]


def _with_totals(by_year: np.ndarray) -> list[list[float]]:
    return list(np.column_stack([by_year, by_year.sum(axis=1)]).tolist())


def deaths_sheet(plan: xr.Dataset, parts: xr.Dataset) -> Sheet:
    """Deaths averted by place, intervention, cause and year. `parts` is the plan's breakdown."""
    places, titles = (
        plan["place"].values.tolist(),
        [*plan["title"].values.tolist(), LATER_DEATHS_TITLE],
    )
    causes = [(who.capitalize(), cause_title(e)) for who, each in CAUSES.items() for e in each]
    lines = zip(
        parts["position"].values.tolist(), _with_totals(parts["deaths_averted"].values), strict=True
    )
    rows: list[list[Cell]] = [
        [places[place], titles[intervention], *causes[cause], *deaths]
        for (place, intervention, cause), deaths in lines
    ]
    columns = [*map(Column, ("Place", "Intervention", "Whose deaths", "Cause"))]
    note = (
        "Best estimates, against today's coverage. The rows add up to all the deaths averted: "
        "interventions that act on one cause share the credit, so their figures differ from the "
        "league's, where the first step takes most. A baby who is saved may die later, which has "
        "rows of its own, with a minus sign."
    )
    if (counted := plan.attrs["counted"].split("+")) != list(CAUSES):
        note += f" The plan's own totals count only {with_and(counted)}."
    table = Table("", [*columns, *_by_year(plan, Column("", "", PEOPLE))], rows, [note])
    return Sheet("Deaths averted", "Deaths averted, by intervention, cause and year", [table], 2)


def costs_sheet(plan: xr.Dataset, parts: xr.Dataset) -> Sheet:
    """The extra cost by place, intervention and year. `parts` is the plan's breakdown."""
    places, titles, usd = (e.values for e in (plan["place"], plan["title"], parts["cost"]))
    has_cost = (np.abs(usd) > 1e-6).any(axis=-1)
    lines = zip(np.argwhere(has_cost).tolist(), _with_totals(usd[has_cost]), strict=True)
    rows: list[list[Cell]] = [[places[place], titles[at], *costs] for (place, at), costs in lines]
    columns = [Column("Place"), Column("Intervention"), *_by_year(plan, Column("", "USD", COUNT))]
    note = (
        "Best estimates, on top of today's coverage, with any start-up. Each row is what that "
        "intervention itself costs. So it grows when the care that it is given within reaches more "
        "people, though in the league that cost falls to the step that widens the reach."
    )
    return Sheet(
        "Costs", "Extra cost, by intervention and year", [Table("", columns, rows, [note])], 2
    )


def league_sheet(plan: xr.Dataset) -> Sheet:
    """Every step of every place, bought or not, in order."""
    year, unit = int(plan["year"][-1]), UNITS[plan.attrs["objective"]][0]
    columns = {
        "league_rank": Column("Rank", "", PLAIN),
        "league_ratio": Column(f"Cost of a {unit} averted", "USD", RATIO),
        "league_cost": Column(f"Whole step's cost in {year}", "USD", COUNT),
        "league_deaths_averted": Column(f"Whole step's lives saved in {year}", "", PEOPLE),
        "step_share": Column("Share of the step in the plan", "", SHARE),
        "step_cost": Column(f"Plan's cost in {year}", "USD", COUNT),
        "step_deaths_averted": Column(f"Plan's lives saved in {year}", "", PEOPLE),
        "own_threshold": Column("Threshold", "USD per DALY", AMOUNT),
        "chance_worth_buying": Column("Chance that it is worth buying", "", SHARE),
        "evidence": Column("Evidence"),
    }
    if plan["chance_worth_buying"].isnull().all():
        del columns["chance_worth_buying"]
    rank = plan["league_rank"].values
    place, step = np.nonzero(~np.isnan(rank))
    order = np.lexsort((rank[place, step], place))
    figures = (plan[k].broadcast_like(plan["league_rank"]) for k in ("place", "title", *columns))
    cells = (each.values[place[order], step[order]].tolist() for each in figures)
    note = (
        "A step raises one intervention as far as it can go. Each step's cost and lives are on top "
        "of the steps that rank before it in that place. A DALY is a disability-adjusted life year."
    )
    headings = [Column("Place"), Column("Intervention"), *columns.values()]
    table = Table("", headings, list(zip(*cells, strict=True)), [note])
    return Sheet("League", "The league: every step, best buy first", [table], 2)
