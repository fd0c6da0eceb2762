"""Columns that say whom, where or when a row is about, under whatever heading.

A run wants a whole place, all of its people, and a whole year. `headings.review` names any column
that is not understood here.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import UNREADABLE, Column, TextTable
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.readers.labels import TARGET_WORDS, is_everybody, word

NOTES = re.compile(r"(\w+_)?(notes?|comments?|remarks?|references?|citation|description)(_\w+)?")
# Where a figure comes from, which says nothing of whom it is about.
_PROVENANCE = word(
    r"(data)?sources?|(foot)?notes?|url|link|doi|authors?|custodian|analyst|updated?|modified|"
    r"accessed|downloaded|(entered|checked|compiled|prepared)_by|^(survey|study|dataset)(_name)?$"
)
_GROUP_HEADING = word(
    r"wealth\w*|quintiles?|deciles?|residence\w*|milieu|urban|rural|educ\w*|edu|ethnic\w*|religion|"
    r"caste|characteristic_?label|characteristic$|sub_?groups?|sub_?population|strat(um|a)|"
    r"breakdown|disaggregation|parity|head_of_house|severity|"
    r"dim\d$|dim_(?!time|geo|value|publish)\w+|disaggregatingdimension\dvaluecode"
)
_AGE_OR_SEX = word("sex|sexe|gender|age|agegroup")
_GROUP = re.compile(
    r"(\w+_)?(urban|urbaine?|rurale?|slums?|poor(est|er)?|rich(est|er)?|lowest|highest|quintile|"
    r"w?q[1-5]|pauvres?|riches?|no_education|adolescents?|teenagers?|refugees?|displaced|idps?|"
    rf"nomads?|nomadic|indigenous|private|{TARGET_WORDS})(_\w+)?"
)
_PART_HEADING = word(
    r"(sub_?)?(county|counties|district|region|national)|province|state|zone|division|ward|lga|"
    r"woreda|governorate|department|departement|prefecture|commune|municipality|city|town|village|"
    r"admin_?[1-4]|adm[1-4]|facility|hospital|site|^(location|area|place|geography|locality)$"
)
# A column `region` may as well hold the country's region of the world.
_OF_THE_WORLD = word(
    r"africa|afrique|asia|asie|europe|americas?|amerique|oceania|middle_east|western_pacific|"
    r"eastern_mediterranean|(african|european)_region|"
    r"^(ssa|mena|(afr|amr|emr|eur|sear|wpr|esar|wcar|eapr|lacr|ecar|menar)o?)$"
)
_INCOME_GROUP = re.compile(r"(world_bank_|wb_|country_)?income_?group\w*")
_MONTHS = (
    *("jan(uary|vier)?", "feb(ruary)?|fev(rier)?", "mar(ch|s)?", "apr(il)?|avr(il)?", "ma[yi]"),
    *("june?|juin", "july?|juil(let)?", "aug(ust)?|aout", "sep(t|tember|tembre)?"),
    *("oct(ober|obre)?", "nov(ember|embre)?", "dec(ember|embre)?"),
)
_TIME_HEADING = word(r"\w*(years?|periode?|date|time)|annee|yr|fy|when")
_SHORT_HEADING = word(r"months?|mois|quarters?|qtr|trimestre|semest(er|re)|weeks?|semaine")
# `2023 Q1`, `202301`, `1/2023`, `monthly`.
_SHORT_PERIOD = re.compile(
    r"(\d{4}_?)?[qtshwm]\d\d?(_\d{2,4})?|\d{4}(0[1-9]|1[0-2])|\d\d?_\d{4}|"
    r"(\w+_)?(month|quarter|week)(ly)?(_\w+)?"
)
_DATE = re.compile(r"\d{4}_\d\d_\d\d|\d\d?_\d\d?_\d{4}")
_YEAR = re.compile(r"(fy_?)?(1_?9|2_?0)\d\d(_0|_(to_)?(19|20)?\d\d)?")
_PER_YEAR = ("live_births",)

_OF_WOMEN = (
    *("maternal_mortality_ratio", "anemia_pregnant", "anemia_nonpregnant", "low_bmi", "anc1"),
    *("anc4", "iron_any", "facility_delivery", "caesarean", "total_fertility_rate"),
    *("tetanus_vaccine", "iptp"),
)
_FEMALE = re.compile(r"(sex_)?(f|fmle|female|women)|f_female")
# The ages that a figure is about, as `_ages` writes them. Others are of children under five.
_OWN_AGES = {
    "neonatal_mortality_rate": ("0-27 days", "0-28 days"),
    "infant_mortality_rate": ("0-11 months", "1 years", "0 years"),
    "breastfeeding_support": ("0-5 months", "6 months"),
    **dict.fromkeys(("live_births", "stillbirth_rate", "low_birth_weight", "preterm"), ()),
    **dict.fromkeys(_OF_WOMEN, ("18 years",)),
}
_OF_MOTHERS = "15-49 years"
_UNDER_FIVE = ("5 years", "0-4 years", "0-59 months", "6-59 months")
_AT_VACCINATION = ("12-23 months", "24-35 months")


def _ages(cell: str) -> str:
    """`0-27 days` for `AGEGROUP_DAYS0-27`, and `12-23 months` for `M12T23: 12 to 23 months`."""
    key = names.key(cell.rpartition(": ")[2])
    unit = "days" if "day" in key else "months" if re.search(r"month|^m\d", key) else "years"
    is_open = re.search(r"under|plus|[<+]|^y0$", cell.lower())
    numbers = re.findall(r"\d+", key)
    return f"{'-'.join(numbers)} {unit}" if len(numbers) == 2 or is_open else ""


def is_region_of_the_world(column: str, cells: Sequence[str]) -> bool:
    """Whether the cells only say which region or income group each country is in."""
    if _INCOME_GROUP.fullmatch(column):
        return all(re.search("income", each, re.IGNORECASE) for each in cells)
    return all(_OF_THE_WORLD.search(names.key(each)) and not country_named(each) for each in cells)


def _is_own_group(cell: str, figure: str) -> bool:
    """Whether the group is all that the figure is about, as women are for antenatal care."""
    key = names.key(cell)
    if figure in _OF_WOMEN and _FEMALE.fullmatch(key):
        return True
    if figure.startswith("anemia") and key.endswith("pregnant"):
        return ("non" in key) == ("non" in figure)
    is_vaccine = re.search("vaccine|dose", figure)
    own = _OWN_AGES.get(figure, _AT_VACCINATION if is_vaccine else _UNDER_FIVE)
    return _ages(cell) in (*own, _OF_MOTHERS)


def names_a_group(title: str, figure: str) -> bool:
    """Whether a title's key has a word for one sex or group, other than the figure's own."""
    sexes = "males?|men|boys|girls" if figure in _OF_WOMEN else "(fe)?males?|men|boys|girls"
    return bool(word(sexes).search(title) or _GROUP.fullmatch(title.replace("_quintile_total", "")))


def is_remark(column: str) -> bool:
    """Whether it holds sources or comments. `Reference period` and `Group description` do not."""
    is_telling = re.search("group|population", column) or _is_about_time(column)
    return bool(_PROVENANCE.search(column) or (NOTES.fullmatch(column) and not is_telling))


def _unread(table: TextTable) -> Iterator[tuple[str, list[str]]]:
    """Each column that nothing has read and that is no remark, with its distinct cells."""
    for column, cells in table.columns.items():
        if not (column in table.seen or is_remark(column)):
            distinct = dict.fromkeys(each.strip() for each in set(cells[table.selected]))
            if not any(each.startswith(UNREADABLE) for each in distinct):
                yield column, sorted(filter(None, distinct))


def _is_about_time(column: str) -> bool:
    return bool(_TIME_HEADING.search(column) or _SHORT_HEADING.search(column))


def by_part(table: TextTable, location: str | None, held: Column, wanted: Wanted) -> TextTable:
    """The table in which a row's location is the part of a country that another column names.

    `held` has the labels in the column `location`. A part that the run lacks is set aside.
    """
    in_countries = np.array([bool(country_named(each)) for each in held], bool)
    found = [name for name, _ in _unread(table) if _PART_HEADING.search(name)]
    if not (location and found and in_countries.any()):
        return table
    written, is_lost = table.read(location), np.zeros(len(table), bool)
    is_ours, is_placed = np.array([e in wanted.locations for e in held], bool), ~in_countries
    parts = {name: table.read(name, lambda cell: _part_named(cell, wanted)) for name in found}
    for name, labels in parts.items():
        is_wanted = ~is_placed & (labels != held) & [each in wanted.locations for each in labels]
        written[is_wanted], is_placed = table.read(name)[is_wanted], is_placed | is_wanted
    for name, labels in parts.items():
        lost = is_ours & ~is_placed & ~is_lost & (labels != "") & (labels != held)
        reason = (
            f"the column '{table.titles[name]}' says that it is about one part of the country. "
            "To run that part, give it as the location, with based_on"
        )
        table.keep(~lost, reason, WARNED, name)
        is_lost |= lost
    if not in_countries.all():
        # Beside a district it may be a smaller place or a larger, so it is left to be named.
        table.seen.difference_update(found)
    return table.with_column(location, written).part(~is_lost)


def _part_named(cell: str, wanted: Wanted) -> str:
    """The label of a place within a country; blank for all of it, or its region of the world."""
    return (
        "" if is_region_of_the_world("region", [cell]) or is_everybody(cell) else wanted.label(cell)
    )


def _holds_groups(table: TextTable, column: str, cells: Sequence[str]) -> bool:
    if _GROUP_HEADING.search(column):
        return True
    if _AGE_OR_SEX.search(column):
        # Beside `mean` they are dimensions, which `headings.review` asks to rename.
        return "mean" not in table.columns
    return not _is_about_time(column) and any(_GROUP.fullmatch(names.key(e)) for e in cells)


def _is_whole(column: str, cell: str, figure: str, place: str) -> bool:
    """Whether a row's group is all of its place. A group may be the place, as a wealth fifth is."""
    if "edu" in column and names.key(cell) == "none":
        return False
    return is_everybody(cell) or names.key(cell) == place or _is_own_group(cell, figure)


def of_everybody(table: TextTable, figures: Column, places: Column, is_typed: bool) -> Column:
    """Which rows are not for one sex, wealth, age or other group. The others are set aside.

    `figures` and `places` are each row's. In a download, a group beside its total needs no warning.
    """
    narrowed_by = np.full(len(table), "", object)
    for column, cells in list(_unread(table)):
        if _holds_groups(table, column, cells):
            rows = list(zip(table.read(column), figures, places, strict=True))
            is_whole = {row: _is_whole(column, *row) for row in set(rows)}
            narrowed_by[(narrowed_by == "") & ~np.array([is_whole[e] for e in rows], bool)] = column
    kept = np.array([not each for each in narrowed_by], bool)
    given = set() if is_typed else set(zip(figures[kept], places[kept], strict=True))
    has_total = np.array([each in given for each in zip(figures, places, strict=True)], bool)
    for column in filter(None, dict.fromkeys(narrowed_by)):
        others = narrowed_by == column
        table.keep(~(others & has_total), "for one sex, age or other group", by=column)
        reason = (
            f"the column '{table.titles[column]}' says that it is not today's figure for the whole "
            "population. If it is, rename that column 'notes'"
        )
        table.keep(~others | has_total, reason, WARNED, column)
    return kept


def is_for_women(table: TextTable) -> Column:
    """Which rows say, in any column, that they are for women."""
    found = np.zeros(len(table), bool)
    for column, _ in _unread(table):
        if _GROUP_HEADING.search(column) or _AGE_OR_SEX.search(column):
            cells = table.columns[column][table.selected]
            found |= np.array([bool(_FEMALE.fullmatch(names.key(e))) for e in cells], bool)
    return found


def months_in(cell: str) -> list[int]:
    """The months that a cell names, if it has no other words."""
    words = [e for e in re.findall("[a-z]+", names.key(cell)) if e not in ("to", "a", "fy")]
    found = [at for e in words for at, each in enumerate(_MONTHS) if re.fullmatch(each, e)]
    return found if len(found) == len(words) else []


def _is_short(cell: str, column: str) -> bool:
    """Whether it is a period of less than a year. `2011-12` and `July to June` are years."""
    key = names.key(cell)
    if months := months_in(cell):
        return (months[-1] - months[0]) % 12 != 11
    if not _is_about_time(column):
        return False
    if match := re.fullmatch(r"(\d{4})_(\d\d)", key):
        return int(match[2]) <= 12 and (int(match[1]) + 1) % 100 != int(match[2])
    if _SHORT_HEADING.search(column):
        return not is_everybody(cell) and key not in ("annual", "year", "1_12")
    # A spreadsheet turns a month into a date, but a column of dates may say when it was filled in.
    return bool(_SHORT_PERIOD.fullmatch(key) or (_DATE.fullmatch(key) and "date" not in column))


def year_column(table: TextTable) -> str | None:
    """An unread column of years, such as `Survey year` or `Period`."""
    for column, cells in _unread(table):
        is_years = all(_YEAR.fullmatch(names.key(e)) and not _is_short(e, column) for e in cells)
        if cells and is_years and _TIME_HEADING.search(column):
            return column
    return None


def require_whole_years(
    table: TextTable, figures: Sequence[str] | Column, dated_by: str | None = None
) -> None:
    """Refuse a count for a month or a quarter, and warn of any other figure for one.

    `dated_by` is a column that has been read for its years, in which `2021-06` is midyear.
    """
    dated = [(dated_by, table.distinct(dated_by))] if dated_by else []
    for column, cells in (*dated, *_unread(table)):
        if not (short := {each for each in cells if _is_short(each, column)}):
            continue
        for row, (cell, figure) in enumerate(zip(table.read(column), figures, strict=True)):
            says = f"the column '{table.titles[column]}' says"
            if cell in short and figure in _PER_YEAR:
                raise InputError(
                    f"{table.place(row)}: {says} that {figure} is for '{cell[:40]}', but a whole "
                    "year's is needed. Give the year's total, with only the year in that column."
                )
            if cell in short and not (column == dated_by and cell.endswith("-06")):
                table.account.note(
                    f"{table.name}: {says} that figures are for less than a year "
                    f"({min(short)[:40]}). They are taken for the whole year's",
                    WARNED,
                )
