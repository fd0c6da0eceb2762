"""The columns that several table formats share: location, age, sex and year."""

import logging
import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from sweep.errors import listing
from sweep.inputs import names
from sweep.inputs.entries import Wanted, choose_year
from sweep.inputs.names import Ages
from sweep.inputs.tables import Column, Table

log = logging.getLogger("sweep")
LOCATION = ("location_name", "location", "country")
AGE = ("age_name", "age_group_name", "age_group", "age")
AGE_ID = ("age_group_id", "age_id")
SEX = ("sex_id", "sex_name", "sex")
YEAR = ("year", "year_id", "year_start")
T = TypeVar("T")


def locations(table: Table, wanted: Wanted) -> Column:
    """Each row's location. A blank is everywhere."""
    return table.read(table.find(*LOCATION, "location_id"), wanted.label)


def within(cells: Column, labels: frozenset[object]) -> Column:
    """Which cells are among the labels."""
    return np.fromiter(map(labels.__contains__, cells), bool, len(cells))


def at_locations(table: Table, wanted: Wanted) -> Table:
    """The rows of the wanted locations. In IHME's files, `Global` is a place like any other."""
    if table.find(*LOCATION, "location_id") is None:
        return table
    return table.where(within(locations(table, wanted), wanted.locations))


def in_year(table: Table, wanted: Wanted) -> Table:
    """The rows of the file's only year or the chosen one, and those without a year."""
    years = table.read(table.find(*YEAR), lambda cell: names.whole_number(cell) if cell else None)
    year = choose_year(table.name, set(years) - {None}, wanted.year)
    return table.where(within(years, frozenset({year, None})))


def age_bounds(table: Table) -> list[Ages | None]:
    """From `age_start` and the exclusive `age_end`. A blank end is open."""
    return [
        None
        if math.isnan(start) and math.isnan(end)
        else (0 if math.isnan(start) else start, math.inf if math.isnan(end) else end)
        for start, end in table.numbers("age_start", "age_end").tolist()
    ]


def gbd_ages(table: Table, wanted: Wanted) -> Column:
    """Each row's ages, from a name or an id; None if they are not known."""
    if table.find(*AGE_ID) is None:
        return table.read(table.find(*AGE), names.age_range)
    # Ids come first: they are the same in every language, and a file's own names have been learnt.
    ids = table.read(table.find(*AGE_ID), names.whole_number)
    if not table.find(*AGE) and (unknown := sorted(set(ids) - set(wanted.age_group_ids))):
        log.warning(
            "%s: skipped the age-group ids %s, which we do not know. To use one, name it: "
            "--set age_group_ids.%s=15-19.",
            table.name,
            listing(unknown),
            unknown[0],
        )
    return np.fromiter(map(wanted.age_group_ids.get, ids), object, len(ids))


def paired(
    table: Table,
    id_columns: tuple[str, ...],
    name_columns: tuple[str, ...],
    parse: Callable[[str], T],
) -> Iterator[tuple[int, T]]:
    """Each id that the table gives together with a name."""
    id_column, name_column = table.find(*id_columns), table.find(*name_columns)
    if id_column and name_column:
        for number, name in dict(
            zip(table.read(id_column), table.read(name_column), strict=True)
        ).items():
            if number.isdecimal() and len(number) < 20:
                yield int(number), parse(name)


def contents(table: Table, **columns: tuple[str, ...]) -> str:
    """`locations Canada, Yemen; ages All ages`, for the columns that the table has."""
    parts = []
    for title, choices in columns.items():
        if values := table.distinct(column := table.find(*choices)):
            kind = f"{title} with the ids" if str(column).endswith("_id") else title
            parts.append(f"{kind} {listing((value[:50] for value in values), most=4)}")
    return "; ".join(parts) or ("rows without labels" if len(table) else "no rows")
