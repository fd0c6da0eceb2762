"""Recognise a file by its content, and open it within the limits."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from sweep.errors import InputError
from sweep.inputs import limits, tables, text
from sweep.inputs.tables import IsHeader, Table

Kind = Literal["tables", "hdf5", "netcdf3", "zarr"]
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel file. Save it as .xlsx or .csv",
    b"PAR1": "a Parquet file. Save it as .csv",
    b"%PDF": "a PDF. Copy its figures into a spreadsheet",
}


def kind_of(path: Path) -> Kind:
    """Which family of formats a path holds."""
    if path.is_dir():
        if any((path / name).is_file() for name in ("zarr.json", ".zgroup")):
            return "zarr"
        raise InputError(f"{path} is a folder, and not a Zarr dataset. Name the files in it.")
    start = read_bytes(path, limits.BYTES, first=8)
    if start.startswith(b"\x89HDF"):
        return "hdf5"
    return "netcdf3" if start[:4] in (b"CDF\x01", b"CDF\x02") else "tables"


def read_bytes(path: Path, limit: int, first: int | None = None) -> bytes:
    """A file's content, or its first bytes."""
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Check the path.")
        limits.require(path.stat().st_size, limit, path, "bytes")
        with path.open("rb") as file:
            return file.read(first)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read_tables(path: Path, is_header: IsHeader) -> list[Table]:
    """The tables of a text file, a workbook or an archive of those, that have a known header."""
    data = read_bytes(path, limits.BYTES)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.BYTES + 1)
            limits.require(len(data), limits.BYTES, path, "bytes once unpacked")
        found = list(_tables(str(path), data, is_header, unpack=True))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path} cannot be unpacked ({error}). Download or save it again."
        ) from None
    if found:
        return found
    for start, remedy in _NOT_TABLES.items():
        if data.startswith(start):
            raise InputError(f"{path} is {remedy}.")
    first_line = text.decode(data[:400]).strip().partition("\n")[0].strip()[:70]
    seen = f" It begins '{first_line}'." if first_line.isprintable() and first_line else ""
    raise InputError(
        f"{path} is {'in no format that we read' if data.strip() else 'empty'}.{seen} Give a "
        "table with the columns `parameter` and `mean`, a GBD Results export, draws, a UN "
        "World Population Prospects file, or a download from the World Bank, WHO or UNICEF."
    )


def _tables(name: str, data: bytes, is_header: IsHeader, unpack: bool) -> Iterator[Table]:
    if not data.startswith(b"PK\x03\x04"):
        if (table := tables.from_text(name, text.decode(data), is_header)) is not None:
            yield table
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        limits.require(len(members), limits.FILES_IN_ARCHIVE, name, "files")
        # zipfile never gives more than the size that a member declares.
        size = sum(member.file_size for member in members)
        limits.require(size, limits.BYTES, name, "bytes once unpacked")
        if "xl/workbook.xml" in archive.namelist():
            if unpack:
                yield from _sheets(name, data, is_header)
            return
        parts: list[Table] = []
        for member in members if unpack else ():
            if not member.is_dir() and not member.filename.startswith("__MACOSX"):
                with archive.open(member) as file:
                    content = file.read(member.file_size)
                parts += _tables(f"{name} ({member.filename})", content, is_header, unpack=False)
        yield from tables.joined(name, parts)


def _sheets(name: str, data: bytes, is_header: IsHeader) -> Iterator[Table]:
    from openpyxl import load_workbook

    try:
        # It warns of styles and extensions that it skips.
        with warnings.catch_warnings(action="ignore"):
            sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            found = []
            for sheet in sheets:
                sheet.reset_dimensions()
                rows = (list(map(_cell, row)) for row in sheet.iter_rows(values_only=True))
                place = name if len(sheets) == 1 else f"{name}, sheet {sheet.title}"
                found.append(tables.from_rows(place, rows, is_header))
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, IndexError, SyntaxError, OSError) as error:
        raise InputError(f"{name} is a damaged workbook ({error}). Save it again.") from None
    yield from (table for table in found if table is not None)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        # With an exponent, 1.234 cannot be taken for a thousand and more.
        return str(int(value)) if value.is_integer() else f"{value:.17e}"
    return "" if value is None else str(value)
