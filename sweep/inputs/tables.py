"""A table of text cells that knows its rows' numbers, so that a message can name them."""

import csv
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.errors import InputError, listing, sentence
from sweep.inputs import limits, text
from sweep.inputs.names import key

Column = NDArray[Any]
# Whether a row, as `key` spells its cells, is the header of a format that we read.
IsHeader = Callable[[Sequence[str]], bool]
_MOST_TITLE_ROWS = 40


@dataclass(frozen=True)
class Table:
    """Columns by their header's `key`."""

    name: str
    # Every row of the file, whichever are selected.
    columns: dict[str, Column]
    selected: NDArray[np.intp]
    # Where each row is: its file, and its number there.
    files: Column
    row_numbers: NDArray[np.intp]
    # Whether 1.234 is one and a bit, unless another number of the file proves otherwise.
    decimal_point: bool = True

    def __len__(self) -> int:
        return len(self.selected)

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has."""
        return next((name for name in names if name in self.columns), None)

    def where(self, keep: Any) -> Self:
        """The rows of a mask."""
        return replace(self, selected=self.selected[np.asarray(keep, dtype=bool)])

    def place(self, position: int) -> str:
        """`figures.csv, row 12`, as a spreadsheet numbers it."""
        row = self.selected[position]
        return f"{self.files[row]}, row {self.row_numbers[row]}"

    def read(self, column: str | None, parse: Callable[[str], Any] = str) -> Column:
        """Each cell, stripped and parsed. An absent column is blank."""
        if column not in self.columns:
            blank = np.empty(len(self), object)
            blank.fill(parse(""))
            return blank
        return self._parse(column, self.columns[column][self.selected], parse)

    def among(self, column: str | None, test: Callable[[str], bool]) -> Self:
        """The rows whose cell passes a test."""
        return self.where(self.read(column, test))

    def distinct(self, column: str | None) -> list[str]:
        """The column's values, in order of appearance."""
        return [each for each in pd.unique(self.read(column)) if each]

    def numbers(self, *columns: str) -> NDArray[np.float64]:
        """[row, column], with NaN for a blank. Together they decide the decimal mark."""
        present = [name for name in columns if name in self.columns]
        mark = self._decimal_mark(present)
        values = np.full((len(self), len(columns)), np.nan)
        for position, name in enumerate(columns):
            if name in self.columns:
                values[:, position] = self._numbers(name, mark)
        return values

    def _numbers(self, column: str, mark: str | None) -> Column:
        cells = self.columns[column][self.selected]
        try:
            plain = np.where(cells == "", "nan", cells).astype(float)
            if mark == "." and not np.isinf(plain).any():
                return plain
        except ValueError:
            pass
        return self._parse(column, cells, lambda cell: text.number(cell, mark))

    def _decimal_mark(self, columns: Sequence[str]) -> str | None:
        commas = any("," in "".join(self.columns[name]) for name in columns)
        if self.decimal_point and not commas:
            return "."
        # A few thousand numbers settle it; a cell that proves its own mark needs no help.
        sample = (cell for name in columns for cell in self.columns[name][:5000])
        marks = set(map(text.decimal_mark, sample)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def _parse(self, column: str, cells: Column, parse: Callable[[str], Any]) -> Column:
        codes, distinct = pd.factorize(cells)
        parsed = np.empty(len(distinct), object)
        for code, cell in enumerate(distinct):
            try:
                parsed[code] = parse(cell.strip())
            except ValueError as error:
                place = self.place(int(np.argmax(codes == code)))
                raise InputError(sentence(f"{place}, column {column}: {error}")) from None
        return parsed[codes]


def from_text(name: str, content: str, is_header: IsHeader) -> Table | None:
    """Comma, semicolon, tab or bar separated; None if no row near the top is a header."""
    content = content.replace("\r\n", "\n").replace("\r", "\n")
    limits.require(content.count("\n"), limits.ROWS, name, "rows")
    top = content[: 2**20].split("\n")[:_MOST_TITLE_ROWS]
    for number, line in enumerate(top):
        for delimiter in ",;\t|":
            cells = [key(cell) for cell in line.split(delimiter)]
            if is_header(cells):
                body = content.split("\n", number)[-1]
                grid = _split(name, body, delimiter)
                return _table(name, grid, number + 1, decimal_point=delimiter != ";")
    return None


def from_rows(name: str, rows: Iterable[Sequence[str]], is_header: IsHeader) -> Table | None:
    """A spreadsheet's rows; None if no row near the top is a header."""
    remaining, above = iter(rows), list[str]()
    for number, row in zip(range(_MOST_TITLE_ROWS), remaining, strict=False):
        header, above = _with_years_above(list(row), above), list(row)
        if is_header([key(cell) for cell in header]):
            grid, width = [header], len(header)
            for cells in remaining:
                grid.append(list(cells))
                width = max(width, len(cells))
                limits.require(len(grid), limits.SHEET_ROWS, name, "rows")
                limits.require(len(grid) * width, limits.CELLS, name, "cells")
            padded = [[*row, *[""] * (width - len(row))] for row in grid]
            return _table(name, np.array(padded, dtype=object), number + 1, decimal_point=True)
    return None


def _with_years_above(row: list[str], above: list[str]) -> list[str]:
    """UNICEF's header has two rows: the years stand above its blank cells."""
    return [
        upper if not cell and re.fullmatch(r"\d{4}", upper) else cell
        for cell, upper in zip_longest(row, above, fillvalue="")
    ]


def joined(name: str, parts: Sequence[Table]) -> list[Table]:
    """One table for each header: a large download comes in parts, cut anywhere."""
    alike = defaultdict(list)
    for part in parts:
        alike[*part.columns, part.decimal_point].append(part)
    return [same[0] if len(same) == 1 else _end_to_end(name, same) for same in alike.values()]


def _end_to_end(name: str, parts: Sequence[Table]) -> Table:
    columns = {
        each: np.concatenate([p.columns[each][p.selected] for p in parts])
        for each in parts[0].columns
    }
    files = np.concatenate([p.files[p.selected] for p in parts])
    numbers = np.concatenate([p.row_numbers[p.selected] for p in parts])
    limits.require(len(files), limits.ROWS, name, "rows")
    return Table(name, columns, np.arange(len(files)), files, numbers, parts[0].decimal_point)


def _split(name: str, body: str, delimiter: str) -> Column:
    lines = body.split("\n")
    width = 1 + max(line.count(delimiter) for line in lines)
    limits.require(width, limits.TABLE_COLUMNS, name, "columns")
    limits.require(width * len(lines), limits.CELLS, name, "cells")
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO(body.encode(errors="replace")),
                sep=delimiter,
                header=None,
                names=range(width),
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                quoting=csv.QUOTE_MINIMAL,
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        reason = re.sub(r"^.*C error: ", "", str(error).strip())
        raise InputError(f"{name} has a broken row ({reason}). Check its quotes.") from None
    return np.asarray(frame.to_numpy())


def _table(name: str, grid: Column, header_row: int, decimal_point: bool) -> Table:
    header, body = [key(cell) for cell in grid[0]], grid[1:]
    if "obs_value" in header:
        # SDMX follows a column of codes, `SEX`, with one of their labels, `Sex`.
        header = [
            f"{each}_label" if each and each == before else each
            for before, each in pairwise(["", *header])
        ]
    if repeated := {each for each in header if each and header.count(each) > 1}:
        raise InputError(f"{name} has two columns named {listing(sorted(repeated))}. Keep one.")
    columns = {each: body[:, position] for position, each in enumerate(header) if each}
    keep = np.zeros(len(body), dtype=bool)
    for cells in columns.values():
        unknown = np.flatnonzero(~keep)
        keep[unknown] = [bool(cell.strip()) for cell in cells[unknown]]
    # Files that were joined end to end repeat their header.
    first = next(position for position, each in enumerate(header) if each)
    keep &= body[:, first] != grid[0, first]
    files, numbers = (
        np.broadcast_to(np.array(name, object), len(body)),
        header_row + 1 + np.arange(len(body)),
    )
    table = Table(name, columns, np.flatnonzero(keep), files, numbers, decimal_point)
    beyond = body[table.selected, max(i for i, each in enumerate(header) if each) + 1 :]
    for position in np.flatnonzero((beyond != "").any(axis=1)).tolist():
        if "".join(beyond[position]).strip():
            raise InputError(
                f"{table.place(position)} has more cells than the header. Put quotes around "
                "a name or number that has a comma in it."
            )
    return table
