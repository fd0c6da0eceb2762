"""What a plan is asked for: the choices that are typed, and those of a workbook that comes back."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sweep.builtin import DISCOUNT_RATE
from sweep.errors import InputError
from sweep.inputs.workbook.compare import plain
from sweep.inputs.workbook.returned import Returned
from sweep.planning import defaults
from sweep.planning.settings import PlanSettings, settings_of
from sweep.store.shell import quote

log = logging.getLogger("sweep")
_USUAL: dict[str, Any] = {
    "budget": None,
    "pace": defaults.PACE,
    "only": (),
    "without": (),
    "threshold": None,
    "floor": defaults.FLOOR,
    "reach_targets": False,
    "objective": defaults.OBJECTIVE,
    "count": (),
    "discount_rate": DISCOUNT_RATE,
}
_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}


def as_cells(settings: PlanSettings) -> dict[str, Any]:
    """The choices as a workbook shows them, by keyword. None is blank."""
    economics = settings.economics
    lists = {"only": settings.only, "without": settings.without, "count": economics.count}
    return {name: ", ".join(each) or None for name, each in lists.items()} | {
        "budget": settings.budget,
        "pace": settings.pace,
        "threshold": settings.typed_threshold,
        "floor": settings.floor,
        "reach_targets": "yes" if settings.reach_targets else "no",
        "objective": economics.objective,
        "discount_rate": economics.discount_rate,
    }


def _of_cell(name: str, cell: Any) -> Any:
    if cell is None:
        return _USUAL[name]
    if name == "reach_targets":
        if plain(cell) not in _YES_OR_NO:
            raise InputError(f"'{str(cell)[:40]}' will not do. Write yes or no.")
        return _YES_OR_NO[plain(cell)]
    return str(cell) if isinstance(_USUAL[name], str | tuple) else cell


def _over(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Later choices win. A budget and the targets take each other's place."""
    found = dict(earlier)
    if later.get("reach_targets"):
        found |= {"budget": None, "floor": defaults.FLOOR}
    if later.get("budget") is not None:
        found["reach_targets"] = False
    return found | dict(later)


def asked_for(
    workbook: Returned | None, unit_costs: Mapping[str, float], **typed: Any
) -> PlanSettings:
    """The settings. A choice that is None is not typed, and is the workbook's or the usual one.

    A cell that was changed wins even over what is typed, so that the same command can be repeated.
    """
    typed = {name: each for name, each in typed.items() if each is not None}
    if workbook is None:
        return settings_of(**_USUAL | typed, unit_costs=unit_costs)
    written = {name: _of_cell(name, each) for name, each in workbook.choices.items()}
    edits = workbook.edits
    settings = settings_of(**_over(written, typed), unit_costs=unit_costs)
    try:
        changed = {name: _of_cell(name, each.value) for name, each in edits.choices.items()}
        if changed:
            settings = settings_of(**_over(_over(written, typed), changed), unit_costs=unit_costs)
    except InputError as error:
        places = " and ".join(each.place for each in edits.choices.values())
        raise InputError(f"{places}: {error}") from None
    for name in (each for each in changed if each in typed):
        log.warning("%s wins over the %s that you typed.", edits.choices[name].place, name)
    if edits.coverage:
        more = f" and {len(edits.coverage) - 1:,} more" if edits.coverage[1:] else ""
        log.warning(
            "%s%s: a plan chooses each year's coverage anew, so the years that you changed are not "
            "used. To see what they would do, use `sweep run --inputs %s`.",
            *(edits.coverage[0].place, more, quote(str(workbook.path))),
        )
    return replace(settings, cells={name: each.place for name, each in edits.choices.items()})
