"""One self-contained HTML file: no script, and nothing fetched. The advice comes first."""

import hashlib
from pathlib import Path

import xarray as xr

from sweep.analysis import pools
from sweep.analysis.check import remarks_job
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.settings import settings_for
from sweep.analysis.usual import analyse_together
from sweep.display.html import pages
from sweep.display.html.blocks import Block, Box, Chapter, plots
from sweep.display.html.plan_pages import report_suffix
from sweep.display.html.report_frame import write_framed
from sweep.display.html.report_multi_location import overview
from sweep.display.html.report_place import of_place
from sweep.display.html.report_plan import plan_chapters
from sweep.display.plots import plan as figures
from sweep.display.tables.table import Column, Table
from sweep.display.words.plan import answer
from sweep.inputs.assemble.world import short_list
from sweep.store.results import Results

_MEANS = (
    "The plan's figures above are best estimates, at every input's central value. From here on, "
    "figures are means over the draws, which differ a little."
)
_CREDIT = (
    "Below, interventions share the credit for a life, where above it goes to the step that comes "
    "first."
)


def write_report(
    results: Results, out: Path | None = None, is_whole: bool = True, plan: xr.Dataset | None = None
) -> Path:
    """Write the report, and return its path. That of a part of a store has its places' names.

    A `plan` that was chosen for these results leads it, and its answer replaces the usual one.
    """
    path = pages.destination(results, out, part_suffix(results, is_whole) + report_suffix(results))
    analyse_together(results, remarks_job())
    locations = () if pools.is_many(results) else results.config.locations
    parts = [of_place(results.only([each]).holding(), len(locations) > 1) for each in locations]
    if pools.can_pool(results):
        parts.insert(0, overview(results))
    opening: list[Block] = [each for part in parts for each in part.opening]
    chapters = [
        *(each for part in parts for each in part.advice),
        _scenarios(results),
        *(each for part in parts for each in part.chapters),
    ]
    if plan is not None and plan.attrs["is_chosen"]:
        failures = [each for each in opening if isinstance(each, Box) and each.kind == "failure"]
        opening = [*failures, Box(answer(plan))]
        rest = [_MEANS if results.config.uncertainty else None, _CREDIT]
        chapters[:0] = [*_with_plots(plan), Chapter("The rest of this report", rest)]
    return write_framed(
        results,
        path,
        opening,
        chapters,
        cost_caveats(results, settings_for(results)) if results.model.buying else [],
        list(dict.fromkeys(each for part in parts for each in part.warnings)),
        [each for part in parts for each in part.workings],
    )


def _with_plots(plan: xr.Dataset) -> list[Chapter]:
    is_alone = plan.sizes["location"] == 1
    targeted = plan["measure"].values[plan["target"].notnull().values] if is_alone else []
    by_year = plots([figures.lives(plan, None), figures.cost(plan, None)])
    rates = plots(figures.rate(plan.isel(location=0), each) for each in targeted)
    return plan_chapters(plan, by_year, rates)


def part_suffix(results: Results, is_whole: bool) -> str:
    """What sets the name of a page on some locations apart from that on the whole store."""
    if is_whole:
        return ""
    names = "-".join(short_list(results.config.locations))
    return (
        f".{names if len(names.encode()) <= 80 else hashlib.sha256(names.encode()).hexdigest()[:8]}"
    )


def _scenarios(results: Results) -> Chapter:
    held = results.config.scenarios
    rows = [[results.title(name), each.in_words()] for name, each in held.items()]
    has_choices = results.model.interventions or len(held) > 1
    table = Table("", [Column("Scenario"), Column("Meaning")], rows)
    return Chapter("The scenarios", [table if has_choices else None])
