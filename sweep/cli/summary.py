"""`sweep summary`."""

import logging
from typing import Annotated

from typer import Option

from sweep.cli import options

log = logging.getLogger("sweep")


def summary(
    store: options.StorePath,
    by: Annotated[list[str] | None, Option(metavar="STRATUM", help="Repeatable.")] = None,
    versus: Annotated[
        str | None, Option(metavar="SCENARIO", help="Give the amounts averted against this one.")
    ] = None,
    per: Annotated[
        float | None, Option(metavar="N", help="Per N pregnancies (open cohort: woman-years).")
    ] = None,
    format: options.FormatOrWorkbook = options.ResultFormat.TABLE,
    partial: options.Partial = False,
    pool: Annotated[
        str | None, Option(metavar="all|region|income", help="Add up the locations, by group.")
    ] = None,
    out: options.WorkbookPath = None,
) -> None:
    """Print national figures per year, with 95% intervals."""
    from sweep.analysis.credit import cautions
    from sweep.analysis.pools import is_many
    from sweep.analysis.summary import summarize
    from sweep.display.rows import machine_text, summary_rows, with_dataset
    from sweep.display.terminal.caveats import closing
    from sweep.display.terminal.summary import summary_text
    from sweep.workflow import opened

    options.require_workbook(format, out)
    results = opened(store, partial=partial)
    strata = [name.strip() for given in by or () for name in given.split(",")]
    as_one = is_many(results) and pool is None and format == options.ResultFormat.TABLE
    found = summarize(results, versus, strata, per, "all" if as_one else pool)
    if format == options.ResultFormat.TABLE:
        print(summary_text(results, found, with_ranking=as_one), flush=True)
    elif format == options.ResultFormat.XLSX:
        from sweep.workbooks import destination, write_analyses

        print(f"Wrote {write_analyses(destination(results, out, '.summary.xlsx'), results, found)}")
    else:
        intervals = found.totals if found.averted is None else found.averted
        print(machine_text(with_dataset(summary_rows(intervals), results), format), flush=True)
        log.info("%s", "\n".join([*cautions(results), *closing(results)]))
    for warning in found.warnings:
        log.warning("%s", warning)
