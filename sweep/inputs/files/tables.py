"""A table of text cells that knows its rows' numbers, so that a message can name them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.errors import InputError, sentence
from sweep.inputs.explain.account import QUIET, Account
from sweep.inputs.files import text

Column = NDArray[Any]
# Starts a cell whose value is not known, and is followed by the reason.
UNREADABLE = "\0"
ONE_TABLE = "Give each table a sheet or a file of its own"


@dataclass(frozen=True)
class TextTable:
    """Columns by their header's `key`. Rows leave it only for a reason, which its account keeps."""

    name: str
    # Every row of the file, whichever are selected.
    columns: dict[str, Column]
    # The header as it was written, and the rows above it that are not blank.
    titles: Mapping[str, str]
    rows_above: Sequence[Sequence[str]]
    selected: NDArray[np.intp]
    # Where each row is: its file, and its number there.
    files: Column
    row_numbers: NDArray[np.intp]
    # Whether 1.234 is one and a bit, unless another number of the file proves otherwise.
    decimal_point: bool
    account: Account
    # The columns that have been read.
    seen: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.selected)

    @property
    def above(self) -> list[str]:
        """The lines of text above the header."""
        return [" ".join(filter(None, row)) for row in self.rows_above]

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has."""
        return next((name for name in names if name in self.columns), None)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """The table with other keys for some columns."""
        columns = {names.get(name, name): each for name, each in self.columns.items()}
        titles = {names.get(name, name): each for name, each in self.titles.items()}
        return replace(self, columns=columns, titles=titles)

    def with_column(self, name: str, cells: Column) -> Self:
        """The table with these cells, one for each selected row, in a new or existing column."""
        column = np.array(self.columns.get(name, np.full(len(self.files), "")), object)
        column[self.selected] = cells
        titles = {name: name, **self.titles}
        self.seen.add(name)
        return replace(self, columns=self.columns | {name: column}, titles=titles)

    def part(self, mask: Any) -> Self:
        """Some rows. The caller deals with the others too."""
        return replace(self, selected=self.selected[np.asarray(mask, dtype=bool)])

    def keep(self, mask: Any, reason: str, level: int = QUIET, by: str | None = None) -> Self:
        """Some rows, with the others set aside. The column `by` shows why."""
        if len(others := self.part(~np.asarray(mask, dtype=bool))):
            self.account.set_aside(len(others), others.place(0), reason, level, others.distinct(by))
        return self.part(mask)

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
        self.seen.add(column)
        return self._parse(column, self.columns[column][self.selected], parse)

    def distinct(self, column: str | None) -> list[str]:
        """The column's values, in order of appearance."""
        return [each for each in pd.unique(self.read(column)) if each]

    def numbers(self, *columns: str, signs: bool = False) -> NDArray[np.float64]:
        """Numbers by [row, column], with NaN for a blank. The columns share a decimal mark.

        With `signs`, a number may end in % or ‰, which the caller must apply.
        """
        present = [name for name in columns if name in self.columns]
        mark = self._decimal_mark(present)
        values = np.full((len(self), len(columns)), np.nan)
        for position, name in enumerate(columns):
            if name in self.columns:
                values[:, position] = self._numbers(name, mark, signs)
        self.seen.update(present)
        return values

    def _numbers(self, column: str, mark: str | None, signs: bool) -> Column:
        cells = self.columns[column][self.selected]
        try:
            plain = np.where(cells == "", "nan", cells).astype(float)
            if mark == "." and not np.isinf(plain).any():
                return plain
        except ValueError:
            pass
        try:
            return self._parse(
                column, cells, lambda e: text.number(text.unsigned(e) if signs else e, mark)
            )
        except InputError:
            at = next((at for at, each in enumerate(cells) if text.is_words(each.strip())), None)
            if at is None or not self._is_like_a_header(self.selected[at]):
                raise
        raise InputError(
            f"{self.place(at)} seems to head a second table: in the column {column}, "
            f"'{cells[at][:40]}' is not a number. {ONE_TABLE}; or else correct that cell."
        )

    def _is_like_a_header(self, row: int) -> bool:
        """Whether a row has only words, and stands under a blank row or a title."""
        before, own = (
            [cell for each in self.columns.values() if (cell := each[at].strip())]
            for at in (row - 1, row)
        )
        return len(before) < 2 and len(own) > 1 and all(map(text.is_words, own))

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
                if cell.startswith(UNREADABLE):
                    raise ValueError(cell[1:])
                parsed[code] = parse(cell.strip())
            except ValueError as error:
                place = self.place(int(np.argmax(codes == code)))
                raise InputError(sentence(f"{place}, column {column}: {error}")) from None
        return parsed[codes]


def joined(name: str, parts: Sequence[TextTable]) -> list[TextTable]:
    """One table for each header: a large download comes in parts, cut anywhere."""
    alike = defaultdict(list)
    for part in parts:
        alike[*part.columns, part.decimal_point].append(part)
    return [same[0] if len(same) == 1 else _end_to_end(name, same) for same in alike.values()]


def _end_to_end(name: str, parts: Sequence[TextTable]) -> TextTable:
    columns = {
        each: np.concatenate([p.columns[each][p.selected] for p in parts])
        for each in parts[0].columns
    }
    files = np.concatenate([p.files[p.selected] for p in parts])
    numbers = np.concatenate([p.row_numbers[p.selected] for p in parts])
    rows = np.arange(len(files))
    return replace(
        parts[0], name=name, columns=columns, selected=rows, files=files, row_numbers=numbers
    )
