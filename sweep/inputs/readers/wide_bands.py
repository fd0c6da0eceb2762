"""What the text around a sheet's figures says of them: its name, titles, bands and notes.

A band is a label above the headings, such as `Target 2030`. It holds for the columns from its own
up to the next label in its row.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places.names import key
from sweep.inputs.readers import scope, wide_layout
from sweep.inputs.readers.labels import is_baseline, is_of_some_people, is_target, word
from sweep.inputs.readers.periods import is_future, several_years
from sweep.inputs.readers.wide_headings import FORESEEN, Figure, said_by
from sweep.inputs.readers.wide_values import is_share

_FORESEEN = word(FORESEEN)
_ONE_SEX = re.compile(r"(fe)?males?|masculin|feminin")
_COUNTS = word(r"numbers?|nombres?|counts?|numerators?|denominators?|effectifs?|^n$")
_SHORT_TIME = word(r"monthly|quarter(ly)?|weekly|mensuel(le)?|trimestr(e|iel(le)?)|q[1-4]")
_MARK = re.compile(r"[*†⁰¹²³⁴-⁹]+")
_MULTIPLE = re.compile(r"(?i)(\bin|\ben|\() ?(thousands?|milliers|millions?|lakhs?|['’]?000s?)\b")


def _is_band(row: Sequence[str]) -> bool:
    """Whether a row has labels over some columns. `Period:` beside `2027-2032` is a title."""
    return any(row[2:]) or (any(row[1:]) and not row[0])


def _bands(table: TextTable, column: str) -> Iterator[str]:
    """The labels that stand over a column, the nearest first."""
    at = list(table.columns).index(column)
    for row in filter(_is_band, reversed(table.rows_above)):
        # One in the first column is a title.
        yield from list(filter(None, row[1 : at + 1]))[-1:]


def _footnotes(table: TextTable, column: str, notes: Sequence[str]) -> list[str]:
    """The notes that start with the mark on a column's heading, and that speak of a target."""
    marks = _MARK.findall(table.titles[column])
    return [e for e in notes if (m := _MARK.match(e)) and m[0] in marks and is_target(e)]


def _is_not_todays(label: str, is_size: bool) -> bool:
    """Whether it names a target or a forecast. A place's size is rightly a forecast."""
    name = key(label)
    return is_target(_FORESEEN.sub("_", name)) or bool(_FORESEEN.search(name) and not is_size)


def is_of_today(table: TextTable, figures: Mapping[str, Figure], wanted: Wanted) -> bool:
    """Whether a sheet's name leaves its figures as today's. If not, its rows are set aside."""
    sheet, are_sizes = table.name.partition(", sheet ")[2], all(e.is_size for e in figures.values())
    year = said_by(sheet).year
    if not (_is_not_todays(sheet, are_sizes) or (year and is_future(year - are_sizes, wanted))):
        return True
    reason = "the sheet's name says that its figures are not today's. If they are, rename it"
    table.keep([False] * len(table), reason, WARNED)
    return False


def _why_not(band: str, figure: Figure) -> str | None:
    """What a band or a footnote says that rules a figure out."""
    name = key(band)
    if _is_not_todays(band, figure.is_size):
        return "a target or a projection"
    if is_of_some_people(band) or _ONE_SEX.fullmatch(name):
        return "for only some of a place's people"
    if _COUNTS.search(name) and not (figure.is_size or figure.unit or said_by(band).unit):
        return "a count"
    if figure.parameter == "live_births" and (_is_under_a_year(name) or several_years(band)):
        return "not one year's"
    return None


def _is_under_a_year(name: str) -> bool:
    """Whether a key names a month's or a quarter's figures, or a span such as January to June."""
    months = [at for each in name.split("_") for at in scope.months_in(each)]
    return bool(_SHORT_TIME.search(name)) or (
        len(months) == 2 and (months[1] - months[0]) % 12 != 11
    )


def under_bands(
    table: TextTable, figures: Mapping[str, Figure], catalogue: Catalogue
) -> dict[str, Figure]:
    """The figures with their bands' years and units, and without those that a band rules out."""
    found, notes = {}, list(filter(None, wide_layout.lone_labels(table)))
    for column, figure in figures.items():
        for band in (*_footnotes(table, column, notes), *_bands(table, column)):
            if what := _why_not(band, figure):
                table.account.note(
                    f"{table.name}: '{table.titles[column]}' is not read, since '{band[:60]}' "
                    f"says that it is {what}. If that is wrong, change that label",
                    WARNED,
                )
                break
            said = said_by(band)
            unit = said.unit if _suits(said.unit, figure, catalogue) else ""
            figure = figure._replace(year=figure.year or said.year, unit=figure.unit or unit)
        else:
            found[column] = figure
    return found


def _suits(unit: str, figure: Figure, catalogue: Catalogue) -> bool:
    """Whether a band's unit is of the figure's kind: a band may reach further than is meant."""
    if figure.declared_like == "live_births":
        return unit in ("thousands", "millions")
    return unit == "%" and is_share(figure, catalogue)


def review_titles(table: TextTable, figures: Mapping[str, Figure], wanted: Wanted) -> None:
    """Refuse figures that a title calls targets, and warn of other words that narrow them."""
    sheet = table.name.partition(", sheet ")[2]
    titles = [row[0] if _is_band(row) else " ".join(row).strip() for row in table.rows_above]
    titles = [each for each in (sheet, *titles) if not each.startswith("#")]
    for title in titles:
        name, said = key(title), f"{table.name}: '{title[:80]}' stands above the headings"
        if is_target(title) and all(each.is_size for each in figures.values()):
            continue
        if is_target(title) and not (is_baseline(title) or _marks_its_targets(table)):
            raise InputError(
                f"{said}, so the figures may be targets or projections. Give today's; or if these "
                "are, start that line with #."
            )
        # A plan for next year is made from today's figures.
        is_ahead = (year := said_by(title).year) and is_future(year - 1, wanted)
        narrows = is_of_some_people(title) or _is_under_a_year(name) or "number_of" in name
        if is_target(title) or is_ahead or narrows:
            table.account.note(
                f"{said}, and is not read. Every figure is taken as today's, for all of a place "
                'and a whole year. Leave out any that is not, with --column "HEADING=ignore"',
                WARNED,
            )
    counts = [k for k, v in figures.items() if v.declared_like == "live_births" and not v.unit]
    for line in (*titles, *wide_layout.lone_labels(table)):
        if counts and (multiple := _MULTIPLE.search(line)):
            table.account.note(
                f"{table.name}: '{line[:80]}' is not read, so '{table.titles[counts[0]]}' is taken "
                f"as it stands. If it is in {multiple[2]}, add ({multiple[2]}) to that heading",
                WARNED,
            )


def _marks_its_targets(table: TextTable) -> bool:
    """Whether a heading, a band or a cell says which of the figures are targets."""
    bands = (cell for row in filter(_is_band, table.rows_above) for cell in row[1:])
    cells = {cell for each in table.columns.values() for cell in each if len(cell) < 25}
    return any(map(is_target, (*table.titles.values(), *bands, *cells)))
