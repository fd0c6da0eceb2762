"""The keys that a plan's workbook repeats, and the coverage that was changed in it."""

import logging
from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

from sweep.config.schema import Config
from sweep.inputs.places.locations import country_named
from sweep.inputs.places.names import key
from sweep.inputs.places.place import Place
from sweep.inputs.portfolio.declarations import LEVER, TODAY
from sweep.inputs.workbook.figures import RATES
from sweep.inputs.workbook.returned import Returned
from sweep.interventions.portfolio import CAUSES

log = logging.getLogger("sweep")
# What these gave, the workbook holds as figures and as interventions. The others read files.
_NOT_REPEATED = (
    *("inputs", "today", "indicators", "parameters", "interventions"),
    *("year", "columns", "location_ids", "age_group_ids"),
)


def recorded_keys(config: Config, places: Sequence[Place]) -> dict[str, Any]:
    """The keys for a workbook to keep."""
    keys = {k: v for k, v in config.as_keys().items() if k not in _NOT_REPEATED and v is not None}
    keys["scenarios"] = config.written_scenarios()
    return keys | {"locations": [each.name or each.label for each in places]}


def repeated_keys(workbook: Returned, locations: Sequence[Any]) -> dict[str, Any]:
    """The workbook's keys. If `locations` are some of its places, those for the others are gone."""
    keys = deepcopy(workbook.record.keys)
    asked, held = ({_label(str(e)) for e in each} for each in (locations, keys["locations"]))
    if asked and asked < held:
        of_scenarios = (each.get("by_location", {}) for each in keys["scenarios"].values() if each)
        for by_place in (keys["corrections"], *of_scenarios):
            for place in [each for each in by_place if _label(each) in held - asked]:
                del by_place[place]
    return keys


def without_changed(corrections: Any, workbook: Returned) -> Any:
    """The key `corrections`, without the figures whose cells were changed. It would win."""
    as_corrected = {
        name: ("death_risk", who) for who, (name, *_) in zip(CAUSES, RATES, strict=True)
    }
    changed = set()
    for location, name, label in workbook.edits.figures:
        figure = (LEVER if name == TODAY else name, label) if label else ("local_need", name)
        changed.add((location, *as_corrected.get(name, figure)))

    def kept(given: Any, *path: str) -> Any:
        if not isinstance(given, Mapping):
            return given
        steps = {k: (*path, str(k) if path else _label(str(k))) for k in given}
        return {k: kept(v, *steps[k]) for k, v in given.items() if steps[k] not in changed}

    return kept(corrections)


def _label(place: str) -> str:
    """The label of a place, by any of its names."""
    return country.label if (country := country_named(key(place))) else key(place)


def with_coverage(scenarios: dict[str, Any], workbook: Returned) -> dict[str, Any]:
    """The scenarios, with the rows of coverage that were changed in the one that was shown."""
    name, changed = workbook.record.scenario, workbook.edits.coverage
    if not changed:
        return scenarios
    if name not in scenarios:
        log.warning("%s is not used: the run lacks the scenario %s.", changed[0].place, name)
        return scenarios
    definition = scenarios[name].model_dump()
    by_location = definition["by_location"]
    for each in changed:
        # The scenario may have the country under another of its names.
        place = next((k for k in by_location if _label(k) == each.location), each.location)
        local = by_location.setdefault(place, {"coverage": {}})
        local["coverage"][each.intervention] = {"exactly": each.by_year}
    edited = type(scenarios[name]).model_validate(definition)
    # The built-in ones keep their names, and their meaning.
    is_built_in = workbook.record.keys["scenarios"][name] is None
    return scenarios | {"edited" if is_built_in else name: edited}
