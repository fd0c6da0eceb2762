"""`sweep run`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from sweep.cli import memory, options
from sweep.cli.heartbeat import heartbeat
from sweep.errors import InputError

if TYPE_CHECKING:
    from sweep.store.results import Results

log = logging.getLogger("sweep")


def run(
    config: options.ConfigName = None,
    location: options.Locations = None,
    model: options.ModelName = None,
    draws: options.DrawCount = None,
    draw_ids: options.DrawIds = None,
    seeds: Annotated[str | None, Option(metavar="N", help="Seeds 0 to N-1.")] = None,
    seed_ids: Annotated[str | None, Option(metavar="A,B", help="Seeds by label.")] = None,
    cohort_size: Annotated[str | None, Option(metavar="N", help="Women per seed.")] = None,
    scenario: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable.")] = None,
    inputs: options.InputFiles = None,
    column: options.Columns = None,
    preset: options.Preset = None,
    settings: options.SetKeys = None,
    method: Annotated[
        str | None, Option(metavar="sample|expected", help="Sample women, or compute expectations.")
    ] = None,
    births: Annotated[bool, Option("--births", help="Also write one record per birth.")] = False,
    children: options.Children = False,
    workers: options.Workers = None,
    cluster: options.ClusterName = None,
    out: Annotated[Path | None, Option(metavar="PATH", help="The store to make or add to.")] = None,
    overwrite: options.Overwrite = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the plan, and stop.")] = False,
    report: options.Report = False,
) -> None:
    """Run a sweep, or finish or extend one, and print its intervals."""
    keys = {
        "locations": location,
        "model": model,
        "draws": options.labels("draw", draws, draw_ids),
        "seeds": options.labels("seed", seeds, seed_ids),
        "cohort_size": cohort_size,
        "scenarios": scenario,
        "inputs": inputs,
        "columns": options.columns(column),
        "preset": preset,
        "method": method,
        "births": births or None,
        "children": children or None,
        "workers": workers,
        "cluster": cluster,
    }
    with heartbeat():
        from sweep.analysis.usual import analyse_together
        from sweep.config.resolve import default_store
        from sweep.execution.describe import describe_plan
        from sweep.workflow import study

        found = study(config, settings or (), **keys)
        out = out or default_store(found.config, config)
        if dry_run:
            found = found.continuing(out, overwrite)
            found.require_runnable()
            print(describe_plan(found.config, found.inputs.sample, out, overwrite=overwrite))
            return
        with found.running(out, overwrite, foresee=analyse_together) as results:
            _print_findings(results, out)
            if report:
                write_pages(results)


def _print_findings(results: "Results", out: Path) -> None:
    from sweep.analysis.pools import is_many
    from sweep.analysis.summary import usual_summaries
    from sweep.analysis.usual import analyse_together
    from sweep.display.terminal.run import run_text

    analyse_together(results)
    summary = usual_summaries(results)[is_many(results)]
    print(run_text(results, summary), f"Store: {out}", sep="\n\n")
    if results.config.births:
        from sweep.store.births import births_folder

        print(f"Birth records: {births_folder(out)}")
    print("More from the store: sweep summary, sweep economics, sweep check", flush=True)
    for warning in summary.warnings:
        log.warning("%s", warning)


def write_pages(results: "Results") -> None:
    """Write the report and any page to explore, and say where they are."""
    from sweep.cli.explore import write_page_to_explore
    from sweep.display.html import pages
    from sweep.display.html.explorer import can_explore

    # The explorer first, so that its arrays are freed before the plotting library is loaded. It
    # links to the report, which therefore must have a place, and is written even if this fails.
    pages.destination(results, None, pages.REPORT)
    try:
        explorer = (
            write_page_to_explore(results, with_report=True) if can_explore(results) else None
        )
    except InputError:
        _write_report(results)
        raise
    try:
        _write_report(results)
    except Exception:
        if explorer:
            # Again, without the link.
            write_page_to_explore(results)
        raise
    if explorer:
        print(f"Explore: {explorer}")


def _write_report(results: "Results") -> None:
    memory.give_back()
    from sweep.display.html.report import write_report

    print(f"Report: {write_report(results)}", flush=True)
