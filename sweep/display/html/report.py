"""One self-contained HTML file: no script, and nothing fetched. The advice comes first."""

import hashlib
from pathlib import Path

import xarray as xr

from sweep.analysis import pools
from sweep.analysis.caveats import in_full
from sweep.analysis.check import remarks_job
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.settings import settings_for
from sweep.analysis.usual import analyse_together
from sweep.builtin import VERSION
from sweep.display.html import pages
from sweep.display.html.blocks import Block, Box, Chapter, Command, Folded
from sweep.display.html.report_multi_location import overview
from sweep.display.html.report_place import of_place
from sweep.display.html.report_plan import with_plan
from sweep.display.tables.table import Column, Table
from sweep.display.terminal.caveats import brief_caveats
from sweep.display.words.command import repeat_command
from sweep.display.words.findings import abbreviations
from sweep.inputs.assemble.world import short_list
from sweep.inputs.terms import terms_notices
from sweep.store.results import Results
from sweep.store.shell import quote
from sweep.store.status import extent

_LIMITS = (
    "These are modelled figures, not observations. The intervals carry the uncertainty of the "
    "inputs, not that of the model's form.",
    "The built-in inputs are second-hand copies of UN and Global Burden of Disease (GBD) "
    "estimates, and many of their intervals are assumed. Sources can differ widely: Nigeria's "
    "maternal deaths are three times as many on the UN's figures as on GBD's.",
)


def write_report(
    results: Results, out: Path | None = None, is_whole: bool = True, plan: xr.Dataset | None = None
) -> Path:
    """Write the report, and return its path. That of a part of a store has its places' names.

    With the `plan` that the results were run for, that leads it.
    """
    path = pages.destination(results, out, ("" if is_whole else _part(results)) + pages.REPORT)
    analyse_together(results, remarks_job())
    locations = () if pools.is_many(results) else results.config.locations
    parts = [of_place(results.only([each]).holding(), len(locations) > 1) for each in locations]
    if pools.can_pool(results):
        parts.insert(0, overview(results))
    if plan is not None:
        parts = with_plan(plan, parts)
    of_costs = cost_caveats(results, settings_for(results)) if results.model.buying else []
    warnings = list(dict.fromkeys(each for part in parts for each in part.warnings))
    chapters = [
        *(each for part in parts for each in part.advice),
        _scenarios(results),
        *(each for part in parts for each in part.chapters),
        Chapter("Limits", [*in_full(results), *(each.in_full for each in of_costs), *_LIMITS]),
        Chapter("Sources and terms of use", terms_notices(results.parameters)),
        Chapter("For analysts", [*(e for part in parts for e in part.workings), _repeat(results)]),
    ]
    caution = Box([*warnings, " ".join(brief_caveats(results, of_costs))], "caution")
    return pages.write_page(
        results,
        path,
        "report.html",
        explorer=pages.link(results, path, pages.EXPLORER),
        abbreviations=abbreviations(results),
        opening=[*(each for part in parts for each in part.opening), caution],
        chapters=[each for each in chapters if any(each.blocks)],
    )


def _part(results: Results) -> str:
    """What sets the report of some locations apart from that of the whole store."""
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


def _repeat(results: Results) -> Block:
    store = quote(results.path.name if results.path else "STORE")
    keys = [[results.title(name), name] for name in results.config.scenarios]
    blocks: list[str | Table | Command] = [
        f"{extent(results.config)}, with draw-sweeper {VERSION}.",
        Command(repeat_command(results.config)),
        "Or from the store alone, which holds the inputs that were used:",
        Command(f"sweep run {store} --out repeat.zarr"),
        Table("", [Column("Scenario"), Column("Its key in files")], keys),
    ]
    if pools.is_many(results):
        blocks += ["For one place's own report:", Command(f"sweep report {store} --location NAME")]
    return Folded("Repeat this run", blocks)
