"""The project's own table: one row per figure, with `parameter` and `mean`."""

import re
from collections.abc import Collection, Sequence
from itertools import compress

import numpy as np

from sweep.errors import InputError, listing, suggestion
from sweep.inputs.assemble.entries import DISTRIBUTIONS, UNGRADED, Entry, Wanted
from sweep.inputs.catalogue import Catalogue
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files import text
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.parameters import UNUSED
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.names import GLOBAL, Ages
from sweep.inputs.portfolio.declarations import TODAY
from sweep.inputs.readers import (
    columns,
    country_codes,
    headings,
    periods,
    scope,
    series,
)

COLUMNS = (
    *("location", "parameter", "sex", "age_start", "age_end", "category", "mean", "lower"),
    *("upper", "distribution", "unit", "grade", "interval_grade", "source"),
)
TEMPLATE_COLUMNS = ("built_in", "meaning", "where_to_find")
# What `sweep inputs` also says of the portfolio's figures.
_ONLY_TO_READ = ("denominator", "data_year")
_VALUE = r"mean|value|valeur|val|estimate|point_estimate|central(_value|_estimate)?"
SYNONYMS = {
    **headings.SYNONYMS,
    "parameter": r"parameter_name|indicator|variable|indicateur|parametre",
    # Perhaps with a unit: `Value (g/dL)`.
    "mean": rf"({_VALUE})(_(in|per|percent|g|kg|usd|thousands?)(_\w+)?)?",
}
# How a source says that its figure is another location's. It survives a trip through a file.
BORROWED = re.compile(r"borrowed from ([^\s:]+): (.*)", re.DOTALL)
# A row for one sex would here be taken for all babies.
_OF_BABIES = (
    "stillbirth_ratio",
    "stillbirth_rate",
    "neonatal_mortality_rate",
    "low_birth_weight",
    "preterm",
    "live_births",
    "infant_mortality_rate",
    "under_five_mortality_rate",
    "wasting",
    "severe_wasting",
    "stunting",
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


def recognises(header: Sequence[str]) -> bool:
    return all(
        any(name == ours or re.fullmatch(SYNONYMS[ours], name) for name in header)
        for ours in ("parameter", "mean")
    )


def describe(table: TextTable) -> str:
    held = columns.contents(table, locations=columns.LOCATION, parameters=("parameter",))
    return f"It is a table with {held}."


def _location_column(table: TextTable) -> str | None:
    return table.find(*columns.LOCATION, "location_id")


def locations(table: TextTable, wanted: Wanted) -> Column:
    """Each row's location. A name wins over an id, which may be the UN's and not GBD's."""
    named = country_codes.locations(table, wanted, _location_column(table))
    return np.where(named == GLOBAL, table.read("location_id", wanted.label), named)


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    whole, first = table, next(iter(table.columns))
    comments = [
        e.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(e)
        for e in table.columns[first][table.selected]
    ]
    table = table.keep(~np.array(comments, bool), "a comment")
    table.seen.update(
        COLUMNS,
        (str(table.find(*each)) for each in (columns.LOCATION, columns.YEAR)),
        ["location_id"],
    )
    table.seen.update([] if table.find("age_start", "age_end") else [str(table.find(*columns.AGE))])
    declared = filter(wanted.catalogue.declares, map(names.key, table.distinct("parameter")))
    table.seen.update(columns.dimension_columns(table, declared, wanted.catalogue))
    table.seen.update(TEMPLATE_COLUMNS, _ONLY_TO_READ)
    table = _about_whole_places(_with_our_names(table, wanted), wanted)
    headings.review(table, wanted, "", "mean", (*COLUMNS, "age_group", "year"))
    _review_title(whole, wanted.catalogue)
    _review_locations(table, wanted)
    table = columns.at_locations(
        table, wanted, locations(table, wanted), _location_column(table), typed=True
    )
    held = table.read("parameter", names.key)
    table = table.keep(
        ~columns.within(held, UNUSED), "no model reads the parameter", WARNED, "parameter"
    )
    # What a template offers need not all be filled in.
    offered = table.read(
        "parameter",
        lambda cell: names.key(cell) in INDICATORS or TEMPLATE_COLUMNS[-1] in table.columns,
    )
    blank = np.isnan(table.numbers("mean", "lower", "upper", signs=True)).all(axis=1)
    table = table.keep(~(offered.astype(bool) & blank), "`mean` is blank")
    return rows_of(_in_year(_of_women(table, wanted), wanted), wanted)


def _with_our_names(table: TextTable, wanted: Wanted) -> TextTable:
    """The table with our name for each indicator that it gives a usual one, such as `MMR`."""

    def ours(cell: str) -> str:
        if wanted.catalogue.declares(names.key(cell)):
            return cell
        if not (found := series.typed(cell)):
            if rate := series.typed(f"{cell} rate"):
                raise ValueError(
                    f"'{cell[:60]}' is a number of deaths. Divide it by the births, and give "
                    f"{rate.figure}, {INDICATORS[rate.figure].units}"
                )
            return cell
        if found.is_coverage or found.unit not in ("", "%"):
            raise ValueError(f"'{cell[:60]}' is not one of our names. {_how_to_write(found)}")
        table.account.note(f"{table.name}: '{cell[:60]}' is read as {found.figure}", SAID)
        # `_units` finds the sign there.
        return f"{found.figure} %" if "%" in cell else found.figure

    is_percent = (table.read("unit") == "%") | (table.read("mean", text.sign) == "%")
    if len(vaccines := table.part(is_percent & (table.read("parameter", names.key) == "mmr"))):
        raise InputError(
            f"{vaccines.place(0)}: MMR in % must be the vaccine against measles, mumps and "
            f"rubella. {_how_to_write(series.KnownSeries('measles_vaccine'))}."
        )
    return table.with_column("parameter", table.read("parameter", ours))


def _how_to_write(found: series.KnownSeries) -> str:
    if found.is_coverage:
        return f"Write {TODAY}, with {found.figure} in the column `category`"
    return f"Write {found.figure}, with its unit in the column `unit`"


def _about_whole_places(table: TextTable, wanted: Wanted) -> TextTable:
    """The table as its other columns qualify it: by year, by part of a country, and by group."""
    if not table.find(*columns.YEAR) and (dated_by := scope.year_column(table)):
        table.account.note(f"{table.name}: the column '{table.titles[dated_by]}' is read as `year`")
        years = table.read(dated_by, lambda cell: cell and str(periods.last_year(cell)))
        table = table.with_column("year", years)
    table = scope.by_part(table, _location_column(table), locations(table, wanted), wanted)
    places, figures = locations(table, wanted), table.read("parameter", names.key)
    ours = columns.within(places, wanted.locations | {GLOBAL})
    scope.require_whole_years(table.part(ours), figures[ours], table.find(*columns.YEAR))
    kept = np.ones(len(table), bool)
    kept[ours] = scope.of_everybody(table.part(ours), figures[ours], places[ours], is_typed=True)
    return table.part(kept)


def _parameters(table: TextTable, wanted: Wanted) -> Column:
    return table.read("parameter", lambda cell: wanted.catalogue.known(names.key(cell)))


def _figures(table: TextTable, wanted: Wanted) -> list[tuple[str, str]]:
    return list(zip(locations(table, wanted), _parameters(table, wanted), strict=True))


def _review_title(table: TextTable, catalogue: Catalogue) -> None:
    for line in table.above:
        cells = re.split(r"[,;\t| ]", line)
        has_name = any(map(catalogue.declares, cells))
        if has_name or re.search(r"%|‰|per 10|thousands|g/dl", line.lower()):
            table.account.note(
                f"{table.name}: '{line[:60]}' stands above the header, and is not read. Give a "
                "figure below the header, and a unit in the column `unit`",
                WARNED,
            )


def _review_locations(table: TextTable, wanted: Wanted) -> None:
    held, column = locations(table, wanted), _location_column(table)
    by_id = table.read("location_id", wanted.label)
    for row in np.flatnonzero(held != by_id).tolist():
        if country_named(by_id[row]) and {held[row], by_id[row]} & wanted.locations:
            table.account.note(
                f"{table.name}: the GBD id of {by_id[row]} stands beside the name {held[row]}. "
                "The name is used",
                WARNED,
            )
    # As when a name is typed once for the rows beneath it.
    follows = np.maximum.accumulate(held != GLOBAL) & (held == GLOBAL) & (table.read(column) == "")
    catalogue, keys = wanted.catalogue, table.read("parameter", names.key)
    local = np.array([catalogue.declares(k) and bool(catalogue[k].where) for k in keys], bool)
    if len(doubtful := table.part(follows & local & (table.read("mean") != ""))):
        more = f" and {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
        table.account.note(
            f"{doubtful.place(0)}{more}: the location is blank, so the figure is used for every "
            "location. Write a place, or global",
            WARNED,
        )


def _of_women(table: TextTable, wanted: Wanted) -> TextTable:
    """The table without rows for males, except those of parameters that are by sex."""
    figures, sexes = _figures(table, wanted), table.read("sex", names.sex)
    by_sex = np.array(["sex" in wanted.catalogue[name].dims for _, name in figures], bool)
    for row in np.flatnonzero(sexes == "female").tolist():
        if figures[row][1] in _OF_BABIES:
            table.account.note(
                f"{table.place(row)}: {figures[row][1]} is not by sex, so this figure for females "
                "is used for all babies",
                WARNED,
            )
    others = {figure for figure, sex in zip(figures, sexes, strict=True) if sex != "male"}
    wanted_rows = by_sex | (sexes != "male")
    has_others = np.array([figure in others for figure in figures], bool)
    reason = "it is for males, and the parameter is not by sex. Leave the sex blank to use it"
    table = table.keep(wanted_rows | has_others, reason, WARNED, "parameter")
    return table.keep(wanted_rows[wanted_rows | has_others], "for males")


def _in_year(table: TextTable, wanted: Wanted) -> TextTable:
    def cells(rows: TextTable) -> list[tuple[object, ...]]:
        labels = _ages(rows), rows.read("sex", names.sex), rows.read("category", names.key)
        return list(zip(_figures(rows, wanted), *labels, strict=True))

    figures, by_year = _figures(table, wanted), table.find("year")
    years = [
        () if by_year in wanted.catalogue[name].dims else each
        for (_, name), each in zip(figures, columns.years(table), strict=True)
    ]
    # Each intervention's coverage may come from a survey of its own.
    named = zip(
        table.read("category", names.key), table.read("intervention", names.key), strict=True
    )
    figures = [
        (
            place,
            f"{name} {''.join(label)}" if "intervention" in wanted.catalogue[name].dims else name,
        )
        for (place, name), label in zip(figures, named, strict=True)
    ]
    is_target = _are_targets(table, wanted, figures, years)
    table = table.keep(~is_target, "its year is in the future, so it is taken for a target", WARNED)
    figures, years = list(compress(figures, ~is_target)), list(compress(years, ~is_target))
    kept = columns.in_year(table, wanted, figures, years)
    held = set(cells(kept))
    if len(lost := table.part([each not in held for each in cells(table)])):
        table.account.note(
            f"{lost.place(0)}: {listing(dict.fromkeys(_parameters(lost, wanted)))} has ages or "
            f"categories in other years that it lacks in {wanted.year}. Those rows are not used",
            WARNED,
        )
    return kept


def _are_targets(
    table: TextTable,
    wanted: Wanted,
    figures: Sequence[tuple[str, str]],
    years: Sequence[Collection[int]],
) -> Column:
    """Which rows are for a year to come, beside one for today. One that stands alone is named."""
    is_future = [periods.is_future(min(each, default=None), wanted) for each in years]
    present = {figure for figure, future in zip(figures, is_future, strict=True) if not future}
    for row in np.flatnonzero(is_future).tolist():
        if figures[row] not in present:
            table.account.note(
                f"{table.place(row)}: {figures[row][1]} is for {min(years[row])}, which is in the "
                "future, but is used as today's figure. If it is a target, delete it",
                WARNED,
            )
    return np.array(is_future, bool) & np.array([each in present for each in figures], bool)


def _units(table: TextTable, wanted: Wanted) -> list[str]:
    """Each row's unit: from its own column, its parameter's name, or the heading of `mean`."""
    title = table.titles["mean"]
    in_heading = re.sub(rf"(?i)^({_VALUE.replace('_', '[ _]')})(?![a-z])", "", title).strip(
        " _,([])"
    )
    in_name = table.read("parameter", lambda cell: "".join(re.findall("[%‰]", cell)))
    found = []
    for row, (name, *stated) in enumerate(
        zip(_parameters(table, wanted), table.read("unit"), in_name, strict=True)
    ):
        given = [each for each in (*stated, in_heading) if each]
        factors = (columns.unit_factor(table, row, name, e, wanted.catalogue) for e in given)
        if len(given) > 1 and len(set(factors)) > 1:
            raise InputError(
                f"{table.place(row)}: {name} is given both in {' and in '.join(given)}. Keep one."
            )
        found.append(given[0] if given else "")
    return found


def rows_of(table: TextTable, wanted: Wanted) -> list[Entry]:
    """An entry for each row."""
    parameters = _parameters(table, wanted)
    rows = zip(
        parameters,
        locations(table, wanted),
        _ages(table),
        table.read("sex", names.sex),
        table.read("category", names.key),
        columns.in_our_units(
            table, ("mean", "lower", "upper"), parameters, _units(table, wanted), wanted.catalogue
        ).tolist(),
        columns.dimension_labels(table, parameters, wanted.catalogue),
        table.read("distribution", _distribution),
        table.read("grade", names.key),
        table.read("interval_grade", names.key),
        table.read("source", lambda cell: cell.removeprefix("'")),
        columns.years(table),
        strict=True,
    )
    found = []
    for position, (name, location, ages, sex, category, figure, labels, *notes) in enumerate(rows):
        distribution, grade, interval_grade, source, years = notes
        mean, lower, upper = figure
        borrowed = BORROWED.fullmatch(source)
        entry = Entry(
            table.place(position),
            name,
            borrowed[2] if borrowed else source or table.name,
            location,
            ages,
            sex,
            category or None,
            mean,
            lower,
            upper,
            distribution,
            grade=grade or UNGRADED,
            interval_grade=interval_grade or UNGRADED,
            borrowed_from=borrowed[1] if borrowed else "",
            labels=labels,
            year=next(iter(years), None),
        )
        if sex == "both" and "age_group" in wanted.catalogue[name].dims:
            raise entry.fault("is given for both sexes. Give the figure for women")
        found.append(entry)
    return found


def _ages(table: TextTable) -> list[Ages | None]:
    if table.find("age_start", "age_end"):
        return columns.age_bounds(table)
    return list(columns.named_ages(table, table.find(*columns.AGE), _age_group))


def _age_group(cell: str) -> Ages | None:
    ages = names.age_range(cell)
    if cell and ages is None:
        raise ValueError(f"'{cell[:40]}' is not an age group. Write one like 15_to_19")
    return ages


def _distribution(cell: str) -> str:
    name = names.key(cell).replace("_", "").replace("truncated", "trunc")
    if name and name not in DISTRIBUTIONS:
        raise ValueError(f"unknown distribution '{cell}'. {suggestion(name, DISTRIBUTIONS)}")
    return name
