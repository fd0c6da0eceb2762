"""Tables of the portfolio's interventions and effects, with the columns of the built-in ones."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sweep.errors import InputError, suggestion
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.files import text
from sweep.inputs.files.grids import UNNAMED
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.places import names
from sweep.inputs.readers import columns, headings
from sweep.interventions.portfolio import EffectRow, InterventionRow
from sweep.interventions.portfolio_changes import Change

SYNONYMS: Mapping[str, str] = {"note": r"notes|remarks?|comments?"}
_OF_EFFECTS = (*EffectRow.model_fields, "risk_ratio")
_OF_INTERVENTIONS = [k for k in InterventionRow.model_fields if k not in ("effects", "is_contact")]
_NUMBERS = """effectiveness risk_ratio lower upper cautious affected_fraction today cases_per_birth
    commodity_usd visits bed_days unit_cost cost_factor start_up_usd ceiling""".split()


def recognises(header: Sequence[str]) -> bool:
    keys = {*_OF_EFFECTS, *_OF_INTERVENTIONS} - {"lower", "upper", "source", "note", "grade"}
    is_of_figures = not {"parameter", "indicator"}.isdisjoint(header)
    return "intervention" in header and not is_of_figures and not keys.isdisjoint(header)


def describe(table: TextTable) -> str:
    rows = "which only --model portfolio reads" if len(table) else "with no rows"
    return f"It is a table of interventions or effects, {rows}."


def locations(table: TextTable, wanted: Wanted) -> Column:
    return np.full(len(table), names.GLOBAL, object)


def entries(table: TextTable, wanted: Wanted) -> list[Entry]:
    """No entries: `changes` reads these rows, before the run's parameters are declared."""
    return []


def changes(table: TextTable) -> Iterator[Change]:
    """A change for each row. A blank cell leaves its key as it was."""
    table = headings.standard(table, SYNONYMS)
    is_of_effects = bool(table.find("who", "cause", "effectiveness", "risk_ratio"))
    known = _OF_EFFECTS if is_of_effects else _OF_INTERVENTIONS
    held = [k for k in table.columns if k != "intervention" and table.distinct(k)]
    for column in held:
        if column not in known:
            raise InputError(f"{table.name}: {_misplaced(table, column, known)}")
    numeric = [name for name in held if name in _NUMBERS]
    numbers = dict(zip(numeric, table.numbers(*numeric, signs=True).T, strict=True))
    cells, first = {name: table.read(name) for name in held}, dict[tuple[str, ...], str]()
    for at, name in enumerate(table.read("intervention", names.key)):
        keys: dict[str, Any] = {k: v[at].removeprefix("'") for k, v in cells.items() if v[at]}
        for key in keys.keys() & numbers.keys():
            if not math.isnan(number := numbers[key][at]):
                keys[key] = number * (1 / text.WHOLE_BY_SIGN[text.sign(keys[key])])
        if "within" in keys:
            keys["within"] = names.key(keys["within"])
        if not name and not keys:
            continue
        place = table.place(at)
        if not name:
            raise InputError(f"{place}: the intervention is blank. Name it in every row.")
        subject = (name, *(names.key(keys.get(key, "")) for key in ("who", "cause")))
        if first.setdefault(subject, place) != place:
            raise InputError(f"{place} repeats the subject of {first[subject]}. Keep one row.")
        source = Path(table.name).name
        yield Change(place, name, {"effects": [keys]} if is_of_effects else keys, source)


def _misplaced(table: TextTable, column: str, known: Sequence[str]) -> str:
    title = table.titles.get(column, column)
    if column in (*columns.LOCATION, "iso3", "district", "region", "place"):
        return (
            f"it has the column '{title}', but such a table holds for every place. For figures by "
            "place, give the columns location, parameter, category and mean, as in "
            "`kenya,unit_cost,NAME,2.5` or `kenya,today_coverage,NAME,0.4`."
        )
    if column in _OF_INTERVENTIONS:
        return (
            f"the column '{title}' is of an intervention, but its rows are effects. Give two "
            "tables, or two sheets, each with the column `intervention`."
        )
    if column.startswith(UNNAMED):
        return "a column has cells but no heading. Give it one, or delete it."
    return f"unknown column '{title}'. {suggestion(column, known)}"
