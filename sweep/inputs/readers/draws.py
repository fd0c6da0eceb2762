"""IHME's draws: wide, with a column `draw_N` for each, or long, with `draw` and `value`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import UNGRADED, Draws, Entry, Wanted
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places import names
from sweep.inputs.readers import columns, headings

DRAW_COLUMN = re.compile(r"draw_?(\d{1,18})")
_DRAW, _VALUE = ("draw", "input_draw", "draw_id"), ("value", "val", "mean")

SYNONYMS = {name: headings.SYNONYMS[name] for name in ("location", "age_group", "unit", "sex")}
# IHME's own, and summaries of the draws.
_USUAL = r"\w+_(id|name)|year_end|draw|mean|lower|upper|measure|metric|cause|rei|source"
locations = columns.locations


def recognises(header: Sequence[str]) -> bool:
    long = len(header) > 1 and any(name in header for name in _DRAW)
    return long or any(DRAW_COLUMN.fullmatch(name) for name in header)


def describe(table: TextTable) -> str:
    held = columns.contents(
        table,
        locations=(*columns.LOCATION, "location_id"),
        sexes=columns.SEX,
        ages=(*columns.AGE, *columns.AGE_ID, "age_start"),
    )
    return (
        f"It has draws for {held}. Figures by age must be for women, by five-year group from 10 "
        "to 54 (GBD ids 7 to 15). Name a location's id with --set location_ids.ID=NAME."
    )


def _is_wide(table: TextTable) -> bool:
    return any(map(DRAW_COLUMN.fullmatch, table.columns))


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    if not _is_wide(table) and not table.find(*_VALUE):
        raise InputError(
            f"{table.name} has a row for each draw, but no column `value`. Give that name to the "
            f"column of values: it has {listing(table.titles.values())}."
        )
    named = any(wanted.catalogue.declares(names.key(each)) for each in table.distinct("parameter"))
    if not named and wanted.parameter is None:
        raise InputError(
            f"{table.name} does not say which parameter it holds. Name it: --inputs "
            f"NAME={table.name}. {describe(table)}"
        )
    whole, category = table, table.find("category", *(() if named else ("parameter",)))
    place = table.find(*columns.LOCATION, "location_id")
    table = columns.at_locations(table, wanted, locations(table, wanted), place)
    for column, rate in (("metric_id", "3"), ("metric_name", "rate"), ("metric", "rate")):
        if rate in (metrics := table.read(column, names.key)):
            table = table.keep(metrics == rate, "another metric than the rate", by=column)
    parameters = (
        table.read("parameter", lambda cell: wanted.catalogue.known(names.key(cell)))
        if named
        else np.full(len(table), wanted.parameter, object)
    )
    found = [
        entry
        for name in dict.fromkeys(parameters)
        for entry in _entries(table.part(parameters == name), wanted, name, category)
    ]
    held = zip(locations(table, wanted), parameters, strict=True)
    columns.note_lost(table, held, found, "for women by five-year age group")
    if len(table):
        headings.review(
            whole, wanted, _USUAL, None, (*SYNONYMS, "category", "age_start", "age_end")
        )
    return found


def _entries(table: TextTable, wanted: Wanted, name: str, category: str | None) -> list[Entry]:
    dims = wanted.catalogue[name].dims
    if sex := table.find(*columns.SEX):
        sexes: set[Any] = {"female", None} if "age_group" in dims else {"female", "both", None}
        held = table.read(sex, names.sex)
        if "sex" in dims:
            sexes = {"female", "male"} & set(held) or {"both", None}
        table = table.keep(columns.within(held, sexes), "for another sex", by=sex)
    by_age = bool({"age_group", "age"} & set(dims))
    labelled = None if table.find("age_start") else table.find(*columns.AGE, *columns.AGE_ID)
    if by_age and labelled:
        ages = columns.gbd_ages(table, wanted)
        table = columns.in_age_groups(table, ages, names.FIVE_YEAR_GROUPS, labelled)
    figures = ((each, name) for each in locations(table, wanted))
    if not ("year" in dims and table.find("year")):
        table = columns.in_year(table, wanted, figures, columns.years(table))
    spans = list(columns.gbd_ages(table, wanted)) if labelled else columns.age_bounds(table)
    cells = zip(
        locations(table, wanted),
        spans if by_age else [None] * len(table),
        table.read(sex, names.sex),
        table.read(category, lambda cell: names.key(cell) or None),
        columns.dimension_labels(table, [name] * len(table), wanted.catalogue),
        strict=True,
    )
    read, found = _wide if _is_wide(table) else _long, []
    for place, (*cell, labels), draws, rows in read(table, name, list(cells), wanted):
        entry = Entry(place, name, table.name, *cell)
        found.append(entry._replace(draws=draws, interval_grade=UNGRADED, rows=rows, labels=labels))
    return found


def _values(
    table: TextTable, name: str, value_columns: Sequence[str], wanted: Wanted
) -> NDArray[np.float64]:
    parameters, stated = [name] * len(table), table.read("unit")
    return columns.in_our_units(table, value_columns, parameters, stated, wanted.catalogue)


def _wide(
    table: TextTable, name: str, cells: list[Any], wanted: Wanted
) -> list[tuple[str, Any, Draws, int]]:
    found = sorted((int(m[1]), m[0]) for m in map(DRAW_COLUMN.fullmatch, table.columns) if m)
    labels = np.array([label for label, _ in found])
    if len(set(labels)) < len(labels):
        raise InputError(f"{table.name} has two columns for one draw. Keep one.")
    values = _values(table, name, [column for _, column in found], wanted)
    return [
        (table.place(row), cell, Draws(labels, values[row]), 1) for row, cell in enumerate(cells)
    ]


def _long(
    table: TextTable, name: str, cells: list[Any], wanted: Wanted
) -> list[tuple[str, Any, Draws, int]]:
    def label(cell: str) -> int:
        return names.whole_number(re.sub(r"(?i)^draw[_ ]?", "", cell))

    labels = table.read(table.find(*_DRAW), label).astype(np.int64)
    values = _values(table, name, [str(table.find(*_VALUE))], wanted)[:, 0]
    rows_by_cell = defaultdict(list)
    for row, cell in enumerate(cells):
        rows_by_cell[cell].append(row)
    found = []
    for cell, positions in rows_by_cell.items():
        rows = np.array(positions)
        distinct, first, same_as = np.unique(labels[rows], return_index=True, return_inverse=True)
        given, kept = values[rows], values[rows[first]]
        if (differs := ~np.isclose(given, kept[same_as], 0, 0, equal_nan=True)).any():
            at = differs.argmax()
            raise InputError(
                f"{table.place(rows[at])} and {table.place(rows[first[same_as[at]]])} give "
                f"different values for draw {labels[rows[at]]} of one figure. Keep one."
            )
        rows_of_draws = table.row_numbers[table.selected[rows[first]]]
        found.append((table.place(rows[0]), cell, Draws(distinct, kept, rows_of_draws), len(rows)))
    return found
