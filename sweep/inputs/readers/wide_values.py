"""A column of an analyst's sheet as numbers in our units."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.errors import InputError, listing, sentence
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files import text, units
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places.part import SHARE
from sweep.inputs.portfolio.declarations import TODAY
from sweep.inputs.readers.wide_headings import INTERVAL, Figure

Array = NDArray[np.float64]
_WITH_INTERVAL = re.compile(r"(.*\d%?)\s*[(\[]\s*(\S+?)\s*(?:-|–|to|à|;|,\s)\s*(\S+)\s*[)\]]")
_NO_FIGURE = re.compile(r"\*|n\.?d\.?|n\.a\.?|no data|missing", re.IGNORECASE)
# Shares that are under 1% nowhere, or hardly.
_NEVER_RARE = (
    *("anc1", "anc4", "facility_delivery", "iron_any", "stunting", "low_birth_weight"),
    *("preterm", "anemia_pregnant", "anemia_nonpregnant"),
)
# Routine data can put a coverage over 100%, but not this far.
_MOST_PERCENT = 200
_MAY_BE_COUNTED = re.compile(r"(?i)births|deliveries|sections|ca?esar\w+s\b|accouchements")


def is_share(figure: Figure, catalogue: Catalogue) -> bool:
    """Whether it may be written as a percentage."""
    return catalogue[figure.declared_like].units == "proportion"


def _with_intervals_split(
    table: TextTable, figures: Mapping[str, Figure]
) -> tuple[TextTable, dict[str, Figure]]:
    """Cells such as `342 (250-410)` as three columns, and marks for no figure as blanks."""
    columns, titles, found = dict(table.columns), dict(table.titles), dict(figures)
    for name, figure in figures.items():
        cells = ["" if _NO_FIGURE.fullmatch(e.strip()) else e for e in table.columns[name]]
        cells = [text.unbracketed(each) for each in cells]
        if figure.statistic == INTERVAL:
            # As if it followed a value, whose own column is read.
            cells = [f"0 ({each.strip(' ()[]')})" if each.strip() else "" for each in cells]
        matches = [_WITH_INTERVAL.fullmatch(each.strip()) for each in cells]
        columns[name] = np.array(
            [m[1] if m else e for m, e in zip(matches, cells, strict=True)], object
        )
        for at, bound in enumerate(("lower", "upper"), 2) if any(matches) else ():
            ends = (m[at].rstrip("%") + text.sign(m[1]) if m else "" for m in matches)
            columns[f"{name} {bound}"] = np.array(list(ends), object)
            titles[f"{name} {bound}"] = titles[name]
            found[f"{name} {bound}"] = figure._replace(statistic=bound)
        if figure.statistic == INTERVAL:
            del found[name]
            if not all(m or not e for m, e in zip(matches, cells, strict=True)):
                doubt = f"{table.name}: some of '{titles[name]}' is not read. Write it like 40-70"
                table.account.note(doubt, WARNED)
    return replace(table, columns=columns, titles=titles), found


def unit_of_shares(table: TextTable, column: str, figure: Figure, values: Array) -> str | None:
    """`%` or `proportion`, for the numbers that have no sign. None if they must be counts."""
    heading = f"{table.name}: '{table.titles[column]}'"
    values = values[(table.read(column, text.sign) == "") & ~np.isnan(values)]
    if not values.size or figure.unit not in ("", "%"):
        return figure.unit
    is_plural = _MAY_BE_COUNTED.search(table.titles[column]) and figure.parameter != SHARE
    may_be_counts = not figure.unit and is_plural and not (values % 1).any()
    if not figure.unit and values.max() > (100 if may_be_counts else _MOST_PERCENT):
        return None
    is_small = (values > 0) & (values < 1)
    most = _MOST_PERCENT / 100 if figure.parameter in (TODAY, *_NEVER_RARE) else 1
    are_fractions = values.max() <= 1 or (
        values.max() < most and is_small.any() and not figure.unit
    )
    if may_be_counts:
        table.account.note(
            f"{heading} has no unit, and is read as percentages. If it holds counts, give "
            "percentages instead; if not, add (%) to it",
            WARNED,
        )
    elif figure.parameter == SHARE and not figure.unit and are_fractions and values.sum() < 0.98:
        table.account.note(
            f"{heading} is read as shares of 1. If they are percentages, add (%) to it", WARNED
        )
    elif values.max() <= 1 and figure.unit and is_small.any():
        doubt = f"{heading} says %, but none of its figures is above 1"
        remedy = "If they are shares of 1, write (proportion) in place of %"
        if figure.parameter in _NEVER_RARE:
            raise InputError(f"{doubt}. {remedy}.")
        table.account.note(f"{doubt}. They are read as percentages. {remedy}", WARNED)
    elif is_small.any() and np.median(values[~is_small] if values.max() > 1 else 0) > 20:
        table.account.note(
            f"{heading} has percentages, so its {values[is_small][0]:g} is read as "
            f"{values[is_small][0]:g}%. If that is a share of 1, write it as a percentage",
            WARNED,
        )
    return figure.unit or ("proportion" if are_fractions and not may_be_counts else "%")


def converted(
    table: TextTable, column: str, figure: Figure, values: Array, catalogue: Catalogue
) -> Array:
    """The values, from the figure's unit or a cell's own % or ‰."""
    signs, found = table.read(column, text.sign), values.copy()
    for sign in set(signs):
        try:
            times = units.factor(sign or figure.unit, figure.declared_like, catalogue)
        except ValueError as error:
            raise InputError(sentence(f"{table.name}: '{table.titles[column]}' {error}")) from None
        found[signs == sign] = units.scaled(values[signs == sign], times)
    return found


class FigureColumn(NamedTuple):
    """One figure, by row."""

    figure: Figure
    title: str
    # By `Entry` field.
    values: dict[str, Array]


def series_of(
    table: TextTable, figures: Mapping[str, Figure], wanted: Wanted
) -> list[FigureColumn]:
    """Each figure in our units, with the ends of its interval. Says how its heading was read."""
    table, figures = _with_intervals_split(table, figures)
    found, guessed = dict[tuple[object, ...], FigureColumn](), defaultdict[str, list[str]](list)
    numbers = dict(zip(figures, table.numbers(*figures, signs=True).T, strict=True))
    for column, figure in sorted(figures.items(), key=lambda each: each[1].statistic != "mean"):
        title, values = table.titles[column], numbers[column]
        same = (figure.parameter, figure.category, figure.year)
        if figure.statistic != "mean":
            if not (alike := [v for k, v in found.items() if k == same or k[:2] == same[:2]]):
                raise InputError(f"{table.name}: '{title}' has no column of {figure.name}. Add it.")
            series = found.get(same, alike[-1])
            figure = figure._replace(unit=figure.unit or series.figure.unit)
        else:
            if is_share(figure, wanted.catalogue):
                if (unit := unit_of_shares(table, column, figure, values)) is None:
                    table.account.note(
                        f"{table.name}: '{title}' is not read, since it holds counts. Give "
                        f"{figure.name} as a percentage",
                        WARNED,
                    )
                    continue
                guessed[unit] += [] if figure.unit else [repr(title)]
                figure = figure._replace(unit=unit)
            series = found.setdefault(same, FigureColumn(figure, title, {}))
        if figure.statistic in series.values:
            raise InputError(
                f"{table.name}: '{series.title}' and '{title}' are both read as {figure.name}. "
                f'Choose one, with --column "{title}=ignore".'
            )
        values = converted(table, column, figure, values, wanted.catalogue)
        if is_share(figure, wanted.catalogue) and figure.parameter != SHARE:
            values = _within_range(table, title, figure, values, wanted.catalogue)
        series.values[figure.statistic] = values
        end = "" if figure.statistic == "mean" else f"the {figure.statistic} end of "
        unit = f" ({figure.unit})" if figure.unit else ""
        table.account.note(f"{table.name}: '{title}' is read as {end}{figure.name}{unit}", SAID)
    if guessed["%"] and guessed["proportion"]:
        table.account.note(
            f"{table.name}: {listing(guessed['proportion'])} has no unit and nothing above 1, so "
            "is read as shares of 1, unlike other columns. Add (%) or (proportion) to the heading",
            WARNED,
        )
    _note_if_vaccine(table, list(found.values()))
    return list(found.values())


def _within_range(
    table: TextTable, title: str, figure: Figure, values: Array, catalogue: Catalogue
) -> Array:
    """Shares, with a coverage over 100% taken as 100%. Refuses any other that is too high."""
    most = catalogue[figure.declared_like].valid[1]
    if figure.statistic != "mean" or not (values > most).any():
        return np.minimum(values, 1.0)
    row = int(np.nanargmax(values))
    said = f"{table.place(row)}: '{title}' is read as {values[row]:.0%}"
    if most < 1 or values[row] > _MOST_PERCENT / 100:
        raise InputError(
            f"{said}, but {figure.name} cannot be over {most:.0%}. Put its unit in the heading; "
            f'or if it is a count, add --column "{title}=ignore".'
        )
    table.account.note(
        f"{said}. Figures over 100% are taken as 100%, but they suggest that the whole column "
        "overstates coverage. A survey's would be better",
        WARNED,
    )
    return np.minimum(values, 1.0)


def _note_if_vaccine(table: TextTable, series: list[FigureColumn]) -> None:
    """Warn of a column `MMR` that may be the vaccine against measles, mumps and rubella."""
    has_vaccines = any("vaccine" in (each.figure.category or "") for each in series)
    for each in series if has_vaccines else ():
        if each.title.upper() == "MMR" and not (each.values["mean"] > 100).any():
            table.account.note(
                f"{table.name}: 'MMR' is read as maternal mortality. If it is the vaccine, add "
                '--column "MMR=measles_vaccine"',
                WARNED,
            )
