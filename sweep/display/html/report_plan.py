"""A plan's chapters of its report. They need no plotting library, which is slow to load."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from sweep.display.html import pages
from sweep.display.html.blocks import Block, Box, Chapter, Command
from sweep.display.html.plan_pages import report_suffix
from sweep.display.html.report_frame import write_framed
from sweep.display.tables import plan as tables
from sweep.display.tables.wealth import gap_tables
from sweep.display.words import plan as words
from sweep.display.words.wealth import gap_sentences
from sweep.models.interface import Caveat
from sweep.store.results import Results
from sweep.store.shell import quote


def plan_chapters(plan: xr.Dataset, by_year: Block = None, rates: Block = None) -> list[Chapter]:
    """Every table and sentence on the plan, with any plots of its years and its rates."""
    bought = tables.buying_tables(plan)
    sure = [*words.how_sure(plan), *words.cautious_plan(plan), *words.to_check(plan)]
    return [
        Chapter("What to buy", bought),
        Chapter("The plan, year by year", [tables.years_table(plan), by_year] if bought else []),
        Chapter("The poorest and the richest", [*gap_sentences(plan), *gap_tables(plan)]),
        Chapter("The targets", [*tables.targets_tables(plan), rates]),
        Chapter("How sure we are", sure),
    ]


def write_plan_report(results: Results, plan: xr.Dataset, of_costs: Sequence[Caveat]) -> Path:
    """Write the report of the plan alone, beside its store, and return its path."""
    path = pages.destination(results, None, report_suffix(results))
    assert results.path is not None
    more: list[Block] = [
        "To add plots to this report, and an analysis of each scenario and its uncertainty:",
        Command(f"sweep report {quote(results.path.name)}"),
    ]
    opening = [Box(words.answer(plan))]
    return write_framed(results, path, opening, plan_chapters(plan), of_costs, workings=more)
