"""From text or a sheet's rows to tables, a block at a time.

A large file is sifted as it is read, so that only the rows that a run could want are kept.
"""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise, zip_longest
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from sweep.errors import InputError, counted, listing
from sweep.inputs.explain.account import Account
from sweep.inputs.files import limits, text
from sweep.inputs.files.tables import Column, TextTable, joined
from sweep.inputs.places.names import key, unmarked

_MOST_TITLE_ROWS = 40
BLOCK_BYTES = 4 * 2**20
_BLOCK_ROWS = 2000
# Of a sifted file, these first rows stay whatever they are, so that it can be described.
_SAMPLE_ROWS = 100
UNNAMED = "unnamed_"


class Sieve(NamedTuple):
    """How to drop the rows of a large table that the run cannot want."""

    # The only columns that `sift` reads.
    columns: re.Pattern[str]
    sift: Callable[[TextTable], TextTable]
    # Given a sheet's first rows, why the rest need not be read.
    reason_to_skip: Callable[[TextTable], str | None]


@dataclass
class Reading:
    """How one file is being read. Headers are as `key` spells them."""

    is_header: Callable[[Sequence[str]], bool]
    sieve_for: Callable[[Sequence[str]], Sieve | None]
    account: Account
    # The first cells of each sheet or packed file that has no header that we know.
    leftovers: dict[str, list[str]] = field(default_factory=dict)
    # Whether a table of this header may have two columns of one name.
    may_repeat: Callable[[Sequence[str]], bool] = lambda _: False
    is_sifted: bool = False
    _kept_rows: int = 0
    _kept_cells: int = 0
    _kept_bytes: int = 0

    def count_kept(self, table: TextTable, size: int) -> None:
        """Refuse a file of which too much would be kept."""
        self._kept_rows += len(table)
        self._kept_cells += len(table) * len(table.columns)
        self._kept_bytes += size
        name = self.account.name
        limits.require(self._kept_bytes, limits.BYTES, name, "bytes once unpacked")
        limits.require(self._kept_rows, limits.ROWS, name, "rows")
        limits.require(self._kept_cells, limits.CELLS, name, "cells")


class _Block(NamedTuple):
    # Given the positions of some columns, or None for all: their cells, by row.
    cells: Callable[[list[int] | None], Column]
    size: int


class _Heading(NamedTuple):
    cells: Sequence[str]
    # The rows above it.
    above: Sequence[Sequence[str]]
    rows: int = 1


def from_text(name: str, stream: IO[bytes], reading: Reading) -> list[TextTable]:
    """Tables split at commas, semicolons, tabs or bars; none if no header is near the top."""
    pieces = _decoded(stream)
    start = next(pieces, "").lstrip("\ufeff")
    top = start[: 2**20].split("\n")[:_MOST_TITLE_ROWS]
    for number, line in enumerate(top):
        for delimiter in ",;\t|":
            if not reading.is_header(_keyed(line.split(delimiter))):
                continue
            texts = _whole_rows(name, chain([start.split("\n", number)[-1]], pieces))
            first = next(texts)
            header, *below = _split(name, first, delimiter, 0, None, rows=2).tolist()
            blocks = (
                _Block(partial(_split, name, each, delimiter, len(header)), len(each))
                for each in chain([first], texts)
            )
            above = [_cells_of_title(each, delimiter) for each in top[:number]]
            heading = _heading(header, below[0] if below else (), above, reading)
            return _tables(name, heading, blocks, delimiter != ";", reading)
    reading.leftovers[name] = [cell for line in top for cell in re.split(r"[,;\t|]", line)]
    return []


def _cells_of_title(line: str, delimiter: str) -> list[str]:
    """A line above the header. In `Counties, rural and urban` the comma is part of the text."""
    if re.match(rf"[^{delimiter}]+[{delimiter}] \w", line):
        return [line.strip(f'{delimiter}" ')]
    return next(csv.reader([line[:10_000].replace("\0", "")], delimiter=delimiter), [])


def from_rows(name: str, rows: Iterable[Sequence[str]], reading: Reading) -> list[TextTable]:
    """A spreadsheet's rows; none if no row near the top is a header."""
    remaining, above = iter(rows), list[Sequence[str]]()
    for row in islice(remaining, _MOST_TITLE_ROWS):
        header = _with_years_above(row, above[-1] if above else ())
        if reading.is_header(_keyed(header)):
            below = list(islice(remaining, 1))
            heading = _heading(header, below[0] if below else (), above, reading)
            blocks = _padded(name, chain([header], below, remaining), len(heading.cells))
            return _tables(name, heading, blocks, True, reading, is_sheet=True)
        above.append(row)
    reading.leftovers[name] = [cell for row in above for cell in row]
    return []


def _with_years_above(row: Sequence[str], above: Sequence[str]) -> list[str]:
    """The header with its blank cells filled from the row above, where UNICEF puts the years."""
    return [
        upper if not cell and re.fullmatch(r"\d{4}", upper) else cell
        for cell, upper in zip_longest(row, above, fillvalue="")
    ]


def _heading(
    header: Sequence[str], below: Sequence[str], above: Sequence[Sequence[str]], reading: Reading
) -> _Heading:
    """The header, joined with the row below if that has the years of its blocks: `Male 1990`."""
    is_of_places = reading.may_repeat(_keyed(header))
    if is_of_places and (with_words := _with_subheadings(header, below)):
        return _Heading(with_words, above, rows=2)
    cells, block, has_blocks = [], "", False
    for upper, lower in zip_longest(map(str.strip, header), map(str.strip, below), fillvalue=""):
        block, year = upper or block, year_in(lower)
        if year is None and lower not in ("", upper):
            return _Heading(header, above)
        cells.append(f"{block} {year}" if year else upper)
        has_blocks = has_blocks or bool(
            year and (not upper or (is_of_places and not below[0].strip()))
        )
    is_header = has_blocks and reading.is_header(_keyed(cells))
    return _Heading(cells, above, rows=2) if is_header else _Heading(header, above)


def _with_subheadings(header: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """The header joined with a second row of words or units, as `Mortality` over `Neonatal`."""
    pairs = list(zip_longest(map(str.strip, header), map(str.strip, below), fillvalue=""))
    own = [lower for upper, lower in pairs if lower not in ("", upper)]
    if not own or pairs[0][1] in own or not all(re.match(r"\(?([^\W\d]|[%‰])", e) for e in own):
        return None
    cells, block = [], ""
    for upper, lower in pairs:
        block = upper or block
        cells.append(f"{block} {lower}" if lower in own else upper)
    return cells


def year_in(cell: str) -> int | None:
    """The year that a cell of a header is, however it was saved. A midyear is 1990.5."""
    with suppress(ValueError):
        if 1900 <= (number := text.number(cell, ".")) < 2200 and number % 0.5 == 0:
            return int(number)
    return None


def _decoded(stream: IO[bytes]) -> Iterator[str]:
    data = stream.read(BLOCK_BYTES)
    decoder = io.IncrementalNewlineDecoder(text.decoder(data), translate=True)
    while data:
        later = stream.read(BLOCK_BYTES)
        decoded = decoder.decode(data, final=not later)
        yield decoded if later else decoded.rstrip("\x1a\x00")
        data = later


def _whole_rows(name: str, pieces: Iterator[str]) -> Iterator[str]:
    """The text again, cut only at a line's end that is outside quotes."""
    held = next(pieces)
    for piece in pieces:
        cut = held.rfind("\n") + 1
        if cut and not held.count('"', 0, cut) % 2:
            yield held[:cut]
            held = held[cut:]
        held += piece
        limits.require(len(held), limits.ROW_BYTES, name, "bytes in one row, or in one quote")
    yield held


def _padded(name: str, rows: Iterator[Sequence[str]], width: int) -> Iterator[_Block]:
    count = 0
    while some := list(islice(rows, _BLOCK_ROWS)):
        limits.require(count := count + len(some), limits.SHEET_ROWS, name, "rows")
        width = max(width, *map(len, some))
        limits.require(count * width, limits.CELLS, name, "cells")
        grid = np.array([[*row, *[""] * (width - len(row))] for row in some], dtype=object)
        yield _Block(partial(_of_columns, grid), 0)


def _of_columns(grid: Column, positions: list[int] | None) -> Column:
    return grid if positions is None else grid[:, positions]


def _split(
    name: str,
    body: str,
    delimiter: str,
    least_width: int,
    positions: list[int] | None,
    rows: int | None = None,
) -> Column:
    lines = body.split("\n")
    width = max(least_width, 1 + max(line.count(delimiter) for line in lines))
    limits.require(width, limits.TABLE_COLUMNS, name, "columns")
    limits.require(width * len(lines), limits.CELLS, name, "cells")
    # With a first line of the full width, pandas pads every shorter one.
    content = f"{delimiter * (width - 1)}\n{body}".encode(errors="replace")
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=delimiter,
                header=None,
                names=range(width),
                usecols=positions,
                nrows=rows and rows + 1,
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                quoting=csv.QUOTE_MINIMAL,
                low_memory=False,
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        reason = re.sub(r"^.*C error: ", "", str(error).strip())
        raise InputError(f"{name} has a broken row ({reason}). Check its quotes.") from None
    return np.asarray(frame.to_numpy()[1:])


def _keyed(header: Sequence[str]) -> list[str]:
    return [key(unmarked(cell)) for cell in header]


def _keys(name: str, header: Sequence[str], reading: Reading) -> list[str]:
    """The keys of the columns, up to the last that has a name."""
    keys = _keyed(header)
    if "obs_value" in keys:
        # SDMX follows a column of codes, `SEX`, with one of their labels, `Sex`.
        keys = [
            f"{each}_label" if each and each == before else each
            for before, each in pairwise(["", *keys])
        ]
    if repeated := [each for each, count in Counter(keys).items() if each and count > 1]:
        if not reading.may_repeat(keys):
            raise InputError(f"{name} has two columns named {listing(sorted(repeated))}. Keep one.")
        first = {each: at for at, each in reversed(list(enumerate(keys)))}
        keys = [f"{e}_{at + 1}" if e and first[e] < at else e for at, e in enumerate(keys)]
    last = max(at for at, each in enumerate(keys) if each)
    return [each or f"{UNNAMED}{at + 1}" for at, each in enumerate(keys[: last + 1])]


def _tables(
    name: str,
    heading: _Heading,
    blocks: Iterator[_Block],
    decimal_point: bool,
    reading: Reading,
    is_sheet: bool = False,
) -> list[TextTable]:
    """The first block starts with the header."""
    header, above, _ = heading
    keys, account = _keys(name, header, reading), reading.account
    titles = {k: title.strip() or k for k, title in zip(keys, header, strict=False)}
    lines = [[each.strip() for each in row] for row in above if any(map(key, row))]
    if lines:
        account.note(f"{name}: the title, of {counted(len(lines), 'line')}, holds no figures")

    def table(grid: Column, names: Sequence[str], numbers: Column) -> TextTable:
        columns, rows = dict(zip(names, grid.T, strict=False)), np.arange(len(grid))
        files = np.broadcast_to(np.array(name, object), len(grid))
        return TextTable(name, columns, titles, lines, rows, files, numbers, decimal_point, account)

    first_two = list(islice(blocks, 2))
    sieve = reading.sieve_for(keys) if len(first_two) > 1 else None
    sifted_by = [at for at, each in enumerate(keys) if sieve and sieve.columns.fullmatch(each)]
    parts, number = list[TextTable](), len(above) + 1
    for block in chain(first_two, blocks):
        grid = block.cells(sifted_by or None)
        numbers = number + np.arange(len(grid))
        rows, number = np.arange(len(grid)), number + len(grid)
        if sieve and sifted_by:
            reading.is_sifted, sample = True, 0 if parts else _SAMPLE_ROWS
            rest = table(grid, [keys[at] for at in sifted_by], numbers).part(rows >= sample)
            if is_sheet and sample and (reason := sieve.reason_to_skip(rest)):
                account.note(f"{name} is set aside: {reason}")
                return []
            rest = rest.part((grid[sample:] != "").any(axis=1))
            kept = sieve.sift(rest)
            account.total += len(rest) - len(kept)
            rows = np.concatenate([rows[:sample], kept.selected])
            grid = block.cells(None)[rows] if len(rows) else np.empty((0, len(keys)), object)
        whole = _filled(table(grid, keys, numbers[rows]), grid[:, len(keys) :])
        whole = whole.part(whole.row_numbers[whole.selected] > len(above) + heading.rows)
        account.total += len(whole)
        reading.count_kept(whole, block.size * len(rows) // max(1, len(numbers)))
        parts.append(whole)
    return joined(name, parts)


def _filled(table: TextTable, beyond: Column) -> TextTable:
    """The table without empty rows or repeats of the header, as in files joined end to end."""
    for position in np.flatnonzero((beyond != "").any(axis=1)).tolist():
        if "".join(beyond[position]).strip():
            raise InputError(
                f"{table.place(position)} has more cells than the header. Name every column, and "
                "put quotes around a name or number that has a comma in it. If a second table "
                "starts there, give it a sheet or a file of its own."
            )
    filled, is_header = np.zeros(len(table), dtype=bool), np.ones(len(table), dtype=bool)
    for name, cells in table.columns.items():
        unknown = np.flatnonzero(~filled)
        filled[unknown] = [bool(cell.strip()) for cell in cells[unknown]]
        alike = np.flatnonzero(is_header)
        titles = (key(table.titles[name]), "" if name.startswith(UNNAMED) else None)
        is_header[alike] = [key(cell) in titles for cell in cells[alike]]
    return replace(table, selected=np.flatnonzero(filled & ~is_header))
