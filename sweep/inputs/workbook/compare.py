"""Which cells of a sheet differ from what was written, however its rows and columns have moved."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from sweep.errors import InputError, listing, suggestion
from sweep.inputs.explain.account import WARNED, Account
from sweep.inputs.files import text
from sweep.inputs.workbook.record import WrittenSheet

# More changes than this that only shuffle a column's figures are a slip in sorting.
_MOST_SWAPPED = 4


class Typed(NamedTuple):
    """A changed cell. A blank is None."""

    value: Any
    shows_percent: bool


class ChangedRow(NamedTuple):
    """A row with some changed cells. Cells are by heading."""

    # `plan.xlsx, sheet Inputs, row 12`, and the labels that tell the row from others.
    place: str
    subject: str
    was: dict[str, Any]
    now: dict[str, Typed]
    keys: Sequence[Any]


def printable(cell: str) -> str:
    """The text with single spaces, and without invisible characters."""
    return " ".join("".join(filter(str.isprintable, word)) for word in cell.split())


@lru_cache(maxsize=2**14, typed=True)
def plain(cell: object) -> str:
    """A label without what typing or saving may change: case, spaces and Unicode's forms."""
    label = "" if cell is None else re.sub("_x005F(?=_)", "", str(cell))
    return printable(unicodedata.normalize("NFKC", label)).casefold()


def _is_same(was: Any, now: Any) -> bool:
    if isinstance(was, float | int) and isinstance(now, str):
        # Pasting may turn a number into text, and 0.45 into 45%.
        with suppress(ValueError):
            now = text.number(text.unsigned(now), ".") / text.WHOLE_BY_SIGN[text.sign(now)]
    if isinstance(was, float | int) and isinstance(now, float | int):
        # Cells are written with 12 digits.
        return math.isclose(was, now, rel_tol=1e-11) and not isinstance(now, bool)
    return plain(was) == plain(now)


def _typed(cell: Any) -> Typed:
    return Typed(cell.value if plain(cell.value) else None, text.shows_percent(cell.number_format))


def _headings(name: str, rows: Iterator[Any], written: WrittenSheet) -> tuple[int, list[Any]]:
    """The number of the row of headings, and its values. The rows up to it are consumed."""
    labels = written.headings[: written.labels]
    for number, cells in enumerate(rows, 1):
        values = [each.value for each in cells]
        if set(map(plain, labels)) <= set(map(plain, values)):
            return number, values
    raise InputError(f"{name} has lost one of its headings, {listing(labels)}. Put it back.")


def _positions(name: str, found: Sequence[Any], wanted: Sequence[str]) -> dict[str, int]:
    held = list(map(plain, found))
    for heading in wanted:
        if held.count(plain(heading)) > 1:
            raise InputError(f"{name} has two columns headed '{heading}'. Keep one.")
    return {each: held.index(plain(each)) for each in wanted if plain(each) in held}


def _unknown(place: str, labels: Sequence[str], written: WrittenSheet) -> InputError:
    """The error for an added row, which names the first of its labels that is not ours."""
    rows = written.rows
    for at, label in enumerate(labels):
        if not (alike := [row for row in rows if plain(row[at]) == label]):
            break
        rows = alike
    known = dict.fromkeys(plain(row[at]) for row in rows)
    return InputError(
        f"{place}: the workbook has no '{label[:60]}' under {written.headings[at]}, so the row "
        f"cannot be used. {suggestion(label, known)} Give any new place, intervention or figure in "
        "a table of its own, with another --inputs."
    )


def changed_rows(
    name: str, sheet: Iterable[Any], written: WrittenSheet, account: Account
) -> list[ChangedRow]:
    """The changed rows, from openpyxl's rows of cells. The account tells of what cannot be read."""
    rows, headings = iter(sheet), written.headings
    first, found = _headings(name, rows, written)
    positions = _positions(name, found, headings)
    if lost := [each for each in headings if each not in positions]:
        account.note(f"{name} has no column {listing(lost)}, so that stays as written", WARNED)
    labelled = list(positions.values())[: written.labels]
    compared = [(k, headings.index(k), at) for k, at in positions.items() if at not in labelled]
    ours = set(positions.values())
    by_labels = {tuple(map(plain, row[: written.labels])): row for row in written.rows}
    unseen, changed = dict(by_labels), dict[tuple[str, ...], ChangedRow]()
    unread: dict[int, int] = {}
    for number, cells in enumerate(rows, first + 1):
        values = [each.value for each in cells] + [None] * (len(found) - len(cells))
        labels, place = tuple(plain(values[at]) for at in labelled), f"{name}, row {number}"
        if (row := by_labels.get(labels)) is None:
            if any(re.match(r"\s*-?[\d.]", str(values[at])) for _, _, at in compared):
                raise _unknown(place, labels, written)
            if any(map(plain, values)):
                account.note(
                    f"{place} is no row of ours and has no figure, so it is not read", WARNED
                )
            continue
        unseen.pop(labels, None)
        for at in range(len(values)) if len(values) > len(ours) else ():
            if at not in ours and plain(values[at]):
                unread.setdefault(at, number)
        now = {
            heading: _typed(cells[at]) if at < len(cells) else Typed(None, False)
            for heading, before, at in compared
            if values[at] != row[before] and not _is_same(row[before], values[at])
        }
        if now:
            subject = ", ".join(filter(None, row[: written.labels]))
            was = dict(zip(headings, row, strict=False))
            this = ChangedRow(place, subject, was, now, row[len(headings) :])
            if (other := changed.setdefault(labels, this)).now != now:
                raise InputError(f"{other.place} and row {number} both change {subject}. Keep one.")
    for at, number in unread.items():
        which = f"the column '{str(found[at])[:40]}'" if any(found[at : at + 1]) else "a column"
        account.note(f"{name}, row {number}: {which} is not one of ours, and is not read", WARNED)
    if unseen:
        gone = (", ".join(filter(None, row[: written.labels])) for row in unseen.values())
        account.note(
            f"{name} has lost the row of {listing((f'“{e}”' for e in gone), most=3)}. Deleting a "
            "row changes nothing: its figures stay as written",
            WARNED,
        )
    _require_rows_whole(name, list(changed.values()), headings)
    return list(changed.values())


def _in_order(cells: Iterable[Any]) -> list[str]:
    return sorted(f"{each:.10g}" for each in cells if isinstance(each, float | int))


def _require_rows_whole(name: str, rows: Sequence[ChangedRow], headings: Sequence[str]) -> None:
    for heading in headings:
        moved = [each for each in rows if heading in each.now]
        was = _in_order(each.was[heading] for each in moved)
        now = _in_order(each.now[heading].value for each in moved)
        if len(was) > _MOST_SWAPPED and was == now:
            raise InputError(
                f"{name}: the figures under '{heading}' have changed places, as when only some "
                "columns are sorted. Undo that, and sort whole rows with the headings' buttons."
            )
