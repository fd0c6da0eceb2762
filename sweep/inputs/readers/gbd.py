"""Exports of IHME's GBD Results tool, 2016 to 2023: names, ids or both."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import partial

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.places import names
from sweep.inputs.readers import columns, headings

_MEASURES = {
    1: ("deaths",),
    3: ("ylds", "ylds_years_lived_with_disability"),
    6: ("incidence",),
    44: ("population",),
}
_METRICS = {1: ("number",), 2: ("percent",), 3: ("rate", "rate_per_100_000", "rate_per_100k")}
_CAUSES = {
    294: ("all_causes",),
    366: ("maternal_disorders",),
    367: ("maternal_hemorrhage", "maternal_haemorrhage"),
    368: (
        "maternal_sepsis_and_other_maternal_infections",
        "maternal_sepsis_and_other_pregnancy_related_infections",
    ),
    370: (
        "maternal_obstructed_labor_and_uterine_rupture",
        "maternal_obstructed_labour_and_uterine_rupture",
    ),
    374: ("ectopic_pregnancy",),
    995: ("maternal_abortion_and_miscarriage", "maternal_abortive_outcome"),
}
_IMPAIRMENTS = {192: ("anemia", "anaemia")}
_ABSENT, _OTHER, _NUMBER, _RATE = 0, -1, 1, 3
# By measure, cause and impairment. A row attributed to a risk factor is none of these.
_PARAMETERS = {
    (44, _ABSENT, _ABSENT): "population",
    (1, 294, _ABSENT): "all_cause_mortality",
    (3, 294, _ABSENT): "all_cause_yld_rate",
    (3, 294, 192): "anemia_yld_rate",
    (6, 366, _ABSENT): "maternal_disorders_incidence",
    (1, 366, _ABSENT): "maternal_disorders_mortality",
    (3, 366, _ABSENT): "maternal_disorders_yld_rate",
    (3, 366, 192): "maternal_disorders_anemia_yld_rate",
    (6, 367, _ABSENT): "maternal_hemorrhage_incidence",
    (1, 367, _ABSENT): "maternal_hemorrhage_mortality",
    (6, 368, _ABSENT): "maternal_sepsis_incidence",
    (1, 368, _ABSENT): "maternal_sepsis_mortality",
    (3, 368, _ABSENT): "maternal_sepsis_yld_rate",
    (6, 370, _ABSENT): "obstructed_labor_incidence",
    (1, 370, _ABSENT): "obstructed_labor_mortality",
    (3, 370, _ABSENT): "obstructed_labor_yld_rate",
    (6, 374, _ABSENT): "ectopic_incidence",
    (6, 995, _ABSENT): "abortion_miscarriage_incidence",
}
SYNONYMS = {
    **{
        name: headings.SYNONYMS[name] for name in ("location", "age_group", "lower", "upper", "sex")
    },
    "val": "value",
    "cause": "cause_of_death_or_injury",
}
locations = columns.locations


def _spellings(facet: str) -> tuple[str, ...]:
    return f"{facet}_name", facet, f"{facet}_id"


def recognises(header: Sequence[str]) -> bool:
    return not {"val", "value"}.isdisjoint(header) and any(
        name in header for name in _spellings("metric")
    )


def describe(table: TextTable) -> str:
    held = columns.contents(
        table,
        locations=_spellings("location"),
        measures=_spellings("measure"),
        causes=_spellings("cause"),
        risks=_spellings("rei"),
        sexes=_spellings("sex"),
        ages=(*columns.AGE, *columns.AGE_ID),
        metrics=_spellings("metric"),
    )
    return (
        f"It is a GBD export with {held}. We read the Rate or Number of incidence, deaths and "
        "YLDs, for maternal causes and all causes, in females by five-year group from 10 to 54."
    )


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    if table.find("year_start") and table.find("year_end"):
        raise InputError(
            f"{table.name} is a GBD export of change over time, so its values are not rates. "
            "Download single years, with 'Annual % change' switched off."
        )
    for facet in (
        _spellings("measure"),
        (*columns.LOCATION, "location_id"),
        _spellings("sex"),
        (*columns.AGE, *columns.AGE_ID),
    ):
        if table.find(*facet) is None:
            raise InputError(f"{table.name} has no {facet[1]} column. Give the export whole.")
    whole, table = table, sift(table, wanted)
    table = _of_our_causes(table)
    held = list(zip(locations(table, wanted), map(str, _parameters(table)), strict=True))
    table = _of_women_by_age(table, wanted)
    figures = zip(locations(table, wanted), map(str, _parameters(table)), strict=True)
    table = columns.in_year(table, wanted, figures, columns.years(table))
    table = _rates_first(table, wanted)
    rows = zip(
        _parameters(table),
        columns.locations(table, wanted),
        columns.gbd_ages(table, wanted),
        _ids(table, "metric", _METRICS),
        table.numbers("val", "lower", "upper").tolist(),
        strict=True,
    )
    found = []
    for position, (name, location, ages, metric, (value, lower, upper)) in enumerate(rows):
        entry = Entry(
            table.place(position),
            str(name),
            table.name,
            location,
            ages,
            mean=value,
            lower=lower,
            upper=upper,
            grade="published",
            interval_grade="published",
            is_count=metric == _NUMBER and name != "population",
        )
        found.append(entry.scaled(1e-5) if metric == _RATE else entry)
    columns.note_lost(table, held, found, "as a Rate or Number for females by five-year age group")
    usual = r"(measure|location|sex|age|age_group|cause|metric|rei|population_group)(_id|_name)?"
    headings.review(whole, wanted, usual, "val", ("lower", "upper"))
    return found


def sift(table: TextTable, wanted: Wanted) -> TextTable:
    """The rows of the wanted locations."""
    place = table.find(*columns.LOCATION, "location_id")
    return columns.at_locations(table, wanted, locations(table, wanted), place)


def _of_our_causes(table: TextTable) -> TextTable:
    for facet, known in (("measure", _MEASURES), ("cause", _CAUSES), ("rei", _IMPAIRMENTS)):
        column = table.find(*_spellings(facet))
        doubtful = table.read(column, partial(_is_misspelt, known)).astype(bool) & (
            not table.find(f"{facet}_id")
        )
        table = table.keep(~doubtful, f"the {facet} is not spelt as GBD spells it", WARNED, column)
        other = "attributed to a risk factor" if facet == "rei" else f"another {facet}"
        table = table.keep(_ids(table, facet, known) != _OTHER, other, by=column)
    return table.keep(
        [name is not None for name in _parameters(table)],
        "no model reads that measure of the cause",
    )


def _is_misspelt(known: Mapping[int, tuple[str, ...]], cell: str) -> bool:
    spelt = [name for each in known.values() for name in each]
    return names.key(cell) not in spelt and bool(get_close_matches(names.key(cell), spelt, 1, 0.8))


def _of_women_by_age(table: TextTable, wanted: Wanted) -> TextTable:
    sex, metric = table.find(*columns.SEX), table.find(*_spellings("metric"))
    table = table.keep(table.read(sex, names.sex) == "female", "for males or both sexes")
    everybody = _ids(table, "population_group", {1: ("all_population",)}) != _OTHER
    table = table.keep(everybody, "for a part of the population")
    known = np.isin(_ids(table, "metric", _METRICS).astype(int), list(_METRICS))
    table = table.keep(known, "we do not know the metric. Give the Rate or Number", WARNED, metric)
    table = table.keep(
        np.isin(_ids(table, "metric", _METRICS).astype(int), [_NUMBER, _RATE]), "a Percent"
    )
    label = table.find(*columns.AGE, *columns.AGE_ID)
    return columns.in_age_groups(
        table, columns.gbd_ages(table, wanted), names.FIVE_YEAR_GROUPS, label
    )


def _rates_first(table: TextTable, wanted: Wanted) -> TextTable:
    labels = _parameters(table), locations(table, wanted), columns.gbd_ages(table, wanted)
    cells, is_rate = list(zip(*labels, strict=True)), _ids(table, "metric", _METRICS) == _RATE
    rates = {cell for cell, each in zip(cells, is_rate, strict=True) if each}
    has_rate = np.array([cell in rates for cell in cells], bool)
    return table.keep(is_rate | ~has_rate, "a Number, where there is also a Rate")


def _parameters(table: TextTable) -> list[str | None]:
    facets = (("measure", _MEASURES), ("cause", _CAUSES), ("rei", _IMPAIRMENTS))
    return list(map(_PARAMETERS.get, zip(*(_ids(table, *each) for each in facets), strict=True)))


def _ids(table: TextTable, facet: str, known: Mapping[int, tuple[str, ...]]) -> Column:
    """Each row's id for a facet. An id wins over a name: it is the same in every language."""
    ids = {each: number for number, given in known.items() for each in (*given, str(number))}
    column = table.find(f"{facet}_id", f"{facet}_name", facet)
    return table.read(
        column,
        lambda cell: ids.get(names.key(cell).removesuffix("_0"), _OTHER) if cell else _ABSENT,
    )
