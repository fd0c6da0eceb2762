"""UN World Population Prospects: women and their fertility by age.

The bulk files count people in thousands, and the data portal one by one. Both give fertility per
1,000 women. Rows are matched by name, since the UN's location codes collide with GBD's.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sweep.errors import InputError
from sweep.inputs import names
from sweep.inputs.entries import Entry, Wanted, choose_year
from sweep.inputs.readers import columns
from sweep.inputs.tables import Table

_BULK = {"popfemale": ("population", 1000.0), "asfr": ("asfr", 0.001)}
_AGE = ("agegrp", "agelabel", "age")
_TIME = ("timelabel", "time")
_INDICATOR = ("indicatorname", "indicator")
_CENTRAL_VARIANTS = ("", "medium", "median", "estimates")

locations = columns.locations


def recognises(header: Sequence[str]) -> bool:
    joined = {name.replace("_", "") for name in header}
    return "location" in joined and bool(joined & {"locid", "indicatorid"})


def _with_joined_words(table: Table) -> Table:
    return replace(
        table, columns={name.replace("_", ""): cells for name, cells in table.columns.items()}
    )


def describe(table: Table) -> str:
    table = _with_joined_words(table)
    held = columns.contents(
        table, locations=("location",), indicators=_INDICATOR, ages=_AGE, years=_TIME
    )
    no_ages = "" if table.find(*_AGE) else ", and no ages"
    return (
        f"It is a UN World Population Prospects file with {held}{no_ages}. We read the female "
        "population by single or five-year age, and fertility rates by five-year age."
    )


def entries(table: Table, wanted: Wanted) -> list[Entry]:
    table = _with_joined_words(table).among(
        "location", lambda cell: wanted.label(cell) in wanted.locations
    )
    table = table.among("variant", lambda cell: names.key(cell) in _CENTRAL_VARIANTS)
    table = table.among(table.find(*_AGE), _is_fine_age)
    if indicator := table.find(*_INDICATOR):
        kinds = table.read(indicator, _portal_kind)
        women = table.read("sex", names.sex) == "female"
        parts = [
            (table.where((kinds == "population") & women), "value", "population", 1.0),
            (table.where(kinds == "asfr"), "value", "asfr", 0.001),
        ]
    else:
        parts = [(table, name, *kind) for name, kind in _BULK.items() if name in table.columns]
    found = []
    for part, column, parameter, unit in parts:
        found += [
            each.scaled(unit) for each in _read(_in_year(part, wanted), column, parameter, wanted)
        ]
    return found


def _portal_kind(indicator: str) -> str | None:
    name = names.key(indicator)
    if name.startswith("fertility_rates_by_age"):
        return "asfr"
    return "population" if name.startswith(("population_by", "annual_population_by")) else None


def _is_fine_age(cell: str) -> bool:
    ages = names.age_range(cell)
    single = ages is not None and ages[1] == ages[0] + 1 and 10 <= ages[0] < 55
    return single or ages in names.FIVE_YEAR_GROUPS


def _years(cell: str) -> range:
    """A year, or a period such as 2015-2020, which runs from mid-year to mid-year."""
    if period := re.fullmatch(r"(\d{4})\s*[-–]\s*(\d{4})", cell):
        return range(int(period[1]), int(period[2]))
    return range(year := names.whole_number(cell), year + 1)


def _in_year(table: Table, wanted: Wanted) -> Table:
    if (column := table.find(*_TIME)) is None:
        return table
    periods = table.read(column, _years)
    held = set(periods)
    if len(held) == 1 and wanted.year in (None, *periods[0]):
        return table
    starts = [period.start for period in held]
    year = choose_year(table.name, starts if len(held) == 1 else set().union(*held), wanted.year)
    return table.where([year in period for period in periods])


def _read(table: Table, column: str, parameter: str, wanted: Wanted) -> list[Entry]:
    rows = zip(
        table.read("location", wanted.label),
        table.read(table.find(*_AGE), names.age_range),
        table.numbers(column)[:, 0].tolist(),
        strict=True,
    )
    found, single_ages = [], defaultdict(list)
    for position, (location, ages, value) in enumerate(rows):
        place = table.place(position)
        entry = Entry(place, parameter, table.name, location, ages, mean=value, grade="published")
        if ages in names.FIVE_YEAR_GROUPS:
            found.append(entry)
        elif parameter == "population":
            single_ages[location, ages[0] // 5 * 5].append(entry)
    given = {(each.location, each.ages) for each in found}
    for (location, start), years in single_ages.items():
        if (location, (start, start + 5)) in given:
            continue
        if len(years) != 5 or len({each.ages for each in years}) != 5:
            raise InputError(
                f"{years[0].place}: {location} needs one row for each age from {start} to "
                f"{start + 4}, and has {len(years)}. Download those ages again."
            )
        total = math.fsum(each.mean for each in years)
        found.append(years[0]._replace(ages=(start, start + 5), mean=total))
    return found
