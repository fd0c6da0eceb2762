"""Headline indicators as the World Bank, WHO and UNICEF offer them, with years across or down."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.catalogue import BUILT_IN
from sweep.inputs.explain.account import SAID
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places import names
from sweep.inputs.readers import columns, headings


class Series(NamedTuple):
    """How the publishers give an indicator."""

    codes: str
    # Its title, as `names.key` writes it, for a file that has no code or an unknown one.
    title: str
    # That of its values, if it is not ours.
    unit: str = ""
    # The files do not say that their intervals are narrower than 95%.
    level_percent: int = 95


_PERCENT = "%"
SERIES = {
    "live_births": Series("DM_BRTS", "(number_of_)?(live_)?births(_total)?"),
    "total_fertility_rate": Series(
        "SP.DYN.TFRT.IN DM_FRATE_TOT", "(total_fertility_rate|fertility_rate_total)(_.*woman)?"
    ),
    "maternal_mortality_ratio": Series(
        "SH.STA.MMRT MDG_0000000026 MNCH_MMR",
        "maternal_mortality_ratio(?!.*national_estimate).*",
        level_percent=80,
    ),
    "stillbirth_rate": Series(
        "SH.DYN.STLB WHOSIS_000014 CME_SBR", "stillbirth_rate(_per_1_?000.*)?", level_percent=90
    ),
    "neonatal_mortality_rate": Series(
        "SH.DYN.NMRT WHOSIS_000003 CME_MRM0",
        "(neonatal_mortality_rate|mortality_rate_neonatal)(_(0_to_27_days_)?per_1_?000.*)?",
        level_percent=90,
    ),
    "anemia_pregnant": Series(
        "SH.PRG.ANEM NUTRITION_ANAEMIA_PREGNANT_PREV",
        "prevalence_of_ana?emia_(in|among)_pregnant_women.*",
        _PERCENT,
    ),
    "anemia_nonpregnant": Series(
        "SH.ANM.NPRG.ZS NUTRITION_ANAEMIA_NONPREGNANT_PREV",
        "prevalence_of_ana?emia_(in|among)_non_?pregnant_women.*",
        _PERCENT,
    ),
    "low_bmi": Series("NCD_BMI_18C", "prevalence_of_underweight_among_adults.*crude.*", _PERCENT),
    "low_birth_weight": Series(
        "SH.STA.BRTW.ZS LBW_PREVALENCE NT_BW_LBW",
        "low_birth_?weight_(babies_of_births|prevalence.*)|prevalence_of_low_birth_?weight.*",
        _PERCENT,
    ),
    "preterm": Series("PRETERMBIRTH_RATE", "preterm_birth_rate_per_100_.*", _PERCENT),
    "anc1": Series(
        "SH.STA.ANVC.ZS MNCH_ANC1",
        "pregnant_women_receiving_prenatal_care|antenatal_care_(1_visit|coverage_at_least_one_visit).*",
        _PERCENT,
    ),
    "anc4": Series(
        "WHS4_154 MNCH_ANC4",
        "antenatal_care_(4_visits|coverage_at_least_four_visits).*",
        _PERCENT,
    ),
    "facility_delivery": Series(
        "SRHINSTITUTIONALBIRTH MNCH_INSTDEL",
        "institutional_(births|deliveries).*|proportion_of_births_delivered_in_a_health_facility.*",
        _PERCENT,
    ),
    "caesarean": Series(
        "WHS4_115 MNCH_CSEC", "births_by_caesarean_section.*|c_section_rate.*", _PERCENT
    ),
    "infant_mortality_rate": Series(
        "SP.DYN.IMRT.IN MDG_0000000001 CME_MRY0",
        "(infant_mortality_rate|mortality_rate_infant)(_(probability_.*)?per_1_?000.*)?",
        level_percent=90,
    ),
    "under_five_mortality_rate": Series(
        "SH.DYN.MORT MDG_0000000007 CME_MRY0T4",
        "(under_five_mortality_rate|mortality_rate_under_5)(_(probability_.*)?per_1_?000.*)?",
        level_percent=90,
    ),
    "wasting": Series(
        "SH.STA.WAST.ZS NUTRITION_WH_2 NT_ANT_WHZ_NE2",
        "prevalence_of_wasting_weight_for_height_of_children_under_5",
        _PERCENT,
    ),
    "severe_wasting": Series(
        "SH.SVR.WAST.ZS NUTRITION_WH_3 NT_ANT_WHZ_NE3",
        "prevalence_of_severe_wasting_weight_for_height_of_children_under_5",
        _PERCENT,
    ),
    "stunting": Series(
        "SH.STA.STNT.ZS SH.STA.STNT.ME.ZS NUTSTUNTINGPREV NT_ANT_HAZ_NE2 NT_ANT_HAZ_NE2_MOD",
        "prevalence_of_stunting_height_for_age_(modeled_estimate_)?of_children_under_5",
        _PERCENT,
    ),
    "sex_ratio_at_birth": Series(
        "SP.POP.BRTH.MF", "sex_ratio_at_birth_male_births_per_female_births?"
    ),
    "gdp_per_head": Series("NY.GDP.PCAP.CD", "gdp_per_capita_current_us"),
}
_BY_CODE = {names.key(code): name for name, each in SERIES.items() for code in each.codes.split()}
# These are of women. Any other is wanted for both sexes together.
_OF_WOMEN = (
    "maternal_mortality_ratio",
    "anemia_pregnant",
    "anemia_nonpregnant",
    "low_bmi",
    "anc1",
    "anc4",
    "facility_delivery",
    "caesarean",
    "total_fertility_rate",
)
# Columns, as `names.key` writes them. Codes come before names.
_PLACE = (
    "country_code",
    "spatialdimensionvaluecode",
    "spatialdimvaluecode",
    "spatialdim",
    "ref_area",
    "ref_area_geographic_area",
    "country_name",
    "geographic_area",
    "location",
    "country",
)
_CODE = ("indicator_code", "series_code", "indicatorcode", "indicator_indicator", "indicator")
_TITLE = ("indicator_name", "series_name", "indicator_label", "indicator")
_YEAR = ("timedim", "period", "time_period", "time_period_time_period")
_VALUE = ("factvaluenumeric", "numericvalue", "obs_value", "obs_value_observation_value")
_LOWER = ("factvaluenumericlow", "low", "lower_bound", "lower_bound_lower_bound")
_UPPER = ("factvaluenumerichigh", "high", "upper_bound", "upper_bound_upper_bound")
SYNONYMS: dict[str, str] = {}
PLACE_COLUMNS = "|".join(_PLACE)
_UNIT = ("unit_of_measure", "unit_measure_unit_of_measure", "unit")
_YEAR_COLUMN = re.compile(r"((?:19|20)\d\d)(_yr\d{4})?")
_BREAKDOWN = re.compile(
    r"dim\d|disaggregatingdimension\dvaluecode|(sex|wealth_quintile|residence|age|current_age|"
    r"maternal_edu_lvl|mother_education|head_of_house)(_\1)?(_label)?"
)
_WHOLE = re.compile(
    r"(\w+_)?(t|total|all|totl|btsx|both_sexes|y?(ears)?15_?t?(o_)?49(_years(_old)?)?|18_?plus|"
    r"y0t4|under_5_years_old|0_to_59_months)|"
)
_FEMALE = re.compile(r"(sex_)?(f|fmle|female)|f_female")


def _year_columns(header: Sequence[str]) -> dict[str, int]:
    return {match[0]: int(match[1]) for match in map(_YEAR_COLUMN.fullmatch, header) if match}


def recognises(header: Sequence[str]) -> bool:
    def has(choices: Sequence[str]) -> bool:
        return any(name in header for name in choices)

    down = has(_YEAR) and has(_VALUE)
    return has(_PLACE) and has((*_CODE, *_TITLE)) and (down or bool(_year_columns(header)))


def _code(cell: str) -> str:
    """The code in a cell, where UNICEF may write `KEN: Kenya`."""
    return re.sub(r"^([A-Z0-9_]+): .*", r"\1", cell)


def locations(table: TextTable, wanted: Wanted) -> Column:
    """Each row's location, by code or by name. A region's numeric code is no GBD id."""
    return table.read(
        table.find(*_PLACE),
        lambda cell: wanted.label(_code(cell)) if any(map(str.isalpha, cell)) else "",
    )


def describe(table: TextTable) -> str:
    series = table.distinct(table.find(*_TITLE, *_CODE))
    places = table.distinct(table.find(*reversed(_PLACE)))
    return (
        f"It is a download of {listing((each[:70] for each in series), most=4)}, for "
        f"{listing(places, most=4)}. We read {listing(SERIES, most=len(SERIES))}, for both sexes "
        "and all groups."
    )


def _indicator(*cells: str) -> str | None:
    """Our indicator for a series' code and title, which UNICEF's files give in either order."""
    coded = (_BY_CODE.get(names.key(_code(cell))) for cell in cells)
    titles = [names.key(cell) for cell in cells]
    titled = (k for k, v in SERIES.items() for title in titles if re.fullmatch(v.title, title))
    return next(filter(None, coded), None) or next(titled, None)


def sift(table: TextTable, wanted: Wanted) -> TextTable:
    """The rows of the wanted locations."""
    return columns.at_locations(table, wanted, locations(table, wanted), table.find(*_PLACE))


def _indicators(table: TextTable, wanted: Wanted) -> Column:
    """A file of one series may be named by `NAME=FILE`."""
    titles = list(zip(table.read(table.find(*_CODE)), table.read(table.find(*_TITLE)), strict=True))
    named = wanted.parameter if len(set(titles)) == 1 and wanted.parameter in SERIES else None
    found = {each: _indicator(*each) for each in set(titles)}
    for known in filter(None, found.values() if named else ()):
        if known != named:
            raise InputError(f"{table.name} holds {known}, and not {named}. Leave out '{named}='.")
    return np.array([named or found[each] for each in titles], object)


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    whole, table = table, sift(table, wanted)
    held = _indicators(table, wanted)
    known = columns.within(held, SERIES)
    table, held = (
        table.keep(known, "another indicator", by=table.find(*_TITLE, *_CODE)),
        held[known],
    )
    found = [
        entry
        for name in dict.fromkeys(held)
        for entry in _latest(_whole_population(table.part(held == name), name), name, wanted)
    ]
    figures = zip(locations(table, wanted), held, strict=True)
    columns.note_lost(table, figures, found, "with a figure for the whole population")
    _say_years(table, found)
    # Every other column is the publisher's own, unless it may be a renamed end of the interval.
    bounds = "|".join(headings.SYNONYMS[each] for each in ("lower", "upper"))
    headings.review(whole, wanted, rf"(?!({bounds})$).*" if found else ".*", None, ())
    return found


def _whole_population(table: TextTable, name: str) -> TextTable:
    """The table without the rows of one sex, wealth, age or other group."""
    for column in filter(_BREAKDOWN.fullmatch, table.columns):
        labels = table.read(column, names.key)
        women = [name in _OF_WOMEN and bool(_FEMALE.fullmatch(each)) for each in labels]
        whole = np.array([bool(_WHOLE.fullmatch(each)) for each in labels], bool)
        wanted = women if name == "low_bmi" and any(women) else whole | np.array(women, bool)
        table = table.keep(wanted, "for one sex, age or other group", by=column)
    return table


def _multiplier(cell: str) -> int:
    words = {"": 0, "units": 0, "hundreds": 2, "thousands": 3, "millions": 6}
    label = names.key(_code(cell))
    return int(10 ** (words[label] if label in words else min(12, names.whole_number(label))))


def _observations(table: TextTable, name: str, wanted: Wanted) -> list[tuple[int, Entry]]:
    """An entry for each row and year that has a figure, with its row."""
    places, across = locations(table, wanted), _year_columns(list(table.columns))
    stated = table.read(
        table.find(*_UNIT), lambda cell: cell.rpartition(": ")[2] or SERIES[name].unit
    )
    value_columns = list(across) or [str(table.find(*each)) for each in (_VALUE, _LOWER, _UPPER)]
    values = columns.in_our_units(table, value_columns, [name] * len(table), stated, BUILT_IN)
    multiplier = table.find("unit_multiplier", "unit_multiplier_unit_multiplier")
    rows = (values * table.read(multiplier, _multiplier).astype(float)[:, None]).tolist()
    if across:
        figures = [
            (row, year, (value, math.nan, math.nan))
            for row, cells in enumerate(rows)
            for year, value in zip(across.values(), cells, strict=True)
        ]
    else:
        years = table.read(table.find(*_YEAR), _last_year)
        figures = list(zip(range(len(table)), years, rows, strict=True))
    found = []
    for row, year, (mean, lower, upper) in figures:
        if not math.isnan(mean):
            entry = Entry(table.place(row), name, f"{table.name} ({year})", places[row], year=year)
            entry = entry._replace(
                mean=mean, lower=lower, upper=upper, grade="published", interval_grade="published"
            )
            found.append((row, entry.widened(SERIES[name].level_percent)))
    return found


def _last_year(cell: str) -> int:
    if not (years := re.findall(r"(?<!\d)[12][,.\s]?\d{3}", cell)):
        raise ValueError(f"'{cell[:40]}' is not a year. Correct it")
    return int(re.sub(r"\D", "", years[-1]))


def _latest(table: TextTable, name: str, wanted: Wanted) -> list[Entry]:
    """Each location's entries of its latest year. The layer refuses any that disagree."""
    by_location, kept = defaultdict(list), dict[int, Entry]()
    for row, entry in _observations(table, name, wanted):
        by_location[entry.location].append((entry.year or 0, row, entry))
    for location, held in by_location.items():
        years = [year for year, _, _ in held]
        if not (allowed := [year for year in years if wanted.year is None or year <= wanted.year]):
            objection = (
                f"starts in {min(years)} for {location}, after the year {wanted.year} that is "
                "set. Set a later year, or leave the file out"
            )
            kept[held[0][1]] = held[0][2]._replace(objection=objection)
            continue
        kept |= {row: entry for year, row, entry in held if year == max(allowed)}
    table.keep(
        [row in kept for row in range(len(table))], "blank, or not the latest year that is wanted"
    )
    return list(kept.values())


def _say_years(table: TextTable, entries: list[Entry]) -> None:
    for name in dict.fromkeys(each.parameter for each in entries):
        used = [f"{e.location} {e.mean:.4g} ({e.year})" for e in entries if e.parameter == name]
        table.account.note(
            f"{table.name} gives {name}, in {INDICATORS[name].units}: {listing(used, most=4)}", SAID
        )
