"""`sweep report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sweep.cli import options


def report(
    store: options.StorePath,
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="By default, beside the store.")
    ] = None,
    location: options.Locations = None,
) -> None:
    """Write one self-contained HTML report."""
    from sweep.display.report import write_report
    from sweep.store.read import open_results

    results = open_results(store)
    print(f"Report: {write_report(results.only(location) if location else results, out)}")
