"""`sweep drivers`."""

import logging
from typing import Annotated

from typer import Option

from sweep.cli import options

log = logging.getLogger("sweep")


def drivers(
    store: options.StorePath,
    measure: Annotated[str, Option(metavar="NAME", help="A measure of the summary.")] = "dalys",
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="By default, the one that the report explains.")
    ] = None,
    versus: Annotated[str | None, Option(metavar="NAME", help="baseline by default.")] = None,
    format: options.OutputFormat = options.Format.TABLE,
) -> None:
    """Rank the parameters by their share of the variance in an amount averted."""
    from sweep.analysis import drivers as analysis
    from sweep.display.rows import machine_text, with_dataset
    from sweep.display.tables.drivers import drivers_table
    from sweep.display.terminal.text import blocks
    from sweep.inputs.explain.notes import dataset_notes
    from sweep.workflow import opened

    results = opened(store)
    found = analysis.by_location(results, measure, scenario, versus)
    if format == options.Format.TABLE:
        tables = [drivers_table(results, *each) for each in found.items()]
        print(blocks([*tables, dataset_notes(results.places)]))
    else:
        print(machine_text(with_dataset(analysis.as_rows(found), results), format), flush=True)
        for location, each in found.items():
            log.info("%s: %s", location, each.note)
