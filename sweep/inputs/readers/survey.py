"""What the layouts of surveys share: rows for whole countries, and rows for their parts."""

import math
import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.part import SHARE, WEALTH, Part, fifth_named
from sweep.inputs.readers import (
    columns,
    headings,
    observations,
    scope,
    series,
    survey_notes,
    wide_headings,
    wide_values,
)
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.series import KnownSeries


class Stratum(NamedTuple):
    """Whom a row is about."""

    # The country's label.
    country: str
    # The part's name, which is blank for the whole country; and its group under each grouping.
    name: str = ""
    groups: tuple[tuple[str, str], ...] = ()
    # Why the row is neither the country's nor a part's, if it is not.
    aside: str = ""


def one_group(country: str) -> Stratum:
    """The stratum of a row for a group that cannot be run, such as towns or young mothers."""
    return Stratum(country, aside="for one age, residence or other group")


def fifth(country: str, label: str) -> Stratum:
    """The stratum of a wealth fifth."""
    name = fifth_named(names.key(label))
    return Stratum(country, name, ((WEALTH, name),)) if name else one_group(country)


def measured(
    table: TextTable, held: Sequence[KnownSeries | None] | Column, years: Iterable[int], *ends: str
) -> list[Observation]:
    """An observation for each row that has a series, from the columns of its value and interval."""
    rows = [(at, e, year) for at, (e, year) in enumerate(zip(held, years, strict=True)) if e]
    values = table.part([each is not None for each in held]).numbers(*ends, signs=True)
    is_percent = np.array([each.unit == "%" for _, each, _ in rows], bool)
    values[is_percent] = np.round(values[is_percent] / 100, 12)
    return [Observation(*row, *each) for row, each in zip(rows, values.tolist(), strict=True)]


class SurveyFormat(ABC):
    """A `TableFormat` whose rows may be about a country, its regions or its wealth fifths."""

    SYNONYMS: ClassVar[Mapping[str, str]] = {}
    # What a file of it is: `a DHS export`.
    title: str
    # A pattern of the publisher's columns that need no remark.
    usual = ""
    # The first of these columns that a table has tells its parts and groups apart.
    whom: tuple[str, ...] = ()
    # Whether it has rows for regions of the world. If not, an unknown country is a misspelling.
    has_world_regions = False

    @abstractmethod
    def recognises(self, header: Sequence[str]) -> bool:
        """Whether the header is this format's."""

    @abstractmethod
    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        """Whom each row is about. The parts of one country must not overlap."""

    @abstractmethod
    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        """Every figure of a series that we know, blank or not."""

    @abstractmethod
    def titles(self, table: TextTable) -> list[str]:
        """The titles of the table's series."""

    def sizes(
        self, table: TextTable, wanted: Wanted, strata: Sequence[Stratum]
    ) -> dict[Stratum, Entry]:
        """The parts' sizes, where the publisher's own columns give them."""
        return {}

    def describe(self, table: TextTable) -> str:
        held = listing((each[:70] for each in self.titles(table)), most=4)
        return f"It is {self.title}, of {held}. {series.WHERE_LISTED}."

    def locations(self, table: TextTable, wanted: Wanted) -> Column:
        """The country of each row that is for a whole one; the others are `global`."""
        strata = self.strata(table, wanted)
        return np.array([names.GLOBAL if e.name or e.aside else e.country for e in strata], object)

    def entries(self, table: TextTable, wanted: Wanted) -> list[Entry]:
        """The figures of whole countries."""
        whole, strata = table, self._by_row(table, wanted)
        table = table.part([not each.name for each in strata.values()])
        for reason in dict.fromkeys(each.aside for each in strata.values() if each.aside):
            table = table.keep([strata[row].aside != reason for row in table.selected], reason)
        if not self.has_world_regions:
            table = _of_known_countries(table, strata)
        if not is_of_countries(wanted):
            # `parts` reads them.
            table.seen.update(_size_columns(table, wanted))
        held = np.array([strata[row].country for row in table.selected], object)
        table, kept = self._latest(columns.at_locations(table, wanted, held, ""), wanted, strata)
        found = [
            e.entry(table)._replace(location=strata[table.selected[e.row]].country) for e in kept
        ]
        survey_notes.say_countries(table, found)
        if is_of_countries(wanted):
            self._note_only_in_parts(whole, wanted, strata, found)
        return found

    def parts(self, table: TextTable, wanted: Wanted) -> list[Part]:
        """Each region or wealth fifth, with its latest figures and its size."""
        whole, strata = table, self._by_row(table, wanted)
        table = table.part([bool(each.name) for each in strata.values()])
        if is_of_countries(wanted):
            table.keep(np.zeros(len(table)), "for a part of a country")
            return []
        table = _of_known_countries(table, strata)
        if wanted.based_on:
            countries = (country_named(strata[row].country) for row in table.selected)
            table = table.keep([e == wanted.based_on for e in countries], "for other locations")
        # Each part's first row.
        places = {strata[row]: at for at, row in reversed(list(enumerate(table.selected)))}
        countries_held = {each.country for each in places}
        whole = whole.part([each.country in countries_held for each in strata.values()])
        sizes = _added_sizes(table, wanted, strata)
        used, kept = self._latest(table, wanted, strata)
        if not kept:
            totals = whole.part([not (strata[e].name or strata[e].aside) for e in whole.selected])
            if places and not self.observations(totals, wanted):
                raise InputError(f"{table.name} gives this run nothing. {self.describe(table)}")
            return []
        sizes = sizes or self.sizes(whole, wanted, [strata[row] for row in whole.selected])
        by_part = defaultdict[Stratum, list[Observation]](list)
        for each in kept:
            by_part[strata[used.selected[each.row]]].append(each)
        found = []
        for stratum in sorted(places, key=places.__getitem__):
            figures = [each.entry(used) for each in by_part[stratum]]
            place, rows = table.place(places[stratum]), len({e.row for e in by_part[stratum]})
            if size := sizes.get(stratum) or _size_of_a_fifth(table, stratum, place):
                figures.append(size)
            country = country_named(stratum.country)
            found.append(Part(stratum.name, place, figures, country, dict(stratum.groups), rows))
        survey_notes.say_parts(table, found)
        return found

    def _by_row(self, table: TextTable, wanted: Wanted) -> dict[int, Stratum]:
        """The strata, by the rows' positions in the file."""
        strata, first = self.strata(table, wanted), dict[str, str]()
        # Rows may write one name in different cases, or compose its accents differently.
        alike = {
            each: each._replace(name=first.setdefault(names.spelling(each.name), each.name))
            for each in dict.fromkeys(strata)
        }
        return dict(zip(table.selected.tolist(), map(alike.__getitem__, strata), strict=True))

    def _note_only_in_parts(
        self, table: TextTable, wanted: Wanted, strata: Mapping[int, Stratum], found: list[Entry]
    ) -> None:
        """Warn of the figures that a wanted country has only for its parts or groups."""
        table = table.part(
            [e.country in wanted.locations and bool(e.name or e.aside) for e in strata.values()]
        )
        given = {(each.location, each.category or each.parameter) for each in found}
        lacking = {
            each.series.figure: each.row
            for each in reversed(self.observations(table, wanted) if len(table) else ())
            if not math.isnan(each.mean)
            and observations.is_read(each.series, wanted)
            and (strata[table.selected[each.row]].country, each.series.figure) not in given
        }
        if lacking and (column := table.find(*self.whom)):
            first = min(lacking.values())
            table.account.note(
                f"{table.place(first)}: the column '{table.titles[column]}' "
                f"({table.read(column)[first][:40]}) says that it is not about the whole country. "
                f"The file has {listing(sorted(lacking))} only in such rows, which are not used. "
                "To run its regions or wealth fifths, name no location",
                WARNED,
            )

    def _latest(
        self, table: TextTable, wanted: Wanted, strata: Mapping[int, Stratum]
    ) -> tuple[TextTable, list[Observation]]:
        """The rows that have figures for the run, and each stratum's latest of them."""
        if not len(table):
            return table, []
        found = self.observations(table, wanted)
        figures = [""] * len(table)
        for each in found:
            figures[each.row] = each.series.figure
        read = [each for each in found if observations.is_read(each.series, wanted)]
        known, usable = (_rows_of(table, each) for each in (found, read))
        table.keep(known, "another indicator")
        table.part(known).keep(usable[known], "only the portfolio model reads today's coverage")
        table.seen.update(headings.matching(table, self.usual))
        places = np.array([names.key(strata[row].name) for row in table.selected.tolist()], object)
        rest, figures_of_rest = table.part(usable), np.array(figures, object)[usable]
        usable[usable] = scope.of_everybody(rest, figures_of_rest, places[usable], is_typed=True)
        headings.review(table.part(usable), wanted, self.usual, None, ())
        position = (np.cumsum(usable) - 1).tolist()
        read = [
            e._replace(row=position[e.row], other_rows=tuple(position[at] for at in e.other_rows))
            for e in read
            if usable[e.row]
        ]
        table = table.part(usable)
        rows = table.selected.tolist()
        return table, observations.latest(table, read, wanted, lambda at: strata[rows[at]])


def counts(table: TextTable, column: str) -> Column:
    """Numbers of people, in which `1,250` and `1.250` can only be a thousand and more."""
    cells = table.read(column, lambda cell: re.sub(r"^([1-9]\d{0,2})[.,](\d{3})$", r"\1\2", cell))
    return table.with_column(column, cells).numbers(column)[:, 0]


def _of_known_countries(table: TextTable, strata: Mapping[int, Stratum]) -> TextTable:
    known = [bool(country_named(strata[row].country)) for row in table.selected]
    return table.keep(known, "its country is none that we know", WARNED)


def is_of_countries(wanted: Wanted) -> bool:
    """Whether the run names its places, and they are all whole countries."""
    return (
        bool(wanted.locations) and not wanted.based_on and all(map(country_named, wanted.locations))
    )


def _size_columns(table: TextTable, wanted: Wanted) -> dict[str, wide_headings.Figure]:
    """The columns of sizes that the user has added to the publisher's."""
    unread = {k: v for k, v in table.titles.items() if k not in table.seen}
    figures = {k: wide_headings.figure_of(v, wanted.catalogue) for k, v in unread.items()}
    return {k: v for k, v in figures.items() if v and v.is_size}


def _added_sizes(
    table: TextTable, wanted: Wanted, strata: Mapping[int, Stratum]
) -> dict[Stratum, Entry]:
    """The parts' sizes, from the first such column."""
    found: dict[Stratum, Entry] = {}
    for column, figure in list(_size_columns(table, wanted).items())[:1]:
        is_count = figure.parameter != SHARE and not figure.unit
        values = counts(table, column) if is_count else table.numbers(column, signs=True)[:, 0]
        if figure.parameter == SHARE:
            unit = wide_values.unit_of_shares(table, column, figure, values)
            figure = figure._replace(unit=unit or "")
        values = wide_values.converted(table, column, figure, values, wanted.catalogue)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            size = Entry(table.place(row), figure.parameter, table.name, mean=float(values[row]))
            first = found.setdefault(strata[table.selected[row]], size)
            if first.mean != size.mean:
                raise size.fault(f"differs from that of {first.place}. Give a place one size")
    return found


def _rows_of(table: TextTable, found: Iterable[Observation]) -> Column:
    """Which rows these observations come from."""
    mask = np.zeros(len(table), bool)
    mask[[row for each in found for row in (each.row, *each.other_rows)]] = True
    return mask


def _size_of_a_fifth(table: TextTable, stratum: Stratum, place: str) -> Entry | None:
    if WEALTH not in dict(stratum.groups):
        return None
    table.account.note(
        f"{table.name} does not say how many births each wealth fifth has, so a fifth of them is "
        "assumed, unless another file gives their sizes. The poorer usually have more",
        WARNED,
    )
    return Entry(place, SHARE, table.name, mean=0.2, grade="assumed")
