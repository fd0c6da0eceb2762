"""Indicators as the World Bank, WHO and UNICEF offer them, with years across or down.

A table that somebody typed with years across is read here too.
"""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import QUIET, WARNED
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places import names
from sweep.inputs.readers import (
    columns,
    country_codes,
    headings,
    observations,
    periods,
    scope,
    series,
    survey_notes,
)
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.series import KnownSeries

# The files do not say that these intervals are narrower than 95%.
_LEVEL_PERCENT = {
    "maternal_mortality_ratio": 80,
    "stillbirth_rate": 90,
    "neonatal_mortality_rate": 90,
    "infant_mortality_rate": 90,
    "under_five_mortality_rate": 90,
}
# Columns, as `names.key` writes them. The first that a table has is read.
_COUNTRY = ("country_name", "geographic_area", "geo_name_short", "country", "pays")
_COUNTRY_CODE = (
    *("ref_area_geographic_area", "ref_area", "country_code", "spatialdimensionvaluecode"),
    *("spatialdimvaluecode", "spatialdim", "dim_geo_code_m49", "iso3"),
)
_PLACE = (
    "location",
    *_COUNTRY,
    *_COUNTRY_CODE,
    "district",
    "county",
    "province",
    "state",
    "region",
)
_CODE = ("indicator_code", "series_code", "indicatorcode", "ind_code", "gho", "indicator_indicator")
_TITLE = (
    *("indicator_name", "ind_name", "indicator_label", "indicator", "series_name", "parameter"),
    "indicateur",
)
_YEAR = ("timedim", "dim_time", "period", "time_period", "time_period_time_period", "year")
_VALUE = (
    *("factvaluenumeric", "numericvalue", "value_numeric", "numeric", "obs_value"),
    "obs_value_observation_value",
)
_LOWER = (
    *("factvaluenumericlow", "value_numeric_lower", "low", "lower_bound"),
    "lower_bound_lower_bound",
)
_UPPER = (
    *("factvaluenumerichigh", "value_numeric_upper", "high", "upper_bound"),
    "upper_bound_upper_bound",
)
_UNIT = ("unit_of_measure", "unit_measure_unit_of_measure", "unit")
# data.who.int may head its values with their unit, and WHO's older files add `(CODE)`.
_WHO_VALUE = r"(rate_per_\d+|percent_pop|percent)_n"
SYNONYMS = {
    "value_numeric": _WHO_VALUE,
    "value_numeric_lower": f"{_WHO_VALUE}l",
    "value_numeric_upper": f"{_WHO_VALUE}u",
    "gho": "gho_code",
    "year": "year_code",
}
PLACE_COLUMNS = "|".join((*_PLACE, country_codes.COLUMNS))
# The publishers' own columns that say nothing of whom a figure is about.
_USUAL = (
    rf"{'|'.join((*_COUNTRY, *_COUNTRY_CODE, *_CODE, *_TITLE, *_YEAR))}|(\w+_)?(id|uuid)|dataflow|"
    r"(dim\d|spatialdim|timedim|datasourcedim|location|period|value|dim_time|dim_value|"
    r"dim_geo_code)_?type|(spatial|time|datasource)dim(ension)?\w*|disaggregatingdimension\d|"
    r"dim\dvaluecode|parentlocation\w*|(un|who_)region|worldbankincomegroup\w*|regional_group|"
    r"\w*publish_?state\w*|(display_)?value|factvalue\w+|factcomments|language|date(modified)?|"
    r"islatestyear|ind_per_code|unit_\w+|obs(ervation)?_\w+|time_period_\w+|ref_(period|date)\w*|"
    r"coverage_time\w*|wgtd_sampl_size\w*|freq\w*|series_(year|category|type|method)\w*|"
    r"(standard|std)_?err(or)?\w*|interval\w*|model_used\w*|alpha_2_code|iso_?2|"
    r"(gho|year|country)_(display|url)|(start|end)year|vaccine\w*|reporting_l\w+|"
    r"indicator_metadata\w*"
)
_YEAR_COLUMN = re.compile(r"((?:19|20)\d\d)(_yr\d{4})?")


def _year_columns(header: Sequence[str]) -> dict[str, int]:
    return {match[0]: int(match[1]) for match in map(_YEAR_COLUMN.fullmatch, header) if match}


def recognises(header: Sequence[str]) -> bool:
    ours = [k for k, v in SYNONYMS.items() if any(re.fullmatch(v, name) for name in header)]

    def has(choices: Sequence[str]) -> bool:
        return any(name in header or name in ours for name in choices)

    down = has(_YEAR) and has(_VALUE)
    return has(_PLACE) and has((*_CODE, *_TITLE)) and (down or bool(_year_columns(header)))


def _is_typed(table: TextTable) -> bool:
    """Whether it has none of a download's own headings, so that all of it may be meant."""
    return not table.find(*_CODE, *_VALUE, "geographic_area")


def locations(table: TextTable, wanted: Wanted) -> Column:
    """Each row's location, by code or by name. A region's numeric code is no GBD id."""
    column = table.find(*_PLACE)
    is_number = table.read(column, lambda cell: not any(map(str.isalpha, cell))).astype(bool)
    held = country_codes.locations(table, wanted, column)
    return np.where(is_number & (held == table.read(column, wanted.label)), "", held)


def describe(table: TextTable) -> str:
    held = table.distinct(table.find(*_TITLE, *_CODE))
    places = table.distinct(table.find(*_PLACE))
    return (
        f"It is a {'table' if _is_typed(table) else 'download'} of "
        f"{listing((each[:70] for each in held), most=4)}, for {listing(places, most=4)}. "
        f"{series.WHERE_LISTED}, for both sexes and all groups."
    )


def sift(table: TextTable, wanted: Wanted) -> TextTable:
    """The rows of the wanted locations."""
    return columns.at_locations(table, wanted, locations(table, wanted), table.find(*_PLACE))


def _pregnancy(table: TextTable) -> Column:
    """`PREGNANT` or `NONPREGNANT` where a column says so: WHO has both in one series."""
    found = np.full(len(table), "", object)
    for column in (e for e in table.columns if re.match(r"dim|disaggregating|pregnancy", e)):
        keys = [names.key(each) for each in table.columns[column][table.selected]]
        found[[key.endswith("pregnant") for key in keys]] = " PREGNANT"
        found[[bool(re.search("non_?pregnant$", key)) for key in keys]] = " NONPREGNANT"
    return found


def _series(table: TextTable, wanted: Wanted) -> Column:
    """Each row's series, or None. A file of one series may be named by `NAME=FILE`."""
    # UNICEF's `indicator` holds the code, if another column has the title.
    codes, titles = table.read(table.find(*_CODE, "indicator")), table.read(table.find(*_TITLE))
    rows = list(zip(codes, titles, _pregnancy(table), strict=True))
    found = {
        (code, title, status): series.named(code, title)
        or series.named(code + status)
        or (series.typed(title) if _is_typed(table) else None)
        for code, title, status in set(rows)
    }
    if len(found) == 1 and (name := wanted.parameter) in INDICATORS:
        ((row, known),) = found.items()
        if known and known.figure != name:
            raise InputError(
                f"{table.name} holds {known.figure}, and not {name}. Leave out '{name}='."
            )
        found[row] = known or series.given_as(str(name))
    return np.fromiter((found[each] for each in rows), object, len(rows))


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    if not _is_typed(table):
        table.seen.update(headings.matching(table, _USUAL))
    table = sift(
        scope.by_part(table, table.find(*_PLACE), locations(table, wanted), wanted), wanted
    )
    held = _series(table, wanted)
    is_known = np.array([each is not None for each in held], bool)
    is_read = np.array([bool(each) and observations.is_read(each, wanted) for each in held], bool)
    others, title = table.part(~is_known), table.find(*_TITLE, *_CODE)
    reason = "only the portfolio model reads today's coverage"
    table, held = table.part(is_known).keep(is_read[is_known], reason, by=title), held[is_read]
    whole = _of_everybody(table, held, locations(table, wanted))
    table, held = table.part(whole), held[whole]
    places, figures = locations(table, wanted), [each.figure for each in held]
    scope.require_whole_years(table, figures, None if _is_typed(table) else table.find(*_YEAR))
    kept = observations.latest(table, _observations(table, held), wanted, places.__getitem__)
    given = {(places[each.row], each.series.figure) for each in kept}
    blank = set(zip(places, figures, strict=True)) - given
    columns.note_lacking(table, blank, "it is blank in every year")
    _set_aside_others(others, locations(others, wanted), given)
    found = [each.entry(table)._replace(location=places[each.row]) for each in kept]
    survey_notes.say_countries(table, found)
    if found:
        headings.review(table, wanted, "|".join(_COUNTRY), None, ())
    return found


def _set_aside_others(table: TextTable, places: Column, given: set[tuple[str, str]]) -> None:
    """Account for the series that we do not read. Warn of any that seem meant for the run."""
    title = table.find(*_TITLE, *_CODE)
    resembled = table.read(title, series.resembled)
    is_near = [bool(e) and (k, e) not in given for k, e in zip(places, resembled, strict=True)]
    reason = "its title says more than the indicator's name, so it may be for one group"
    table = table.keep(~np.array(is_near, bool), reason, WARNED, title)
    reason = "another indicator"
    if _is_typed(table):
        reason = "it is no indicator that we know. A parameter needs a table with the column `mean`"
    table.keep(np.zeros(len(table)), reason, WARNED if _is_typed(table) else QUIET, title)


def _of_everybody(table: TextTable, held: Column, places: Column) -> Column:
    """Which rows are the estimate for the whole population. The others are set aside."""
    figures, kept = np.array([each.figure for each in held], object), np.ones(len(table), bool)
    # Beside `Indicator`, IGME's `Series Name` tells its estimate from the surveys behind it.
    origin = table.find("series_name", "series_name_series_name")
    if origin and table.find("indicator", "indicator_indicator") and not _is_typed(table):
        kept = table.read(origin, lambda cell: not cell or "igme" in cell.lower()).astype(bool)
        table.keep(kept, "a source of the UN IGME estimate, and not the estimate", by=origin)
        pairs = list(zip(places, figures, strict=True))
        lacking = set(pairs) - set(compress(pairs, kept))
        columns.note_lacking(table, lacking, "not the UN IGME estimate")
    is_of_adults = kept & (figures == "low_bmi")
    if (is_of_adults & (is_for_women := scope.is_for_women(table))).any():
        table.part(is_of_adults).keep(is_for_women[is_of_adults], "for men or both sexes")
        kept &= ~is_of_adults | is_for_women
    kept[kept] = scope.of_everybody(table.part(kept), figures[kept], places[kept], _is_typed(table))
    return kept


def _multiplier(cell: str) -> int:
    words = {"": 0, "units": 0, "hundreds": 2, "thousands": 3, "millions": 6}
    label = names.key(series.code_in(cell))
    return int(10 ** (words[label] if label in words else min(12, names.whole_number(label))))


def _unit(stated: str, each: KnownSeries) -> str:
    """The stated unit, or else the series'. UNICEF's files wrongly give fertility in %."""
    unit = stated.rpartition(": ")[2]
    is_slip = each.figure == "total_fertility_rate" and unit == "%"
    return each.unit if is_slip or not unit else unit


def _observations(table: TextTable, held: Column) -> list[Observation]:
    """An observation for each row and year."""
    across = _year_columns(list(table.columns))
    units = list(map(_unit, table.read(table.find(*_UNIT)), held))
    value_columns = list(across) or [str(table.find(*each)) for each in (_VALUE, _LOWER, _UPPER)]
    figures = [each.figure for each in held]
    values = columns.in_our_units(table, value_columns, figures, units, series.catalogue())
    multiplier = table.find("unit_multiplier", "unit_multiplier_unit_multiplier")
    rows = (values * table.read(multiplier, _multiplier).astype(float)[:, None]).tolist()
    if across:
        return [
            Observation(row, each, year, value)
            for row, (each, cells) in enumerate(zip(held, rows, strict=True))
            for year, value in zip(across.values(), cells, strict=True)
        ]
    years = table.read(table.find(*_YEAR), periods.last_year)
    return [
        Observation(row, each, year, mean, lower, upper, _LEVEL_PERCENT.get(each.figure, 95))
        for row, (each, year, (mean, lower, upper)) in enumerate(
            zip(held, years, rows, strict=True)
        )
    ]
