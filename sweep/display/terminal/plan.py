"""What `sweep plan` prints. It keeps to one screen where it can, since the files have the rest."""

from collections.abc import Sequence

import xarray as xr

from sweep.analysis.brief import assumed_figures
from sweep.display.tables import plan as tables
from sweep.display.tables.table import Column, Table
from sweep.display.terminal import text
from sweep.display.terminal.caveats import brief_caveats
from sweep.display.words import plan as words
from sweep.display.words.wealth import gap_sentences
from sweep.inputs.explain.notes import dataset_line
from sweep.models.interface import Caveat
from sweep.store.results import Results

# Up to so many places have a table of steps each.
_MOST_APART = 2
_MOST_PLACES, _MOST_SHARED_STEPS = 9, 5


def closing_text(results: Results, of_costs: Sequence[Caveat]) -> str:
    """The data and the weightiest caveats."""
    return text.paragraphs(
        [" ".join([dataset_line(results.places), *brief_caveats(results, of_costs)])]
    )


def _first(table: Table, most: int) -> Table:
    """The table's first rows, with its title as their heading. The report has the rest."""
    rows, columns = list(table.rows), [Column(table.title), *table.columns[1:]]
    if (more := len(rows) - most) > 1:
        rows[most:] = [[f"{more:,} more, in the report", *[""] * len(columns[1:])]]
    return Table("", columns, rows, table.notes)


def _bought(plan: xr.Dataset) -> list[Table]:
    buyers = [at for at, shares in enumerate(plan["step_share"].values) if shares.any()]
    if not buyers:
        return []
    places = [_first(tables.places_table(plan), _MOST_PLACES)] if plan.sizes["location"] > 1 else []
    if plan.sizes["location"] > _MOST_APART:
        return [*places, _first(tables.interventions_table(plan), _MOST_SHARED_STEPS)]
    return [*places, *(tables.short_steps_table(plan.isel(location=at)) for at in buyers)]


def _to_check(plan: xr.Dataset) -> list[str]:
    """The assumed figures, each with its flag or row. Where the rows go is said once."""
    lines, for_rows = list[str](), ""
    settings = plan["doubt_setting"].values[plan["doubt_is_assumed"].values]
    for n, (figure, setting) in enumerate(zip(assumed_figures(plan), settings, strict=True), 1):
        where, _, line = setting.rpartition(": ")
        lines += [f"{n}. {figure}.", f"   {line}"]
        for_rows = f"Rows go {where}" if where else for_rows
    return [words.TO_CHECK, *lines, for_rows] if lines else []


def plan_text(plan: xr.Dataset) -> str:
    """The answer, what to buy, the targets, and what to check first."""
    return text.blocks(
        [
            [*words.answer(plan, in_full=False), *words.how_sure(plan)],
            *_bought(plan),
            tables.short_targets_table(plan),
            gap_sentences(plan),
            _to_check(plan),
        ]
    )
