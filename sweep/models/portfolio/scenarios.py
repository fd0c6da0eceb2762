"""Scenarios of coverage over years: what users write, and the levers that it comes to."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, PlainValidator, field_validator

from kernels.portfolio.formula import Array, Wiring
from sweep.errors import listing, suggestion
from sweep.inputs.places.locations import country_named, title_of
from sweep.inputs.places.names import key
from sweep.interventions.portfolio import BASE_YEAR, LAST_YEAR, Design, built_in_rows
from sweep.models.scenarios import BASELINE, BuiltIn, Scenario
from sweep.values import number, share

OF_PARENT, TIMES, EXACTLY = _KINDS = ("of_parent", "times", "exactly")
# A floor for the last year; floors by year, as text; or one of `_KINDS` with its figure.
Target = float | dict[str, Any]


def _floor(given: Any) -> Target:
    if not isinstance(given, Mapping):
        return share(given)
    by_year = {}
    for year, value in given.items():
        if not (str(year).isascii() and str(year).isdecimal()):
            raise ValueError(f"'{year}' is neither a year nor a key. {suggestion(year, _KINDS)}")
        if not BASE_YEAR < int(year) <= LAST_YEAR:
            raise ValueError(f"years run from {BASE_YEAR + 1} to {LAST_YEAR}. Correct {year}")
        by_year[str(int(year))] = share(value)
    if not by_year or len(by_year) < len(given):
        raise ValueError("give a coverage, such as 0.8, or one for each of some years, each once")
    return dict(sorted(by_year.items()))


def _target(given: Any) -> Target:
    kind = next((each for each in _KINDS if isinstance(given, Mapping) and each in given), None)
    if kind is None:
        return _floor(given)
    if len(given) > 1:
        raise ValueError(f"`{kind}` stands alone. Keep one of {listing(given)}")
    if kind != TIMES:
        return {kind: _floor(given[kind])}
    if not 0 <= (factor := number(given[kind])) <= 10:
        raise ValueError(f"`times` is a factor from 0 to 10, not {factor:g}. For half, write 0.5")
    return {kind: factor}


Targets = dict[str, Annotated[Target, PlainValidator(_target, json_schema_input_type=Any)]]


def kind_of(target: Target) -> tuple[str, Any]:
    """Its key and its figure. A floor on coverage has no key."""
    first = next(iter(target)) if isinstance(target, dict) else ""
    return (first, target[first]) if isinstance(target, dict) and first in _KINDS else ("", target)


class LocalCoverage(BaseModel):
    """What a scenario adds or replaces in one place."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    coverage: Targets = {}


class CoverageScenario(Scenario):
    """An intervention that is not named keeps its lever, and so rises and falls with its parent."""

    coverage: Targets = Field({}, description="By intervention: a floor, `times` or `exactly`")
    by_location: dict[str, LocalCoverage] = Field({}, description="More `coverage`, by place")
    to_ceiling: Literal["all", "within_contacts"] | None = Field(
        None, description="The other levers that reach their ceilings by the last year"
    )

    @field_validator("by_location")
    @classmethod
    def _each_place_once(cls, given: dict[str, LocalCoverage]) -> dict[str, LocalCoverage]:
        if len({_label(name) for name in given}) < len(given):
            raise ValueError("a place is listed under two of its names. List it once")
        return {key(name): each for name, each in given.items()}

    def gives(self) -> set[str]:
        return set(self.coverage).union(*(each.coverage for each in self.by_location.values()))

    def places(self) -> list[str]:
        """The locations that it names."""
        return list(self.by_location)

    def at(self, location: str, based_on: str | None = None) -> "CoverageScenario":
        """The scenario in one place. A part's coverage wins over its country's."""
        if not self.by_location:
            return self
        country = country_named(based_on or location)
        is_its_own = country and (based_on or country.label == location)
        names = (
            sorted(e for e in country.spellings if e in self.by_location)
            if country and is_its_own
            else []
        )
        coverage = dict(self.coverage)
        for name in (each for each in (*names, location) if each in self.by_location):
            coverage |= self.by_location[name].coverage
        return self.model_copy(update={"coverage": coverage, "by_location": {}})

    def in_words(self) -> str:
        parts = [f"{_title(name)} {_in_words(each)}" for name, each in self.coverage.items()]
        if self.to_ceiling:
            which = "" if self.to_ceiling == "all" else " given at antenatal visits and births"
            parts.append(f"every {'other ' if parts else ''}intervention{which} at its ceiling")
        if self.by_location:
            parts.append(
                f"coverage of their own in {listing(map(title_of, self.by_location), most=4)}"
            )
        return "; ".join(parts) or "today's coverage"


def _label(name: str) -> str:
    return country.label if (country := country_named(name)) else key(name)


def _title(name: str) -> str:
    row = built_in_rows().get(name)
    return row.title if row else name.replace("_", " ").capitalize()


def _in_words(target: Target) -> str:
    kind, figure = kind_of(target)
    if kind == TIMES:
        return f"at {figure:g} times today's"
    if kind == EXACTLY and not isinstance(figure, dict):
        return f"at exactly {100 * figure:.3g}%"
    steps = figure.items() if isinstance(figure, dict) else [("the last year", figure)]
    whose = " of those who have the care that it comes with" if kind == OF_PARENT else ""
    start = "to exactly " if kind == EXACTLY else "to "
    return start + ", ".join(f"{100 * value:.3g}%{whose} by {year}" for year, value in steps)


BUILT_IN = {
    BASELINE: BuiltIn("Today's coverage", CoverageScenario()),
    "quality": BuiltIn("Better quality", CoverageScenario(to_ceiling="within_contacts")),
    "everything": BuiltIn("Everything", CoverageScenario(to_ceiling="all")),
}


def mistake(name: str, scenario: CoverageScenario, design: Design) -> str | None:
    """What is wrong with a scenario under this design, with the remedy."""
    places = {f"by_location.{k}.coverage": v.coverage for k, v in scenario.by_location.items()}
    for place, targets in {"coverage": scenario.coverage, **places}.items():
        for each, target in targets.items():
            where, (kind, figure) = f"scenarios.{name}.{place}", kind_of(target)
            if each not in design.rows:
                return f"{where}: unknown intervention '{each}'. {suggestion(each, design.rows)}"
            if kind == OF_PARENT and not design.rows[each].within:
                return f"{where}.{each}: it has no parent. Give its coverage, without `of_parent`."
            if isinstance(figure, dict) and int(min(figure)) < design.years[0]:
                return (
                    f"{where}.{each}: {min(figure)} is before the horizon, which starts in "
                    f"{design.years[0]}. Start the horizon earlier, or set `today`."
                )
    return None


def floor_by_year(figure: Target, today: Array, years: Sequence[int]) -> Array:
    """[..., year]: straight lines from today through the figures, and level after the last."""
    if not isinstance(figure, dict):
        progress = np.arange(1, len(years) + 1) / len(years)
        return np.asarray(today[..., None] * (1 - progress) + figure * progress)
    knots = [years[0] - 1, *map(int, figure)]
    weight_of_today = np.interp(years, knots, [1.0] + [0.0] * len(figure))
    return today[..., None] * weight_of_today + np.interp(years, knots, [0.0, *figure.values()])


def wanted_by_year(kind: str, figure: Target, today: Array, years: Sequence[int]) -> Array:
    """[..., year]: what a target asks for. A single exact figure holds from the first year."""
    is_level = kind == EXACTLY and not isinstance(figure, dict)
    return floor_by_year({str(years[0]): figure} if is_level else figure, today, years)


def levers_by_year(
    scenario: CoverageScenario,
    design: Design,
    wiring: Wiring,
    today: Array,
    ceiling: Array,
    is_offered: NDArray[np.bool_],
) -> Array:
    """[..., year, intervention], from one place's scenario and arrays by [..., intervention]."""
    years, rows = design.years, list(design.rows.values())
    rising = [
        scenario.to_ceiling == "all"
        or bool(scenario.to_ceiling and row.within and rows[wiring.path(at)[-1]].is_contact)
        for at, row in enumerate(rows)
    ]
    room = np.where(rising, ceiling - today, 0.0)
    progress = np.arange(1, len(years) + 1) / len(years)
    levers = today[..., None, :] + room[..., None, :] * progress[:, None]
    targets = scenario.coverage
    for at, name in enumerate(design.rows):
        if name not in targets:
            continue
        (kind, figure), now, path = kind_of(targets[name]), today[..., at], wiring.path(at)
        if kind == TIMES:
            lever = figure * now[..., None]
        elif kind == OF_PARENT:
            lever = np.maximum(floor_by_year(figure, now, years), now[..., None])
        else:
            parent = levers[..., path[1:]].prod(axis=-1)
            wanted = wanted_by_year(kind, figure, today[..., path].prod(-1), years)
            # Where nobody has the parent, any lever gives the same.
            lever = np.minimum(wanted, parent) / np.where(parent > 0, parent, 1.0)
            lever = lever if kind else np.maximum(lever, now[..., None])
        levers[..., at] = np.where(is_offered[..., at, None], np.minimum(lever, 1), now[..., None])
    return np.asarray(levers)
