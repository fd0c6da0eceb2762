"""A series' figures over the years, of which each place takes its latest."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.portfolio.declarations import TODAY
from sweep.inputs.readers.periods import is_future
from sweep.inputs.readers.series import KnownSeries


class Observation(NamedTuple):
    """One figure of one row, in our units."""

    # Its position among the table's selected rows.
    row: int
    series: KnownSeries
    year: int | None
    mean: float
    lower: float = math.nan
    upper: float = math.nan
    # The level of its interval.
    level_percent: int = 95
    # Whether we worked it out from the file's figures.
    is_derived: bool = False
    # The positions of the other rows that it is made of.
    other_rows: tuple[int, ...] = ()
    # Why it is refused, if the run turns out to read it.
    objection: str = ""

    def entry(self, table: TextTable) -> Entry:
        """The observation as an entry, with no location yet."""
        grade = "derived" if self.is_derived or self.series.is_proxy else "published"
        figure = self.series.figure
        return Entry(
            table.place(self.row),
            TODAY if self.series.is_coverage else figure,
            f"{table.name} ({self.year})" if self.year else table.name,
            category=figure if self.series.is_coverage else None,
            mean=self.mean,
            lower=self.lower,
            upper=self.upper,
            grade=grade,
            interval_grade=grade,
            objection=self.objection,
            year=self.year,
            rows=1 + len(self.other_rows),
        ).widened(self.level_percent)


def is_read(series: KnownSeries, wanted: Wanted) -> bool:
    """Whether the run can have this figure. Only the portfolio model has today's coverage."""
    interventions = wanted.catalogue.labels.get("intervention", ())
    return not series.is_coverage or (
        wanted.catalogue.declares(TODAY) and series.figure in interventions
    )


def latest(
    table: TextTable,
    found: Iterable[Observation],
    wanted: Wanted,
    whose: Callable[[int], Hashable],
) -> list[Observation]:
    """One observation of each place's figure, with the other rows set aside.

    `whose` gives the place of a row.
    """
    by_figure = defaultdict(list)
    for each in found:
        if not math.isnan(each.mean):
            by_figure[whose(each.row), each.series.figure].append(each)
    kept = [_chosen(table, held, wanted) for held in by_figure.values()]
    used = {row for each in kept for row in (each.row, *each.other_rows)}
    table.keep(
        [row in used for row in range(len(table))], "blank, or not the latest year that is wanted"
    )
    return kept


def _chosen(table: TextTable, held: list[Observation], wanted: Wanted) -> Observation:
    """The latest observation; if none will do, one whose `objection` says why."""
    held.sort(key=lambda each: (-(each.year or 0), each.series.rank))
    newest, oldest = held[0], held[-1]
    if wanted.year is not None:
        held = [each for each in held if (each.year or 0) <= wanted.year]
        if not held:
            return oldest._replace(
                objection=f"starts in {oldest.year}, after the year {wanted.year} that is set. "
                "Set a later year, or leave the file out"
            )
    elif is_future(newest.year, wanted):
        if not (held := [each for each in held if not is_future(each.year, wanted)]):
            return oldest._replace(
                objection=f"is for {oldest.year}, which is in the future, so it may be a target. "
                f"Give today's figure, or add --set year={oldest.year}"
            )
        table.account.note(
            f"{table.name}: its figures for {newest.year} are in the future, so they are taken for "
            f"targets or projections, and not used. To use them, add --set year={newest.year}",
            WARNED,
        )
    first = held[0]
    for other in held[1:]:
        if (other.year, other.series) == (first.year, first.series) and other.mean != first.mean:
            return first._replace(
                objection=f"is {first.mean:g}, but {table.place(other.row)} gives a different "
                f"value, {other.mean:g}, for the same place and year. Keep one"
            )
    return first
