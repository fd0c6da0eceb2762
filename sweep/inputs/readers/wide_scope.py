"""Signs that a sheet of places, or some of its rows, is not of everybody, today, for a year."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places.names import key
from sweep.inputs.places.part import WEALTH
from sweep.inputs.readers import scope, wide_layout
from sweep.inputs.readers.labels import is_everybody, is_of_some_people, is_only_target, is_target
from sweep.inputs.readers.periods import several_years
from sweep.inputs.readers.wide_headings import (
    GROUP,
    IGNORE,
    PLACE,
    SEX,
    SOURCE,
    SUBGROUP,
    TIME,
    YEAR,
    Figure,
)

Roles = Mapping[str, list[str]]


def of_today(table: TextTable, roles: Roles) -> TextTable:
    """The table without its notes, and the rows that a subheading or a label marks as targets."""
    reason, subheading, is_today = "it is a target or a projection", "", []
    for label in wide_layout.lone_labels(table):
        subheading = label or subheading
        is_today.append(bool(label) or not is_target(subheading))
    table = wide_layout.without_notes(
        table.keep(is_today, f"a subheading says that {reason}", WARNED)
    )
    for column in (*roles[PLACE], *roles[GROUP], *roles[SUBGROUP], *roles[YEAR], *roles[TIME]):
        table = table.keep(table.read(column, lambda e: not is_target(e)), reason, WARNED, column)
    for column in (*roles[SOURCE], *roles[IGNORE]):
        is_today = [not is_only_target(e) for e in table.columns[column][table.selected]]
        table = table.keep(is_today, reason, WARNED, column)
    return table


def require_years(table: TextTable, roles: Roles, figures: Mapping[str, Figure]) -> None:
    """Refuse births of a month or of several years, and warn of other figures of a month."""
    births = [column for column, each in figures.items() if each.parameter == "live_births"]
    times = [*roles[YEAR], *roles[TIME]]
    unread = replace(table, seen=table.columns.keys() - times)
    scope.require_whole_years(unread, ["live_births" if births else ""] * len(table))
    periods = [*(table.titles[e] for e in births), *(e for k in times for e in table.distinct(k))]
    if births and (span := next(filter(None, map(several_years, periods)), None)):
        raise InputError(
            f"{table.name}: its births are of {span}, but one year's are needed. Give those, under "
            "that year."
        )
    for column in roles[TIME] if births else ():
        table.account.note(
            f"{table.name}: '{table.titles[column]}' is not read, and births are taken as a whole "
            "year's. If they are of a shorter time, give the year's",
            WARNED,
        )


def of_everybody(
    table: TextTable, roles: Roles, place: str, are_countries: bool, wanted: Wanted
) -> TextTable:
    """The table without the rows that a column narrows to some of their place's people.

    Such a column may also split or group the parts of a country, but then it has several labels.
    """
    for column in roles[SEX]:
        table = table.keep(table.read(column, is_everybody), "it is for one sex", WARNED, column)
    narrowing = [*roles[SUBGROUP], *roles[WEALTH], *(roles[PLACE] if are_countries else ())]
    for column in (*narrowing, *roles[GROUP]):
        title, labels = table.titles[column], table.distinct(column)
        is_told = key(title) in wanted.headings
        if column == place or is_told or scope.is_region_of_the_world(key(title), labels):
            continue
        is_whole = np.array(table.read(column, is_everybody), bool)
        remedy = f'If it only groups the places, add --column "{title}=group"'
        has_subgroups = any(map(is_of_some_people, labels))
        if (column in narrowing or has_subgroups) and (are_countries or len(labels) == 1):
            reason = f"'{title}' says that it is about only some of the place. {remedy}"
            table = table.keep(is_whole, reason, WARNED, column)
        elif len(labels) == 1 and not is_whole.any():
            table.account.note(
                f"{table.name}: '{title}' is {labels[0][:40]} in every row, but the figures are "
                f"taken for all of each place. {remedy}",
                WARNED,
            )
    return table
