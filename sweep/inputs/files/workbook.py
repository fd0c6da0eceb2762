"""An Excel workbook's sheets as rows of text, as the person who made it saw them."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

from openpyxl import load_workbook
from openpyxl.utils import get_column_letter, range_boundaries

from sweep.errors import InputError
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files import grids, limits
from sweep.inputs.files.tables import UNREADABLE, TextTable

# When openpyxl streams a sheet it shows neither of these, so they are sought in its XML.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell [^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(
    rb"""<(?:\w+:)?c ([^>]*?)\br=["']([A-Z]+\d+)["']([^>/]*)>\s*<(?:\w+:)?f\b"""
    rb"""(?:[^>]*/>|[^>]*>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]+))?"""
)
_SCAN_BYTES, _OVERLAP_BYTES = 4 * 2**20, 20_000


def sheets(
    name: str, archive: zipfile.ZipFile, file: IO[bytes], reading: grids.Reading
) -> list[TextTable]:
    """The tables in the workbook's sheets that have a header that we know."""
    # Only the sheets are streamed.
    held = (e.file_size for e in archive.infolist() if not e.filename.startswith("xl/worksheets/"))
    limits.require(sum(held), limits.BYTES, name, "bytes once unpacked")
    # Programs that cannot calculate ask Excel to, and store 0 in the meantime.
    is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    found = []
    try:
        # It warns of styles and extensions that it skips.
        with warnings.catch_warnings(action="ignore"):
            every = load_workbook(file, read_only=True, data_only=True).worksheets
            for sheet in every:
                place = name if len(every) == 1 else f"{name}, sheet {sheet.title}"
                if not hasattr(sheet, "_get_source"):
                    raise InputError(
                        f"{name}: this release of openpyxl hides merged cells from us. Save the "
                        "sheet as CSV, upgrade draw-sweeper, or install openpyxl 3.1."
                    )
                tables = grids.from_rows(place, _rows(sheet, is_stale), reading)
                if tables and sheet.sheet_state != "visible":
                    reading.account.note(
                        f"{place} is hidden, but is read. Delete it if it is not meant", WARNED
                    )
                found += tables
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, IndexError, SyntaxError, OSError) as error:
        raise InputError(f"{name} is a damaged workbook ({error}). Save it again.") from None
    return found


def _scan(sheet: Any, is_stale: bool) -> tuple[set[str], set[str]]:
    """A sheet's merged ranges, and its cells whose formulas have no value."""
    merged, unknown, tail = set[str](), set[str](), b""
    with sheet._get_source() as source:
        while data := source.read(_SCAN_BYTES):
            xml = tail + data
            tail = xml[-_OVERLAP_BYTES:]
            merged.update(map(bytes.decode, _MERGED.findall(xml) if b"mergeCell" in xml else ()))
            has_formulas = b"<f" in xml or b":f" in xml
            for before, cell, after, value in _FORMULA.findall(xml) if has_formulas else ():
                is_empty_text = b'"str"' in before + after and not is_stale
                # A match that the end of a block cut short is put right by the next.
                lacks = (is_stale and value == b"0") or not (value or is_empty_text)
                (unknown.add if lacks else unknown.discard)(cell.decode())
    return merged, unknown


def _rows(sheet: Any, is_stale: bool) -> Iterator[list[str]]:
    merged, unknown = _scan(sheet, is_stale)
    # By the row at which a merged cell starts: its column, and its last row.
    starting: dict[int, list[tuple[int, int]]] = {}
    for left, top, _, bottom in map(range_boundaries, merged):
        starting.setdefault(top, []).append((left - 1, bottom))
    spanning: dict[int, tuple[str, int]] = {}
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = list(map(_text, row))
        for at in range(len(cells)) if unknown else ():
            if (cell := f"{get_column_letter(at + 1)}{number}") in unknown:
                cells[at] = (
                    f"{UNREADABLE}cell {cell} is a formula whose value was never stored. Open the "
                    "workbook in Excel or LibreOffice, and save it"
                )
        spanning = {at: each for at, each in spanning.items() if each[1] >= number}
        for at, (value, _) in spanning.items():
            cells += [""] * (at + 1 - len(cells))
            cells[at] = value
        spanning |= {
            at: (cells[at], last) for at, last in starting.get(number, ()) if at < len(cells)
        }
        yield cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    # A cell that shows 60% holds 0.6. A % in quotes is only a label.
    is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    shown = float(f"{100 * value:.15g}") if is_percent else float(value)
    # With an exponent, 1.234 cannot be taken for a thousand and more.
    number = str(int(shown)) if shown.is_integer() else f"{shown:.17e}"
    return f"{number}%" if is_percent else number
