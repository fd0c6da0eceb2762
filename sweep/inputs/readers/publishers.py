"""Headline indicators as the World Bank, WHO and UNICEF offer them, with years across or down."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sweep.errors import listing
from sweep.inputs import names
from sweep.inputs.entries import Entry, Wanted
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.tables import Column, Table

log = logging.getLogger("sweep")


class Series(NamedTuple):
    """How the publishers give an indicator."""

    codes: str
    # Its title, as `names.key` writes it, for a file that has no code or an unknown one.
    title: str
    scale: float = 1.0
    # The files do not say that their intervals are narrower than 95%.
    level_percent: int = 95


_PERCENT = 0.01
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
_YEAR_COLUMN = re.compile(r"((?:19|20)\d\d)(_yr\d{4})?")
_BREAKDOWN = re.compile(
    r"dim\d|disaggregatingdimension\dvaluecode|(sex|wealth_quintile|residence|age|current_age|"
    r"maternal_edu_lvl|mother_education|head_of_house)(_\1)?(_label)?"
)
_WHOLE = re.compile(
    r"(\w+_)?(t|total|all|totl|btsx|both_sexes|y?(ears)?15_?t?(o_)?49(_years(_old)?)?|18_?plus)|"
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
    """UNICEF may write `KEN: Kenya`."""
    return re.sub(r"^([A-Z0-9_]+): .*", r"\1", cell)


def locations(table: Table, wanted: Wanted) -> Column:
    """By code or by name. A region's numeric code is no GBD id."""
    return table.read(
        table.find(*_PLACE),
        lambda cell: wanted.label(_code(cell)) if any(map(str.isalpha, cell)) else "",
    )


def describe(table: Table) -> str:
    series = table.distinct(table.find(*_TITLE, *_CODE))
    places = table.distinct(table.find(*reversed(_PLACE)))
    return (
        f"It is a download of {listing((each[:70] for each in series), most=4)}, for "
        f"{listing(places, most=4)}. We read {listing(SERIES, most=len(SERIES))}, for both sexes "
        "and all groups."
    )


def _indicator(code: str, title: str) -> str | None:
    titled = (name for name, each in SERIES.items() if re.fullmatch(each.title, names.key(title)))
    return _BY_CODE.get(names.key(_code(code))) or next(titled, None)


def entries(table: Table, wanted: Wanted) -> list[Entry]:
    table = table.where([each in wanted.locations for each in locations(table, wanted)])
    titles = table.read(table.find(*_CODE)), table.read(table.find(*_TITLE))
    held = np.array(
        [wanted.parameter or _indicator(*each) for each in zip(*titles, strict=True)], object
    )
    if wanted.parameter and len(set(zip(*titles, strict=True))) > 1:
        held = np.array(list(map(_indicator, *titles)), object)
    found = []
    for name in (each for each in SERIES if each in held):
        by_location = defaultdict(list)
        for entry in _observations(
            _whole_population(table.where(held == name), name), name, wanted
        ):
            by_location[entry.location].append(entry)
        found += [entry for each in by_location.values() for entry in _latest(each, wanted.year)]
    _say_years(table.name, found)
    return found


def _whole_population(table: Table, name: str) -> Table:
    """Without the rows of one sex, wealth, age or other group."""
    for column in filter(_BREAKDOWN.fullmatch, table.columns):
        labels = table.read(column, names.key)
        women = [name in _OF_WOMEN and bool(_FEMALE.fullmatch(each)) for each in labels]
        whole = np.array([bool(_WHOLE.fullmatch(each)) for each in labels], bool)
        table = table.where(
            women if name == "low_bmi" and any(women) else whole | np.array(women, bool)
        )
    return table


def _observations(table: Table, name: str, wanted: Wanted) -> list[Entry]:
    """One for each row and year that has a figure."""
    places, across = locations(table, wanted), _year_columns(list(table.columns))
    if across:
        figures = [
            (row, year, (value, math.nan, math.nan))
            for row, values in enumerate(table.numbers(*across).tolist())
            for year, value in zip(across.values(), values, strict=True)
        ]
    else:
        columns = (str(table.find(*each)) for each in (_VALUE, _LOWER, _UPPER))
        years = table.read(table.find(*_YEAR), _last_year)
        figures = list(zip(range(len(table)), years, table.numbers(*columns).tolist(), strict=True))
    series, found = SERIES[name], []
    thousands = table.read(
        table.find("unit_multiplier"), lambda cell: names.key(_code(cell)) in ("3", "thousands")
    )
    for row, year, (mean, lower, upper) in figures:
        if not math.isnan(mean):
            entry = Entry(table.place(row), name, f"{table.name} ({year})", places[row], year=year)
            entry = entry._replace(
                mean=mean, lower=lower, upper=upper, grade="published", interval_grade="published"
            )
            found.append(
                entry.scaled(series.scale * 1000 ** thousands[row]).widened(series.level_percent)
            )
    return found


def _last_year(cell: str) -> int:
    if not (years := re.findall(r"(?<!\d)[12][,. ]?\d{3}", cell)):
        raise ValueError(f"'{cell[:40]}' is not a year. Correct it")
    return names.whole_number(years[-1])


def _latest(entries: list[Entry], up_to: int | None) -> list[Entry]:
    """Several, if one year has several: the layer then refuses those that differ."""
    years = [each.year or 0 for each in entries]
    if not (allowed := [year for year in years if up_to is None or year <= up_to]):
        raise entries[0].fault(
            f"starts in {min(years)} for {entries[0].location}, after the year {up_to} that is "
            "set. Set a later year, or leave the file out"
        )
    return [each for each in entries if each.year == max(allowed)]


def _say_years(file: str, entries: list[Entry]) -> None:
    for name in dict.fromkeys(each.parameter for each in entries):
        used = [f"{e.location} {e.mean:.4g} ({e.year})" for e in entries if e.parameter == name]
        log.info(
            "%s gives %s, in %s: %s.", file, name, INDICATORS[name].units, listing(used, most=4)
        )
