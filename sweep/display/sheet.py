"""A table as a spreadsheet, whose cells hold numbers with formats."""

import math

import numpy as np
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from sweep.display.tables.table import AtLeast, Cell, Table

_ENDS = ("lower end of 95% interval", "upper end of 95% interval")


def write_table(sheet: Worksheet, table: Table) -> None:
    """Fill an empty sheet with the table. An interval takes three columns."""

    def put(row: int, column: int, value: Cell, form: str = "General", bold: bool = False) -> None:
        cell = sheet.cell(row, column)
        if isinstance(value, str):
            # Users' text is never a formula.
            cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", value), "s"
        elif value is not None and math.isfinite(value):
            cell.value, cell.number_format = float(value), form
        cell.font = Font(bold=bold)

    put(1, 1, table.title, bold=True)
    first = 1
    for at, column in enumerate(table.columns):
        headings = [column.heading, *(_ENDS if table.has_intervals(at) else ())]
        for offset, heading in enumerate(headings):
            put(2, first + offset, heading, bold=True)
            cell = sheet.cell(2, first + offset)
            cell.alignment = Alignment(wrap_text=True)
            sheet.column_dimensions[cell.column_letter].width = 16 if column.style else 36
        for number, row in ((n, each) for n, each in enumerate(table.rows, 3) if len(each) > at):
            form, value = column.style.in_sheet if column.style else "General", row[at]
            form = f'"≥"{form}' if isinstance(value, AtLeast) else form
            for offset, each in enumerate(value if isinstance(value, np.ndarray) else [value]):
                put(number, first + offset, each, form, bold=len(row) == 1)
        first += len(headings)
    for number, note in enumerate(table.notes, len(table.rows) + 4):
        put(number, 1, note)
