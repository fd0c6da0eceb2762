"""`sweep export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from sweep.cli import options
from sweep.errors import InputError


class ExportFormat(StrEnum):
    VIVARIUM = "vivarium"
    NETCDF = "netcdf"
    XLSX = "xlsx"


def export(
    store: options.StorePath,
    format: Annotated[
        ExportFormat, Option(help="IHME's Parquet tables, one NetCDF file, or a workbook.")
    ],
    out: Annotated[
        Path | None,
        Option(metavar="PATH", help="A new folder or file. A workbook may go beside the store."),
    ] = None,
) -> None:
    """Write the results for other tools."""
    from sweep.store.export import export as write
    from sweep.workflow import opened

    results = opened(store)
    if format == ExportFormat.XLSX:
        from sweep.workbooks import export_workbook

        out = export_workbook(results, out)
    elif out is None:
        raise InputError(f"--format {format} needs a place to write. Give --out.")
    else:
        write(results, format, out)
    print(f"Wrote {out}")
