"""`sweep export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from sweep.cli import options


class ExportFormat(StrEnum):
    VIVARIUM = "vivarium"
    NETCDF = "netcdf"


def export(
    store: options.StorePath,
    format: Annotated[ExportFormat, Option(help="IHME's Parquet tables, or one file.")],
    out: Annotated[Path, Option(metavar="PATH", help="A new folder or file.")],
) -> None:
    """Write the results for other tools."""
    from sweep.store.export import export as write
    from sweep.store.read import open_results

    write(open_results(store), format, out)
    print(f"Wrote {out}")
