"""IHME's draws: wide, with a column `draw_N` for each, or long, with `draw` and `value`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep.errors import InputError
from sweep.inputs import names
from sweep.inputs.entries import UNGRADED, Draws, Entry, Wanted, parameter_name
from sweep.inputs.indicators import declaration, is_declared
from sweep.inputs.names import Ages
from sweep.inputs.readers import columns
from sweep.inputs.tables import Table

DRAW_COLUMN = re.compile(r"draw_?(\d{1,18})")
_DRAW, _VALUE = ("draw", "input_draw", "draw_id"), ("value", "val", "mean")

locations = columns.locations


def recognises(header: Sequence[str]) -> bool:
    long = any(name in header for name in _DRAW) and any(name in header for name in _VALUE)
    return long or any(DRAW_COLUMN.fullmatch(name) for name in header)


def describe(table: Table) -> str:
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


def entries(table: Table, wanted: Wanted) -> list[Entry]:
    named = any(is_declared(names.key(each)) for each in table.distinct("parameter"))
    if not named and wanted.parameter is None:
        raise InputError(
            f"{table.name} does not say which parameter it holds. Name it: --inputs "
            f"NAME={table.name}. {describe(table)}"
        )
    table = columns.at_locations(table, wanted)
    if "3" in table.distinct("metric_id"):
        table = table.among("metric_id", "3".__eq__)
    if not named:
        return _entries(table, wanted, str(wanted.parameter), table.find("category", "parameter"))
    parameters = table.read("parameter", lambda cell: parameter_name(names.key(cell)))
    return [
        entry
        for name in dict.fromkeys(parameters)
        for entry in _entries(table.where(parameters == name), wanted, name, "category")
    ]


def _entries(table: Table, wanted: Wanted, name: str, category: str | None) -> list[Entry]:
    dims = declaration(name).dims
    if sex := table.find(*columns.SEX):
        sexes: set[Any] = {"female", None} if "age_group" in dims else {"female", "both", None}
        held = table.read(sex, names.sex)
        if "sex" in dims:
            sexes = {"female", "male"} & set(held) or {"both", None}
        table = table.where(columns.within(held, frozenset(sexes)))
    table, ages = _with_ages(table, wanted, dims)
    years = columns.in_year(table, wanted)
    keep = np.isin(table.selected, years.selected)
    cells = zip(
        columns.locations(years, wanted),
        (each for each, kept in zip(ages, keep, strict=True) if kept),
        years.read(sex, names.sex),
        years.read(category, lambda cell: names.key(cell) or None),
        strict=True,
    )
    gather = _long if years.find(*_DRAW) else _wide
    return [
        Entry(
            place,
            name,
            table.name,
            location,
            ages,
            sex,
            category,
            draws=draws,
            interval_grade=UNGRADED,
        )
        for place, (location, ages, sex, category), draws in gather(years, list(cells))
    ]


def _with_ages(
    table: Table, wanted: Wanted, dims: tuple[str, ...]
) -> tuple[Table, list[Ages | None]]:
    if not {"age_group", "age"} & set(dims):
        return table, [None] * len(table)
    if table.find("age_start") or not table.find(*columns.AGE, *columns.AGE_ID):
        return table, columns.age_bounds(table)
    ages = columns.gbd_ages(table, wanted)
    # GBD's wider groups are sums of these.
    keep = columns.within(ages, names.FIVE_YEAR_GROUPS)
    return table.where(keep), list(ages[keep])


def _wide(table: Table, cells: list[Any]) -> list[tuple[str, Any, Draws]]:
    found = sorted((int(m[1]), m[0]) for m in map(DRAW_COLUMN.fullmatch, table.columns) if m)
    labels = np.array([label for label, _ in found])
    if len(set(labels)) < len(labels):
        raise InputError(f"{table.name} has two columns for one draw. Keep one.")
    values = table.numbers(*(column for _, column in found))
    return [(table.place(row), cell, Draws(labels, values[row])) for row, cell in enumerate(cells)]


def _long(table: Table, cells: list[Any]) -> list[tuple[str, Any, Draws]]:
    def label(cell: str) -> int:
        return names.whole_number(re.sub(r"(?i)^draw[_ ]?", "", cell))

    labels = table.read(table.find(*_DRAW), label).astype(np.int64)
    values = table.numbers(str(table.find(*_VALUE)))[:, 0]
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
        found.append((table.place(rows[0]), cell, Draws(distinct, kept, rows_of_draws)))
    return found
