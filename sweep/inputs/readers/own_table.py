"""The project's own table: one row per figure, with `parameter` and `mean`."""

import logging
import re
from collections.abc import Sequence
from difflib import get_close_matches

from sweep.errors import InputError, listing, suggestion
from sweep.inputs import names
from sweep.inputs.entries import DISTRIBUTIONS, UNGRADED, Entry, Wanted, parameter_name
from sweep.inputs.indicators import INDICATORS, declaration
from sweep.inputs.names import GLOBAL, Ages
from sweep.inputs.parameters import UNUSED
from sweep.inputs.readers import columns
from sweep.inputs.tables import Table

log = logging.getLogger("sweep")
COLUMNS = (
    *("location", "parameter", "sex", "age_start", "age_end", "category", "mean", "lower"),
    *("upper", "distribution", "unit", "grade", "interval_grade", "source"),
)
TEMPLATE_COLUMNS = ("built_in", "meaning", "where_to_find")
# How a source says that its figure is another location's. It survives a trip through a file.
BORROWED = re.compile(r"borrowed from (\w+): (.*)", re.DOTALL)
_OTHER_SCALE = re.compile(r"%|per ?cent|dl\b|mmol|\bkg\b|\bdays?\b|10|1[,. ]000|thousand|million")

locations = columns.locations


def recognises(header: Sequence[str]) -> bool:
    return "parameter" in header and "mean" in header


def describe(table: Table) -> str:
    held = columns.contents(table, locations=columns.LOCATION, parameters=("parameter",))
    return f"It is a table with {held}."


def entries(table: Table, wanted: Wanted) -> list[Entry]:
    _require_known_columns(table)
    table = table.among(next(iter(table.columns)), lambda cell: not cell.startswith("#"))
    _note_near_misses(table, set(columns.locations(table, wanted)), wanted)
    return rows_of(table, wanted)


def rows_of(table: Table, wanted: Wanted) -> list[Entry]:
    """The entries of a table whose form needs no checking."""
    table = table.where(columns.within(locations(table, wanted), wanted.locations | {GLOBAL}))
    if unused := sorted(UNUSED & set(table.read("parameter", names.key))):
        log.warning("%s: no model reads %s. Those rows are skipped.", table.name, listing(unused))
        table = table.among("parameter", lambda cell: names.key(cell) not in UNUSED)
    # What a template offers need not all be filled in.
    offered = table.read(
        "parameter",
        lambda cell: names.key(cell) in INDICATORS or TEMPLATE_COLUMNS[-1] in table.columns,
    )
    table = table.where(~(offered.astype(bool) & (table.read("mean") == "")))
    table = columns.in_year(table, wanted)
    rows = zip(
        table.read("parameter", lambda cell: parameter_name(names.key(cell))),
        columns.locations(table, wanted),
        _ages(table),
        table.read("sex", names.sex),
        table.read("category", names.key),
        table.numbers("mean", "lower", "upper").tolist(),
        table.read("distribution", _distribution),
        table.read("grade", names.key),
        table.read("interval_grade", names.key),
        table.read("source", lambda cell: cell.removeprefix("'")),
        table.read("unit"),
        strict=True,
    )
    found = []
    for position, (name, location, ages, sex, category, figure, *notes) in enumerate(rows):
        distribution, grade, interval_grade, source, unit = notes
        mean, lower, upper = figure
        borrowed = BORROWED.fullmatch(source)
        entry = Entry(
            table.place(position),
            name,
            borrowed[2] if borrowed else source or table.name,
            location,
            ages,
            sex,
            category or None,
            mean,
            lower,
            upper,
            distribution,
            grade=grade or UNGRADED,
            interval_grade=interval_grade or UNGRADED,
            borrowed_from=borrowed[1] if borrowed else "",
        )
        _require_our_terms(entry, unit)
        if sex != "male" or "age_group" not in declaration(name).dims:
            found.append(entry)
    return found


def _require_known_columns(table: Table) -> None:
    """Other columns are the user's notes, unless they look like one that we need."""
    absent = [name for name in (*COLUMNS, "year") if name not in table.columns]
    for name in set(table.columns) - {*COLUMNS, *columns.LOCATION, *columns.AGE, "location_id"}:
        starts_so = [each for each in absent if each in ("lower", "upper") and each[:3] == name[:3]]
        if near := starts_so or get_close_matches(name, absent, n=1, cutoff=0.8):
            raise InputError(f"{table.name} has the column '{name}'. Rename it '{near[0]}'.")


def _note_near_misses(table: Table, held: set[str], wanted: Wanted) -> None:
    for location in sorted(wanted.locations | {GLOBAL}):
        for near in get_close_matches(location, held - wanted.locations - {GLOBAL}, cutoff=0.85):
            if not re.search(r"\d", near):
                log.warning(
                    "%s: its rows for '%s' are not used for %s.", table.name, near, location
                )


def _ages(table: Table) -> list[Ages | None]:
    if table.find("age_start", "age_end"):
        return columns.age_bounds(table)
    return list(table.read(table.find(*columns.AGE), _age_group))


def _age_group(cell: str) -> Ages | None:
    ages = names.age_range(cell)
    if cell and ages is None:
        raise ValueError(f"'{cell[:40]}' is not an age group. Write one like 15_to_19")
    return ages


def _distribution(cell: str) -> str:
    name = names.key(cell).replace("_", "").replace("truncated", "trunc")
    if name and name not in DISTRIBUTIONS:
        raise ValueError(f"unknown distribution '{cell}'. {suggestion(name, DISTRIBUTIONS)}")
    return name


def _require_our_terms(entry: Entry, unit: str) -> None:
    declared = declaration(entry.parameter)
    if _OTHER_SCALE.search(unit.lower()) and names.key(unit.replace(",", "")) != names.key(
        declared.units
    ):
        raise entry.fault(f"is given in '{unit}'. Convert it to {declared.units}, and say so there")
    if entry.sex == "both" and "age_group" in declared.dims:
        raise entry.fault("is given for both sexes. Give the figure for women")
