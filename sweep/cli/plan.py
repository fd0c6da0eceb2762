"""`sweep plan`."""

import logging
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from sweep.builtin import DISCOUNT_RATE
from sweep.cli import options
from sweep.cli.heartbeat import heartbeat
from sweep.planning.defaults import OBJECTIVE, PACE

log = logging.getLogger("sweep")
_FILES = {
    "brief": "Brief",
    "workbook": "Workbook",
    "planner": "Planner",
    "report": "Report",
    "store": "Store",
    "yaml": "To edit or repeat it",
}
_Names = Annotated[
    list[str] | None, Option(metavar="NAMES", help="Interventions, or stages such as newborn.")
]


def plan(
    config: options.ConfigName = None,
    location: options.Locations = None,
    budget: Annotated[
        str | None,
        Option(metavar="USD", help="On top of today's, in the last year, for all places together."),
    ] = None,
    horizon: Annotated[
        str | None, Option(metavar="FIRST-LAST", help="The years; 2027-2032 by default.")
    ] = None,
    pace: Annotated[
        float | None,
        Option(metavar="SHARE", help=f"The most that a lever rises in a year; {PACE} by default."),
    ] = None,
    only: _Names = None,
    without: _Names = None,
    threshold: Annotated[
        str | None, Option(metavar="USD|none", help="Per DALY, past which nothing is bought.")
    ] = None,
    floor: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="The least a place gets: 0.5 is half its share of the budget by births.",
        ),
    ] = None,
    reach_targets: Annotated[
        bool, Option("--reach-targets", help="Buy what meets the targets, in place of a budget.")
    ] = False,
    objective: Annotated[
        str | None, Option(metavar="NAME", help=f"dalys or deaths; {OBJECTIVE} by default.")
    ] = None,
    count: options.Count = None,
    cost: Annotated[
        list[str] | None, Option(metavar="NAME=USD", help="The whole cost of a case. Repeatable.")
    ] = None,
    discount_rate: Annotated[
        float | None, Option(metavar="R", help=f"For years of life; {DISCOUNT_RATE} by default.")
    ] = None,
    draws: options.DrawCount = None,
    draw_ids: options.DrawIds = None,
    inputs: options.InputFiles = None,
    column: options.Columns = None,
    settings: options.SetKeys = None,
    workers: options.Workers = None,
    cluster: options.ClusterName = None,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="The store; its YAML goes beside it.")
    ] = None,
    overwrite: options.Overwrite = False,
    report: Annotated[
        bool, Option("--report", help="Add plots and every scenario to the report. Slower.")
    ] = False,
    format: options.OutputFormat = options.Format.TABLE,
) -> None:
    """Find the best use of a budget, and write its brief, workbook and planner."""
    keys = {
        "locations": location,
        "horizon": horizon,
        "draws": options.labels("draw", draws, draw_ids),
        "inputs": inputs,
        "columns": options.columns(column),
        "workers": workers,
        "cluster": cluster,
    }
    with heartbeat():
        from sweep.analysis.pools import MANY_LOCATIONS
        from sweep.analysis.precision import warnings
        from sweep.config.resolve import workbook_named
        from sweep.display.rows import machine_text, plan_rows
        from sweep.display.terminal.plan import closing_text, plan_text
        from sweep.plan_files import write_all
        from sweep.planning.asked import asked_for
        from sweep.planning.files import destination
        from sweep.planning.run import carried_out, propose
        from sweep.planning.settings import SIZES

        if budget and config and config.lower() in SIZES:
            # `--budget 25 million`, without quotes.
            budget, config = f"{budget} {config}", None
        asked = asked_for(
            workbook_named(config, settings or (), inputs),
            budget=budget,
            pace=pace,
            only=only or None,
            without=without or None,
            threshold=threshold,
            floor=floor,
            reach_targets=reach_targets or None,
            objective=objective,
            count=count or None,
            unit_costs=options.pairs("--cost", cost),
            discount_rate=discount_rate,
        )
        found, proposal = propose(config, settings or (), keys, asked)
        kept = destination(found.config, proposal.places, asked, out, overwrite)
        is_table = format == options.Format.TABLE
        shows_chances = not is_table or len(proposal.places) <= MANY_LOCATIONS
        with carried_out(found, proposal, kept, overwrite, with_chances=shows_chances) as done:
            if is_table:
                print(plan_text(done.plan), end="\n\n")
            else:
                print(machine_text(plan_rows(done.plan), format), flush=True)
            # Beside CSV or JSON, all else goes to the standard error.
            say = partial(print, flush=True) if is_table else partial(log.info, "%s")
            say(closing_text(done.results, done.of_costs))
            for warning in warnings(done.results.config, {}):
                log.warning("%s", warning)
            written = write_all(done, with_plots=report)
    paths = written.paths | {"store": kept.store, "yaml": kept.yaml}
    say("".join(f"\n{title}: {paths[kind]}" for kind, title in _FILES.items() if kind in paths))
    written.require_all()
