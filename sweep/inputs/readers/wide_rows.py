"""Whom the rows of an analyst's sheet are about: places, their groups, and totals."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.errors import listing
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places.locations import Country, country_named
from sweep.inputs.places.names import key
from sweep.inputs.places.part import FIFTHS, WEALTH, fifth_named
from sweep.inputs.readers.labels import NATIONAL, is_total
from sweep.inputs.readers.wide_headings import (
    COUNTRY,
    GROUP,
    PLACE,
    SUBGROUP,
    place_rank,
    without_footnote,
)

# How far a total may be from the sum of its rounded parts.
_ROUNDING = 1e-3
# Among fewer rows, one may well be as large as the others by chance.
_ENOUGH_TO_TELL = 5


class About(NamedTuple):
    """One row's place."""

    name: str
    country: Country | None
    groups: tuple[tuple[str, str], ...]


def is_no_place(label: str) -> bool:
    """Whether a label stands for the others: `Total`, `All wards` or `Whole region`."""
    whole = re.fullmatch(r"(?:all|whole|entire)_(\w+)", key(label))
    is_all = whole and (place_rank(whole[1]) is not None or country_named(whole[1]))
    return bool(is_all) or is_total(label)


def is_national(row: About) -> bool:
    """Whether its name says that it is the whole of its country."""
    name = re.sub(
        r"^(all|whole|total)_|_(total|national|overall)$", "", key(row.name.partition("(")[0])
    )
    # `Mexico (Mexico)` is what we call that state.
    name = "" if country_named(row.name.partition("(")[2]) else name
    return bool(row.country and (NATIONAL.fullmatch(name) or country_named(name) == row.country))


def is_named_total(row: About) -> bool:
    """Whether its name says that it is a total, of less than its country."""
    return is_no_place(row.name) and not is_national(row)


def _as_fifths(labels: Sequence[str], numbers_will_do: bool) -> list[str] | None:
    """The labels with our names for wealth fifths; None if they are not those."""
    found = {}
    starts_rich = any(re.search(r"1.*(rich|highest)|(rich|highest).*1", key(e)) for e in labels)
    for label in {each for each in labels if each and not is_no_place(each)}:
        name = re.sub(r"_?(wealth|quintile|fifth|20)_?", "", key(label))
        name = re.sub(r"^q?_?\d_(?=[a-z])|(?<=[a-z])_q?\d$", "", name)
        found[label] = fifth_named(name) or label
        if numbers_will_do and (number := re.fullmatch(r"q?_?([1-5])(st|nd|rd|th)?", name)):
            found[label] = FIFTHS[5 - int(number[1]) if starts_rich else int(number[1]) - 1]
    if not {FIFTHS[0], FIFTHS[-1]} <= set(found.values()):
        return None
    return [found.get(each, each) for each in labels]


def _with_wealth(rows: list[About]) -> list[About]:
    """Rows that are named after wealth fifths, in that grouping."""
    names = _as_fifths([each.name for each in rows], numbers_will_do=False)
    if names is None or WEALTH in dict(rows[0].groups):
        return rows
    return [
        row._replace(name=name, groups=(*row.groups, (WEALTH, name))) if name in FIFTHS else row
        for row, name in zip(rows, names, strict=True)
    ]


def totals(rows: Sequence[About], sizes: NDArray[np.float64]) -> list[bool]:
    """Which rows add up others, though they have names like places. `sizes` may be blank."""
    members, namesakes = defaultdict[str, list[int]](list), defaultdict(list)
    for at, row in enumerate(rows):
        namesakes[key(row.name)].append(row)
        for _, label in row.groups:
            members[key(label)] += [at] if key(label) != key(row.name) else []
    found = []
    for at, row in enumerate(rows):
        within, labels = members.get(key(row.name), []), [label for _, label in row.groups]
        # A district may have the name of its state, but then not its size.
        is_group = bool(within) and (not any(labels) or _is_sum(sizes, at, within, _ROUNDING))
        of_namesakes = len(namesakes[key(row.name)]) > 1 and any(map(is_no_place, labels))
        found.append(is_group or of_namesakes)
    places = [at for at, row in enumerate(rows) if not (found[at] or is_national(row))]
    grand = _sums_at_ends(places, sizes, _ROUNDING) if len(places) >= _ENOUGH_TO_TELL else []
    places = [at for at in places if at not in grand]
    of_runs = _heads_of_runs(places, sizes) or _heads_of_runs(places[::-1], sizes)
    for at in (*grand, *of_runs, *_sums_of_halves(rows, sizes)):
        found[at] = True
    return found


def doubtful_totals(rows: Mapping[int, About], sizes: NDArray[np.float64]) -> list[int]:
    """The places that are about as large as all the others, which may be chance."""
    places = [at for at, each in rows.items() if not is_national(each)]
    return _sums_at_ends(places, sizes, 0.1 if len(places) >= _ENOUGH_TO_TELL else _ROUNDING)


def _sums_at_ends(places: list[int], sizes: NDArray[np.float64], tolerance: float) -> list[int]:
    """The first or the last of these rows, if it has the size of all the others."""
    ends = (*places[:1], *places[-1:])
    return [at for at in ends if _is_sum(sizes, at, [e for e in places if e != at], tolerance)]


def _heads_of_runs(places: list[int], sizes: NDArray[np.float64]) -> list[int]:
    """The rows that sum those that follow, as states do districts; none if any is left over."""
    runs, head, total = dict[int, list[int]](), None, 0.0
    for at in places:
        if head is None:
            head, total = at, 0.0
            runs[head] = []
            continue
        runs[head].append(at)
        if math.isclose(total := total + sizes[at], sizes[head], rel_tol=_ROUNDING):
            head = None
    is_plain = head is None and sum(len(each) > 1 for each in runs.values()) > 1
    return list(runs) if is_plain else []


def _sums_of_halves(rows: Sequence[About], sizes: NDArray[np.float64]) -> list[int]:
    """The rows such as `Zomba` that have the size of `Zomba Urban` and `Zomba Rural` together."""
    halves = defaultdict(list)
    for at, row in enumerate(rows):
        if half := re.fullmatch(r"(\w+)_(urban|urbain|city|rural)", key(row.name)):
            halves[half[1]].append(at)
    return [at for at, e in enumerate(rows) if _is_sum(sizes, at, halves[key(e.name)], _ROUNDING)]


def of_another_breakdown(rows: Mapping[int, About]) -> set[int]:
    """The rows beside all five fifths; or else `Urban` and `Rural`, beside other places."""
    names = {at: each.name for at, each in rows.items() if not is_national(each)}
    if set(FIFTHS) <= set(names.values()):
        return {at for at, name in names.items() if name not in FIFTHS}
    split = {at for at, name in names.items() if key(name) in ("urban", "urbain", "rural")}
    return split if 1 < len(split) < len(names) else set()


def _is_sum(sizes: NDArray[np.float64], at: int, others: list[int], tolerance: float) -> bool:
    return len(others) > 1 and bool(np.isclose(sizes[at], sizes[others].sum(), rtol=tolerance))


def is_whole_country(at: int, rows: Mapping[int, About], sizes: NDArray[np.float64]) -> bool:
    """Whether a row is its country's. The State of Mexico is smaller than the rest of Mexico."""
    row = rows[at]
    if not is_national(row):
        return False
    others = [k for k, v in rows.items() if v.country == row.country and not is_national(v)]
    return not (country_named(row.name) and sizes[at] < 0.9 * np.nansum(sizes[others]))


def rows_of(
    table: TextTable, roles: Mapping[str, list[str]], place: str, wanted: Wanted
) -> list[About]:
    """Each row's place, with its country and groups."""
    names, groups = list(table.read(place, without_footnote)), {}
    for column in (*roles[PLACE], *roles[GROUP], *roles[SUBGROUP], *roles[WEALTH]):
        labels, name = list(table.read(column, without_footnote)), key(table.titles[column])
        if column in roles[WEALTH] and (fifths := _as_fifths(labels, numbers_will_do=True)):
            if fifths != labels:
                poorest = labels[fifths.index(FIFTHS[0])]
                table.account.note(f"{table.name}: '{poorest}' is read as the poorest", SAID)
            groups[WEALTH] = fifths
            names = fifths if column == place else names
        elif column != place:
            groups[name] = _filled_down(table, column, place, names, labels)
    if groups:
        table.account.note(f"{table.name}: --pool can group its places by {listing(groups)}", SAID)
    countries = [wanted.based_on] * len(table)
    if roles[COUNTRY] and place not in roles[COUNTRY]:
        countries = [e or wanted.based_on for e in table.read(roles[COUNTRY][0], _country)]
    return _with_wealth(
        [
            About(name, country, tuple((k, v[at]) for k, v in groups.items()))
            for at, (name, country) in enumerate(zip(names, countries, strict=True))
        ]
    )


def _filled_down(
    table: TextTable, column: str, place: str, names: Sequence[str], labels: Sequence[str]
) -> list[str]:
    """A grouping's labels. One that is written once, left of the places, fills blanks below."""
    heading = f"{table.name}: '{table.titles[column]}'"
    is_place = [bool(e) and not (is_no_place(e) or country_named(e)) for e in names]
    held = [label for label, each in zip(labels, is_place, strict=True) if each]
    if all(held):
        return list(labels)
    written, order = list(filter(None, held)), list(table.columns)
    blank = listing((e for at, e in enumerate(names) if is_place[at] and not labels[at]), most=4)
    if (
        not held[0]
        or order.index(column) > order.index(place)
        or len(set(written)) < len(written)
        or set(map(key, written)) & set(map(key, names))
    ):
        table.account.note(f"{heading} is blank for {blank}", WARNED)
        return list(labels)
    table.account.note(f"{heading} is blank for {blank}, so the label above is used", WARNED)
    filled = list(labels)
    for at in range(1, len(filled)):
        filled[at] = filled[at] or filled[at - 1]
    return filled


def _country(cell: str) -> Country | None:
    if (country := country_named(cell)) is None and cell and not is_no_place(cell):
        raise ValueError(f"'{cell[:40]}' is no country that we know. `sweep locations` lists them")
    return country
