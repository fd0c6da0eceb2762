"""Columns under other headings than ours: read if their meaning is plain, or else named."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

import numpy as np

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import DISTRIBUTIONS, Wanted
from sweep.inputs.catalogue import DEMOGRAPHIC_DIMS
from sweep.inputs.explain.account import QUIET, WARNED
from sweep.inputs.files import text, units
from sweep.inputs.files.tables import UNREADABLE, TextTable
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.readers import columns, scope
from sweep.inputs.readers.labels import is_everybody

_AROUND = r"(mean|value|estimate|ci|ui|95|ci95|bound|limit)"
# By our heading: the others that can mean nothing else.
SYNONYMS = {
    "location": r"(country|location)_(name|code|label)|iso_?3?(_code)?|region|area|place|"
    r"geography|district|county|province|state|pays",
    "age_group": r"agegroup|age_?grp|ages|age(_group)?_(years|yrs)",
    "lower": rf"({_AROUND}_)*(lower|low|lo|lci|lb|lcl|lower95|p?2_5)(_{_AROUND})*",
    "upper": rf"({_AROUND}_)*(upper|high|hi|uci|ub|ucl|upper95|p?97_5)(_{_AROUND})*",
    "unit": r"units|unit_of_measure(ment)?|uom|unites?",
    "sex": r"gender",
}
# The columns, any one of which fills each role.
_ROLES = {
    "location": (*columns.LOCATION, "location_id"),
    "age_group": (*columns.AGE, *columns.AGE_ID),
    "sex": columns.SEX,
}
_HINTS = {
    "location": r"country|location|region|district|province|county|state|place|pays|pais",
    "age_group": r"ages?|agegroup|edad",
    "unit": r"units?|scale|currency|multiplier|denominator|per",
}
_WHAT = {
    "location": "places",
    "age_group": "ages",
    "sex": "sexes",
    "unit": "units",
    "category": "categories",
    "distribution": "distributions",
}
_COUNTERS = re.compile(r"unnamed_[01]|x|id|index|row|no|n|page|table|sample_size|version")
_UNIT_WORDS = re.compile(
    r"\bper\b|%|‰|\bm?(g|mol) ?/ ?d?l\b|thousand|million|\b(oz|lbs?|eur|birr)\b", re.IGNORECASE
)
_RANGE = re.compile(r"[(\[]?\s*-?[\d.,]+%?\s*(-|–|to|;|, )\s*-?[\d.,]+%?\s*[)\]]?|(±|\+/?-).*\d.*")
_SAMPLE_ROWS = 2000


def standard(table: TextTable, synonyms: Mapping[str, str]) -> TextTable:
    """The table with our heading in place of each synonym, unless another column has its role."""
    renaming = {}
    for ours, others in synonyms.items():
        found = [name for name in table.columns if re.fullmatch(others, name)]
        if found and not table.find(*_ROLES.get(ours, (ours,))):
            renaming[found[0]] = ours
            table.account.note(
                f"{table.name}: the column '{table.titles[found[0]]}' is read as `{ours}`"
            )
    return table.renamed(renaming)


def matching(table: TextTable, pattern: str) -> list[str]:
    """The table's columns whose keys fit the pattern."""
    return [name for name in table.columns if re.fullmatch(pattern, name)]


def _numbers(table: TextTable, column: str | None) -> np.ndarray | None:
    with suppress(ValueError):
        cells = table.columns[str(column)][table.selected]
        return np.array([text.number(text.unsigned(each), ".") for each in cells])
    return None


def _is_sex(cell: str) -> bool:
    with suppress(ValueError):
        return names.sex(cell) in ("female", "male") or names.key(cell).startswith("both")
    return False


def _role(column: str, cells: Sequence[str], wanted: Wanted) -> str | None:
    """What a column of words seems to hold."""
    keys, labels = list(map(names.key, cells)), wanted.catalogue.labels
    categories = {each for k, v in labels.items() if k not in DEMOGRAPHIC_DIMS for each in v}
    tests: dict[str, Iterable[object]] = {
        "location": (country_named(e) or wanted.label(e) in wanted.locations for e in cells),
        "age_group": (not e.isdecimal() and names.age_range(e) and "." not in e for e in cells),
        "sex": map(_is_sex, cells),
        "category": (each in categories for each in keys),
        "distribution": (each in DISTRIBUTIONS for each in keys),
        "unit": (len(e) < 45 and (units.is_unit(e) or _UNIT_WORDS.search(e)) for e in cells),
    }
    hinted = (k for k, v in _HINTS.items() if re.search(rf"(^|_)({v})($|_)", column))
    found = (role for role, each in tests.items() if 2 * sum(map(bool, each)) >= len(cells))
    return next(found, None) or next(hinted, None)


def _repeats(table: TextTable, column: str, role: str, wanted: Wanted) -> bool:
    """Whether it only says again what the column that is read says."""
    if role == "age_group" and table.find("age_start", "age_end"):
        return list(table.read(column, names.age_range)) == columns.age_bounds(table)

    def meaning(cell: str) -> object:
        return country_named(label := wanted.label(cell)) or names.age_range(cell) or label

    read = table.find(*_ROLES.get(role, (role,)))
    return list(table.read(column, meaning)) == list(table.read(read, meaning))


def review(
    table: TextTable, wanted: Wanted, usual: str, value: str | None, ours: Sequence[str]
) -> None:
    """Account for each column that was not read.

    `usual` ones need no remark. `ours` are the headings that the format would have read.
    """
    unread = [name for name in table.columns if name not in table.seen and len(table)]
    table = table.part(np.arange(len(table)) < _SAMPLE_ROWS)
    absent = [e for e in ours if not table.find(*_ROLES.get(e, (e,)))]
    absent = [e for e in absent if e != "age_group" or not table.find("age_start", "age_end")]
    quiet, numeric = [], {}
    for name in unread:
        cells = [each.strip() for each in table.columns[name][table.selected]]
        cells = [each for each in cells if each and not each.startswith(UNREADABLE)]
        numbers = _numbers(table, name)
        if re.fullmatch(usual, name) or not any(
            map(str.strip, table.columns[name][table.selected])
        ):
            quiet.append(name)
        elif not cells or (numbers is not None and not np.isnan(numbers).all()):
            numeric[name] = numbers
        elif not _review_words(table, name, cells, wanted, absent):
            quiet.append(name)
    quiet += _review_numbers(table, numeric, value, absent)
    if quiet:
        titles = listing((f"'{table.titles[name]}'" for name in quiet), most=12)
        table.account.note(f"{table.name}: these columns are not needed: {titles}", QUIET)


def _refuse(table: TextTable, name: str, what: str, remedy: str) -> InputError:
    return InputError(
        f"{table.name} has the column '{table.titles[name]}', which seems to hold {what}. "
        f"{remedy}; "
        "or 'notes', if it is not to be read."
    )


def _require_no_near_miss(table: TextTable, name: str, absent: Sequence[str]) -> None:
    if near := get_close_matches(name, absent, n=1, cutoff=0.8):
        raise InputError(
            f"{table.name} has the column '{table.titles[name]}'. Rename it '{near[0]}'."
        )


def _review_words(
    table: TextTable, name: str, cells: list[str], wanted: Wanted, absent: Sequence[str]
) -> bool:
    """Whether the column was warned of."""
    if scope.is_region_of_the_world(name, cells):
        return False
    is_note, role = scope.NOTES.fullmatch(name), _role(name, cells, wanted)
    if role != "age_group" and 2 * sum(bool(_RANGE.fullmatch(e)) for e in cells) >= len(cells):
        if "lower" in absent and not is_note:
            raise _refuse(table, name, "intervals", "Split it into 'lower' and 'upper'")
        what = "intervals"
    elif role is None:
        _require_no_near_miss(table, name, absent)
        return _note_unknown(table, name, cells)
    elif role in absent and not is_note:
        raise _refuse(table, name, _WHAT[role], f"Rename it '{role}'")
    elif role not in absent and _repeats(table, name, role, wanted):
        return False
    else:
        what = _WHAT[role]
    table.account.note(
        f"{table.name}: the column '{table.titles[name]}' seems to hold {what} ({cells[0][:40]}), "
        "but is not read",
        WARNED,
    )
    return True


def _note_unknown(table: TextTable, name: str, cells: Sequence[str]) -> bool:
    """Warn of a column that may say whom, where or when a row is about. Whether it may."""
    if scope.is_remark(name):
        return False
    if not (telling := [each for each in dict.fromkeys(cells) if not is_everybody(each)]):
        return False
    table.account.note(
        f"{table.name}: the column '{table.titles[name]}' "
        f"({listing((each[:40] for each in telling), most=3)}) is not read, so each row is taken "
        "for everybody in its place, for a whole year. If that is right, rename it 'notes'",
        WARNED,
    )
    return True


def _are_ages(numbers: np.ndarray) -> bool:
    return bool(numbers.size and ((numbers % 5 == 0) & (numbers >= 0) & (numbers <= 125)).all())


def _is_counter_or_year(name: str, numbers: np.ndarray) -> bool:
    are_years = numbers.size and ((numbers >= 1900) & (numbers <= 2100) & (numbers % 1 == 0)).all()
    if are_years and re.search("year|date|time", name):
        return True
    return bool(_COUNTERS.fullmatch(name)) and not _are_ages(numbers)


def _require_no_ages(
    table: TextTable, name: str, numbers: np.ndarray, absent: Sequence[str]
) -> None:
    """Refuse a column that seems to hold an end of the age group which the table lacks."""
    ends = [each for each in ("age_start", "age_end") if each in absent]
    if not ends or scope.NOTES.fullmatch(name):
        return
    by_name = re.search(r"(^|_)ages?($|_|from|to|min|max)", name)
    if (by_name or _are_ages(numbers)) if len(ends) == 1 else (by_name and "age_group" in absent):
        raise _refuse(table, name, "ages", f"Rename it '{' or '.join(ends)}'")


def _side(numbers: np.ndarray, central: np.ndarray) -> str | None:
    """Which end of an interval around `central` these could be."""
    both = ~np.isnan(numbers - central)
    gap = (numbers - central)[both]
    if not gap.any() or (np.abs(gap) > 5 * np.abs(central[both])).any():
        return None
    return "lower" if gap.max() <= 0 else "upper" if gap.min() >= 0 else None


def _review_numbers(
    table: TextTable,
    numeric: Mapping[str, np.ndarray | None],
    value: str | None,
    absent: Sequence[str],
) -> list[str]:
    """Refuse or name the unread columns of numbers. Returns the rest: counters and years."""
    central, quiet = _numbers(table, value) if value else None, []
    sides: dict[str, str] = {}
    for name, numbers in numeric.items():
        given = np.empty(0) if numbers is None else numbers[~np.isnan(numbers)]
        _require_no_ages(table, name, given, absent)
        _require_no_near_miss(table, name, [each for each in absent if each != "sex"])
        if _is_counter_or_year(name, given):
            quiet.append(name)
        elif numbers is None or central is None or scope.NOTES.fullmatch(name):
            continue
        elif side := _side(numbers, central):
            sides[side] = name
    if len(sides) == 2 and set(sides) <= set(absent):
        upper = table.titles[sides["upper"]]
        raise _refuse(
            table,
            sides["lower"],
            f"an interval, with '{upper}'",
            "If it is a 95% interval, rename them 'lower' and 'upper'",
        )
    for name in (each for each in numeric if each not in quiet):
        table.account.note(
            f"{table.name}: the column '{table.titles[name]}' holds numbers, but is not read. An "
            "interval goes in `lower` and `upper`, and ages in `age_group`",
            WARNED,
        )
    return quiet
