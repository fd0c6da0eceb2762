"""The sheet that analysts keep: a row for each place and a column for each indicator."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import compress, product

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.names import spelling
from sweep.inputs.places.part import PEOPLE, SHARE, Part, require_few_enough
from sweep.inputs.readers import (
    periods,
    wide_bands,
    wide_layout,
    wide_rows,
    wide_scope,
    wide_values,
)
from sweep.inputs.readers.wide_headings import COUNTRY, SOURCE, YEAR, Figure
from sweep.inputs.readers.wide_rows import About

SYNONYMS: Mapping[str, str] = {}
_TOTAL = "it is a total, and no place"


def describe(table: TextTable) -> str:
    return "It has a row for each place."


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    """No entries: `parts` gives whole countries' rows too."""
    return []


def locations(table: TextTable, wanted: Wanted) -> Column:
    return np.empty(0, object)


def parts(table: TextTable, wanted: Wanted) -> list[Part]:
    """Each place of the sheet, with its figures of the chosen year or else of its latest."""
    table = wide_layout.without_margin(table)
    first = table.columns[next(iter(table.columns))][table.selected]
    table = table.keep([not each.startswith("#") for each in first], "a comment")
    roles, figures = wide_layout.columns_of(table, wanted)
    if not wide_bands.is_of_today(table, figures, wanted):
        return []
    wide_layout.require_none_alongside(table, roles, figures)
    figures = wide_bands.under_bands(table, figures, wanted.catalogue)
    given, table = table, wide_scope.of_today(table, roles)
    if len(given) and not len(table):
        return []
    wide_bands.review_titles(given, figures, wanted)
    place = wide_layout.place_column(table, roles, wanted)
    require_few_enough(len(table.distinct(place)), table.name)
    wide_scope.require_years(table, roles, figures)
    are_countries = place in roles[COUNTRY] or _are_countries(table, roles, place, wanted)
    if not len(table := wide_scope.of_everybody(table, roles, place, are_countries, wanted)):
        return []
    rows = wide_rows.rows_of(table, roles, place, wanted)
    # Before any figure is read: a row of totals may have the sum of a column of percentages.
    if are_countries:
        is_place = [bool(country_named(each.name)) for each in rows]
        table = table.keep(is_place, "it is no country", WARNED, place)
    else:
        is_place = [bool(e.name) and not wide_rows.is_named_total(e) for e in rows]
        is_named = np.array([bool(each.name) for each in rows], bool)
        table = table.keep(is_named, "it names no place", WARNED)
        table = table.keep(np.array(is_place, bool)[is_named], _TOTAL, SAID, place)
    rows, series = list(compress(rows, is_place)), wide_values.series_of(table, figures, wanted)
    if are_countries:
        named = filter(None, (country_named(each.name) for each in rows))
        kept = {at: rows[at]._replace(name=e.name, country=e) for at, e in enumerate(named)}
        return _parts(table, roles, kept, set(kept), series, wanted)
    return _parts(table, roles, *_within_countries(table, place, rows, series), series, wanted)


def _within_countries(
    table: TextTable, place: str, rows: Sequence[About], series: Sequence[wide_values.FigureColumn]
) -> tuple[dict[int, About], set[int]]:
    """The rows that are no totals of others, by position; and those that are their country's."""
    by_size = {each.figure.parameter: each.values["mean"] for each in series}
    blank = np.full(len(rows), np.nan)
    sizes = next((by_size[e] for e in ("live_births", PEOPLE, SHARE) if e in by_size), blank)
    is_total = wide_rows.totals(rows, sizes)
    kept = {at: e for at, e in enumerate(rows) if not is_total[at] or wide_rows.is_national(e)}
    table.keep([at in kept for at in range(len(rows))], _TOTAL, SAID, place)
    overlapping = wide_rows.of_another_breakdown(kept)
    reason = "it is of another breakdown, and its people would be counted twice"
    table.keep([at not in overlapping for at in range(len(rows))], reason, WARNED, place)
    kept = {at: each for at, each in kept.items() if at not in overlapping}
    for at in wide_rows.doubtful_totals(kept, sizes):
        table.account.note(
            f"{table.place(at)}: {rows[at].name} is about as large as all the others together, "
            "but is taken as a place. If it is their total, start its row with #",
            WARNED,
        )
    national = {at for at in kept if wide_rows.is_whole_country(at, kept, sizes)}
    for at in national:
        table.account.note(
            f"{table.place(at)}: '{rows[at].name}' is read as the whole country, whose figures "
            "serve where a place has none. If it is a part, add a word to its name",
            SAID,
        )
    return kept, national


def _are_countries(
    table: TextTable, roles: Mapping[str, list[str]], place: str, wanted: Wanted
) -> bool:
    """Whether every place has a country's name, and nothing says that they are parts of one."""
    named = (each for each in table.distinct(place) if not wide_rows.is_no_place(each))
    return not (wanted.based_on or roles[COUNTRY]) and all(map(country_named, named))


def _year(cell: str) -> int | None:
    return periods.last_year(cell) if cell else None


def _parts(
    table: TextTable,
    roles: Mapping[str, list[str]],
    rows: Mapping[int, About],
    national: set[int],
    series: Sequence[wide_values.FigureColumn],
    wanted: Wanted,
) -> list[Part]:
    years = table.read(next(iter(roles[YEAR]), None), _year)
    sources = table.read(next(iter(roles[SOURCE]), None))
    by_place = defaultdict(list)
    for at, row in rows.items():
        is_whole = at in national
        by_place[is_whole or spelling(row.name), row.country, is_whole or row.groups].append(at)
    found, is_used = [], np.ones(len(table), bool)
    for positions in by_place.values():
        if len({years[at] for at in positions}) < len(positions):
            raise InputError(
                f"{table.place(positions[0])} and {table.place(positions[1])} are both "
                f"{rows[positions[0]].name}. Keep one, or tell them apart by a column like State "
                "or Year. If they are in two tables, give each a sheet or a file of its own."
            )
        held = defaultdict(list)
        for at, each in product(sorted(positions, key=lambda at: years[at] or 0), series):
            values = {k: float(v[at]) for k, v in each.values.items()}
            if not math.isnan(values["mean"]):
                is_ahead = periods.is_future(years[at], wanted)
                entry = Entry(
                    f"{table.place(at)}, '{each.title}'",
                    each.figure.parameter,
                    sources[at] or table.name,
                    category=each.figure.category,
                    year=years[at] if is_ahead else each.figure.year or years[at],
                    **values,  # type: ignore[arg-type]
                )
                if _is_todays(table, entry, each.figure, wanted):
                    held[each.figure[:2]].append((at, entry))
        chosen = [_of_year(table, each, wanted) for each in held.values()]
        used = {at for at, _ in chosen} or {positions[0]}
        is_used[[at for at in positions if at not in used]] = False
        row, figures = rows[positions[0]], [entry for _, entry in chosen]
        groups, is_whole = {k: v for k, v in row.groups if v}, positions[0] in national
        found.append(
            Part(
                row.name, table.place(min(used)), figures, row.country, groups, len(used), is_whole
            )
        )
    table.keep(is_used, "it is of another year")
    return found


def _is_todays(table: TextTable, entry: Entry, figure: Figure, wanted: Wanted) -> bool:
    """Whether its year has come, with a warning if not. A size may be next year's."""
    if entry.year is None or not periods.is_future(entry.year - figure.is_size, wanted):
        return True
    table.account.note(
        f"{table.name}: {figure.name} for {entry.year} is in the future, so it is taken for a "
        f"target or a projection, and not used. To use it, add --set year={entry.year}",
        WARNED,
    )
    return False


def _of_year(table: TextTable, held: list[tuple[int, Entry]], wanted: Wanted) -> tuple[int, Entry]:
    """A place's row and entry for a figure: the latest up to the wanted year, or else the next."""
    held, last = sorted(held, key=lambda each: each[1].year or 0), wanted.year or date.today().year
    so_far = [each for each in held if (each[1].year or 0) <= last]
    found = so_far[-1] if so_far else held[0]
    if wanted.year and found[1].year not in (None, wanted.year):
        table.account.note(
            f"{table.name}: where {found[1].parameter} is not given for {wanted.year}, that of "
            f"{found[1].year} is used",
            WARNED,
        )
    elif len(held) > 1 and not wanted.year:
        table.account.note(
            f"{table.name} has several years, and each figure's latest is used. For another, add "
            "--set year=YEAR",
            SAID,
        )
    return found
