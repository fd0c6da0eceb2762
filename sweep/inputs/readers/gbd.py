"""Exports of IHME's GBD Results tool, 2016 to 2023: names, ids or both."""

from collections.abc import Mapping, Sequence

from sweep.errors import InputError
from sweep.inputs import names
from sweep.inputs.entries import Entry, Wanted
from sweep.inputs.readers import columns
from sweep.inputs.tables import Column, Table

_MEASURES = {
    1: ("deaths",),
    3: ("ylds", "ylds_years_lived_with_disability"),
    6: ("incidence",),
    44: ("population",),
}
_METRICS = {1: ("number",), 3: ("rate",)}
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
locations = columns.locations


def _spellings(facet: str) -> tuple[str, ...]:
    return f"{facet}_name", facet, f"{facet}_id"


def recognises(header: Sequence[str]) -> bool:
    return "val" in header and any(name in header for name in _spellings("metric"))


def describe(table: Table) -> str:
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


def entries(table: Table, wanted: Wanted) -> list[Entry]:
    if table.find("year_start") and table.find("year_end"):
        raise InputError(
            f"{table.name} is a GBD export of change over time, so its values are not rates. "
            "Download single years, with 'Annual % change' switched off."
        )
    for facet in (_spellings("location"), _spellings("sex"), (*columns.AGE, *columns.AGE_ID)):
        if table.find(*facet) is None:
            raise InputError(f"{table.name} has no {facet[1]} column. Give the export whole.")
    table = columns.at_locations(table, wanted)
    table = table.where(table.read(table.find(*columns.SEX), names.sex) == "female")
    table = table.where(_ids(table, "population_group", {1: ("all_population",)}) != _OTHER)
    table = table.where(_ids(table, "metric", _METRICS) != _OTHER)
    table = table.where([name is not None for name in _parameters(table)])
    table = table.where(columns.within(columns.gbd_ages(table, wanted), names.FIVE_YEAR_GROUPS))
    table = columns.in_year(table, wanted)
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
    rates = {(each.parameter, each.location, each.ages) for each in found if not each.is_count}
    return [
        each
        for each in found
        if not (each.is_count and (each.parameter, each.location, each.ages) in rates)
    ]


def _parameters(table: Table) -> list[str | None]:
    facets = (("measure", _MEASURES), ("cause", _CAUSES), ("rei", _IMPAIRMENTS))
    return list(map(_PARAMETERS.get, zip(*(_ids(table, *each) for each in facets), strict=True)))


def _ids(table: Table, facet: str, known: Mapping[int, tuple[str, ...]]) -> Column:
    """Ids come first: they are the same in every language of the tool."""
    ids = {each: number for number, given in known.items() for each in (*given, str(number))}
    column = table.find(f"{facet}_id", f"{facet}_name", facet)
    return table.read(
        column,
        lambda cell: ids.get(names.key(cell).removesuffix("_0"), _OTHER) if cell else _ABSENT,
    )
