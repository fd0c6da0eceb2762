"""How an analyst's sheet is laid out: which way up it is, and what each column is for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import QUIET, SAID, WARNED
from sweep.inputs.files.grids import UNNAMED
from sweep.inputs.files.tables import ONE_TABLE, Column, TextTable
from sweep.inputs.files.text import is_words
from sweep.inputs.places.names import key
from sweep.inputs.places.part import WEALTH
from sweep.inputs.readers.labels import is_baseline, is_only_target, is_target
from sweep.inputs.readers.wide_headings import (
    COUNTRY,
    GROUP,
    IGNORE,
    PLACE,
    SOURCE,
    SUBGROUP,
    YEAR,
    Figure,
    meaning_of,
    place_rank,
)

_CORNER = re.compile(r"(indicat(or|eur)|variable|parameter|measure|mesure)s?(_\w+)?|item")
# In a transpose, columns that describe each figure.
_OF_FIGURES = re.compile(r"definition\w*|type|kind|status")
_NUMBER = re.compile(r"[(<>]?[-+]?[\d.,\s]*\d(e[-+]?\d+)?\s*[%‰*)]?(\s*[(\[].*)?|N/?A|\W+")
_OF_PLACES = (PLACE, COUNTRY, WEALTH, SUBGROUP)
_MOST_WORDS = 6
HOW_TO_READ = 'To read one, add --column "HEADING=indicator"'


def _meaning(heading: str, wanted: Wanted) -> Figure | str | None:
    return meaning_of(heading, wanted.catalogue, wanted.headings)


def _may_name_places(heading: str, wanted: Wanted) -> bool:
    """Whether a heading's key may be that of places. A sentence that has `age` in it is a title."""
    meaning = _meaning(heading, wanted)
    return meaning in _OF_PLACES and (meaning != SUBGROUP or len(heading.split("_")) <= _MOST_WORDS)


def _count_figures(header: Sequence[str], wanted: Wanted) -> int:
    meanings = (_meaning(each, wanted) for each in header)
    return sum(isinstance(each, Figure) and bool(each.parameter) for each in meanings)


def is_header(header: Sequence[str], wanted: Wanted) -> bool:
    """Whether it has a heading of places, and one of a figure."""
    has_places = any(_may_name_places(each, wanted) for each in header)
    return has_places and _count_figures(header, wanted) > 0


def _is_corner(heading: str, wanted: Wanted) -> bool:
    """Whether it may stand where a transpose's places meet its figures."""
    return bool(_CORNER.fullmatch(heading)) or _may_name_places(heading, wanted)


def may_be_header(header: Sequence[str], wanted: Wanted) -> bool:
    """Whether it may be that of a transpose, or of a sheet whose first heading we do not know."""
    if len(header) < 2 or not header[1]:
        return False
    has_corner = any(_is_corner(each, wanted) for each in header)
    # With one cell it would be a title.
    is_beside_blank = not header[0] and any(header[2:])
    return has_corner or is_beside_blank or _count_figures(header[1:], wanted) > 1


def upright(table: TextTable, wanted: Wanted) -> TextTable | None:
    """A table under such a header, with its places down the side. None if it has no figure."""
    first, *others = table.columns
    if _count_figures([table.titles[each] for each in others], wanted):
        return table
    first, *others = (table := without_margin(table)).columns
    for side in (first, *(each for each in others if _is_corner(each, wanted))):
        if _count_figures(table.distinct(side), wanted):
            return _turned(table, side, wanted)
    if all(place_rank(each) is None for each in table.columns):
        return None
    raise InputError(
        f"{table.name} has a row for each place, but no heading of a figure that we know, among "
        f"{listing(repr(table.titles[each]) for each in others)}. {HOW_TO_READ}."
    )


class Turned(TextTable):
    """A table whose rows were the file's columns."""

    def place(self, position: int) -> str:
        row = self.selected[position]
        return f"{self.files[row]}, column {self.row_numbers[row]}"


class _TurnedRow(NamedTuple):
    """A row of a transpose."""

    place: str
    heading: str
    meaning: Figure | str | None
    # Without the blanks.
    cells: list[str]


def _require_none_beneath(rows: Sequence[_TurnedRow]) -> None:
    """Refuse a row of places between two of figures: it heads a second table."""
    of_figures = [at for at, e in enumerate(rows) if e.cells and isinstance(e.meaning, Figure)]
    for row in rows[of_figures[0] : of_figures[-1]] if of_figures else ():
        is_corner = not row.heading or row.meaning == PLACE or _CORNER.fullmatch(key(row.heading))
        if is_corner and row.cells and all(map(is_words, row.cells)):
            raise InputError(f"{row.place} seems to head a second table. {ONE_TABLE}.")


def _subheadings(rows: Sequence[_TurnedRow]) -> Iterator[str]:
    """By row, its label if it heads those beneath it, as a band does its columns; else blank."""
    last = ""
    for row in rows:
        # `Targets` may have topics under it.
        is_topic = is_target(last) and not is_baseline(row.heading)
        if row.cells or isinstance(row.meaning, Figure) or is_topic:
            yield ""
        else:
            yield (last := row.heading)


def _turned(table: TextTable, side: str, wanted: Wanted) -> TextTable:
    """The transpose. The column `side` has the headings of its figures."""
    others = [each for each in table.columns if each != side]
    units = table.read(unit := table.find("unit", "units", "unite"))
    notes = (SOURCE, IGNORE, YEAR)
    about = [e for e in others if _meaning(e, wanted) in notes or _OF_FIGURES.fullmatch(e)]
    if about:
        table.account.note(f"{table.name}: these columns are no places: {listing(about)}", SAID)
    places = [each for each in others if each != unit and each not in about]
    corner = table.titles[side]
    titles = {PLACE: corner if isinstance(_meaning(corner, wanted), str) else PLACE}
    columns = {PLACE: np.array([table.titles[each] for each in places], object)}
    years = table.read(table.find(*(e for e in about if _meaning(e, wanted) == YEAR)))
    rows = []
    for at, (row, heading, stated, year) in enumerate(
        zip(table.selected, table.read(side), units, years, strict=True)
    ):
        if not heading.startswith("#"):
            name = f"{key(heading)} (row {table.row_numbers[row]})"
            targets = filter(is_only_target, (table.columns[each][row] for each in about))
            titles[name] = " ".join(
                filter(None, [heading, stated and f"({stated})", year, *targets])
            )
            columns[name] = np.array([table.columns[each][row] for each in places], object)
            cells = [each.strip() for each in columns[name] if each.strip()]
            rows.append(_TurnedRow(table.place(at), heading, _meaning(heading, wanted), cells))
    _require_none_beneath(rows)
    above = [*([each] for each in table.above), ["", *_subheadings(rows)]]
    table.account.noun = "column"
    table.account.total += len(places) - len(table)
    numbers = np.array([1 + list(table.columns).index(each) for each in places])
    files, every = np.full(len(places), table.name, object), np.arange(len(places))
    return Turned(
        table.name,
        columns,
        titles,
        above,
        every,
        files,
        numbers,
        table.decimal_point,
        table.account,
    )


def without_margin(table: TextTable) -> TextTable:
    """The table without blank columns to its left. A title there moves to its first column."""
    is_blank = [k.startswith(UNNAMED) and not "".join(v).strip() for k, v in table.columns.items()]
    margin = is_blank.index(False)
    above = [[" ".join(row[: margin + 1]).strip(), *row[margin + 1 :]] for row in table.rows_above]
    return replace(table, columns=dict(list(table.columns.items())[margin:]), rows_above=above)


def columns_of(table: TextTable, wanted: Wanted) -> tuple[dict[str, list[str]], dict[str, Figure]]:
    """The columns of labels by their role, and the figure of each of the others that is read."""
    roles, figures, unread = defaultdict(list), dict[str, Figure](), []
    before: Figure | None = None
    for column in table.columns:
        title = "" if column.startswith(UNNAMED) else table.titles[column]
        meaning = _meaning(title, wanted)
        cells = [e.strip() for e in table.columns[column][table.selected] if e.strip()]
        has_numbers = 2 * sum(bool(_NUMBER.fullmatch(e)) for e in cells) >= len(cells)
        if isinstance(meaning, Figure) and not meaning.parameter:
            meaning = before and before._replace(statistic=meaning.statistic)
        before = meaning if isinstance(meaning, Figure) else None
        if not cells:
            continue
        if isinstance(meaning, Figure):
            figures[column] = meaning
        elif not has_numbers or meaning not in (None, SUBGROUP):
            roles[meaning or GROUP].append(column)
        elif title or column != next(iter(table.columns)):
            # A first column of numbers without a heading counts the rows.
            unread.append(repr(table.titles[column]))
    if unread:
        table.account.note(
            f"{table.name}: these columns are not read: {listing(unread, most=40)}. {HOW_TO_READ}",
            WARNED,
        )
    if ignored := [repr(table.titles[each]) for each in roles[IGNORE]]:
        table.account.note(f"{table.name}: these columns are not needed: {listing(ignored)}")
    return roles, figures


def require_none_alongside(
    table: TextTable, roles: Mapping[str, list[str]], figures: Mapping[str, Figure]
) -> None:
    """Refuse a second table to the right of the first, unless its rows are of the same places."""
    order = list(table.columns)
    for column in roles[PLACE]:
        at = order.index(column)
        earlier = [each for each in roles[PLACE] if order.index(each) < at]
        is_between = not (figures.keys().isdisjoint(order[:at]) or figures.keys() <= {*order[:at]})
        is_repeat = any(key(table.titles[e]) == key(table.titles[column]) for e in earlier)
        if is_between and (is_repeat or not table.distinct(order[at - 1])):
            names = list(table.read(column, key))
            if not any(list(table.read(each, key)) == names for each in order[:at]):
                raise InputError(
                    f"{table.name}: a second table seems to start at '{table.titles[column]}', "
                    f"with other places in its rows. {ONE_TABLE}."
                )


def place_column(table: TextTable, roles: Mapping[str, list[str]], wanted: Wanted) -> str:
    """The column that tells most rows apart; of equals, that of the smallest kind of place."""

    def fineness(column: str) -> tuple[float, int]:
        rank, count = place_rank(table.titles[column]), len(set(table.read(column, key)) - {""})
        # Under a heading that we do not know there may be codes, which no two namesakes share.
        return count * (0.7 if column in roles[GROUP] else 1), -(99 if rank is None else rank)

    leading = [each for each in roles[GROUP] if each == next(iter(table.columns))]
    candidates = [*roles[PLACE], *leading] or roles[WEALTH]
    if roles[COUNTRY]:
        of_rows = list(zip(*map(table.read, [roles[COUNTRY][0], *roles[YEAR]]), strict=True))
        if len(set(of_rows)) == len(of_rows) or not candidates:
            candidates = [*candidates, roles[COUNTRY][0]]
    told = [each for each in roles[PLACE] if key(table.titles[each]) in wanted.headings]
    told += [each for each in roles[PLACE] if each == PLACE and isinstance(table, Turned)]
    if not (candidates := told or candidates or roles[SUBGROUP] or roles[GROUP][:1]):
        raise InputError(
            f'{table.name} names no places. Fill in their column, or add --column "HEADING=place".'
        )
    found = max(candidates, key=fineness)
    table.account.note(f"{table.name}: '{table.titles[found]}' names the places", SAID)
    return found


def lone_labels(table: TextTable) -> Column:
    """By row, its text if it has no other cell, as a note or a subheading has; else blank."""
    found = []
    for row in zip(*(each[table.selected] for each in table.columns.values()), strict=True):
        label, *others = [each.strip() for each in row if each.strip()] or [""]
        found.append(label if not others and (row[0].strip() or is_words(label)) else "")
    return np.array(found, object)


def _counts_columns(cells: Iterable[str]) -> bool:
    """Whether a row is `(1)`, `(2)`, `(3)`, as official tables have under their headings."""
    numbers = [each.strip("()[]- ") for each in cells if each.strip()]
    return len(numbers) > 2 and numbers == [str(at + 1) for at in range(len(numbers))]


def without_notes(table: TextTable) -> TextTable:
    """The table without the lines of text beneath it, and headings between its rows."""
    labels = lone_labels(table)
    is_prose = np.array([bool(re.search(r":|^\W|(\s.*){5}", each)) for each in labels], bool)
    # Once the last row is past, all that follows a note is one too.
    is_beneath = np.logical_and.accumulate((labels != "")[::-1])[::-1]
    is_note = is_prose | np.logical_or.accumulate(is_prose & is_beneath)
    if len(table) and _counts_columns(each[table.selected[0]] for each in table.columns.values()):
        is_note[0] = True
    return table.keep(~is_note, "a note", QUIET)
