"""The keys that only the portfolio model has, and the design that they come to."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from sweep.errors import InputError, sentence, suggestion
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places.names import GLOBAL, key
from sweep.interventions.portfolio import (
    BASE_YEAR,
    DEFAULT_YEARS,
    LAST_YEAR,
    PRICE_KEYS,
    Design,
    Rows,
    TodaysCoverage,
    built_in_rows,
)
from sweep.interventions.portfolio_changes import Change, changed, todays_coverage
from sweep.values import number

_BY_LOCATION = "by_location"
# The Sustainable Development Goals' targets; for stillbirths, the Every Newborn Action Plan's.
_SDG_YEAR = 2030
_SDG_TARGETS = {
    "maternal_mortality_ratio": 70.0,
    "stillbirth_rate": 12.0,
    "neonatal_mortality_rate": 12.0,
    "under_five_mortality_rate": 25.0,
}
_MOST_LEVELS = 6


def _horizon(given: Any) -> str:
    text = "-".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    if not (match := re.fullmatch(r"\s*([0-9]{4})(?:\s*(?:-|–|to)\s*([0-9]{4}))?\s*", text)):
        raise ValueError(f"'{text[:40]}' will not do. Give the first and last year, as 2027-2032")
    first, last = int(match[1]), int(match[2] or match[1])
    if not BASE_YEAR < first <= last <= LAST_YEAR:
        raise ValueError(
            f"{first}-{last} will not do. Give years from {BASE_YEAR + 1} to {LAST_YEAR}, the "
            "earlier first"
        )
    return f"{first}-{last}"


def _overhead(given: Any) -> float:
    if not 0 <= (value := number(given)) <= 3:
        remedy = f"For {value:g}%, write {value / 100:g}" if value > 0 else "Correct it"
        raise ValueError(f"it is a share added to every price, from 0 to 3. {remedy}")
    return value


def _targets(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise ValueError("give a rate for each measure, as {stillbirth_rate: 15, year: 2035}")
    known = [*_SDG_TARGETS, "year"]
    for name in given:
        if name not in known:
            raise ValueError(f"unknown target '{name}'. {suggestion(name, known)}")
    found = {name: number(each) for name, each in given.items()}
    if found.get("year", _SDG_YEAR) not in range(BASE_YEAR + 1, LAST_YEAR + 1):
        raise ValueError(f"give a year from {BASE_YEAR + 1} to {LAST_YEAR}")
    for name, rate in found.items():
        if rate < 1:
            per = "100,000" if name == "maternal_mortality_ratio" else "1,000"
            raise ValueError(f"{name} is {rate:g}. Give deaths per {per} births, 1 or more")
    return found


def _plain(given: Any, depth: int = 0) -> Any:
    """The value with plain Python numbers and dictionaries, so that a store can keep it."""
    if depth > _MOST_LEVELS:
        raise ValueError("it is nested too deeply. Check its brackets")
    if isinstance(given, Mapping):
        return {_plain(k, depth + 1): _plain(v, depth + 1) for k, v in given.items()}
    given = given.tolist() if isinstance(given, np.generic | np.ndarray) else given
    if isinstance(given, list | tuple):
        return [_plain(each, depth + 1) for each in given]
    return given


def _pairs(given: Any) -> Any:
    return {} if given is None else _plain(given)


Pairs = Annotated[dict[Any, Any], BeforeValidator(_pairs)]


class PortfolioKeys(BaseModel):
    """What a user may also write for the portfolio model."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    horizon: Annotated[str, PlainValidator(_horizon)] = Field(
        f"{DEFAULT_YEARS[0]}-{DEFAULT_YEARS[-1]}", description="The first and last year"
    )
    today: Pairs = Field(
        {}, description="Today's coverage by intervention, or `{of_parent: ...}`; and `by_location`"
    )
    interventions: Pairs = Field(
        {}, description="Your own interventions, and changes to built-in ones, by name"
    )
    corrections: Pairs = Field(
        {}, description="By place, parameter and label: figures that replace all others"
    )
    overhead: Annotated[float, PlainValidator(_overhead)] = Field(
        0.0, description="The share that is added to every running cost"
    )
    targets: Annotated[dict[str, float], PlainValidator(_targets)] = Field(
        {}, description="For `sweep plan`: death rates by measure, and their `year`"
    )

    @property
    def goals(self) -> dict[str, float]:
        """The user's targets, or else the usual four."""
        return {k: v for k, v in self.targets.items() if k != "year"} or _SDG_TARGETS

    @property
    def targets_year(self) -> int:
        return int(self.targets.get("year", _SDG_YEAR))


def design_of(
    keys: PortfolioKeys,
    from_tables: Iterable[Change],
    from_workbook: Iterable[Change],
    base: Rows | None,
    earlier: Design | None,
    origin: Callable[[str], str],
) -> Design:
    """The rows of `base`, by default the built-in ones, with the user's changes.

    A store's `earlier` rows stand if the user's changes are those that it was made with.
    """
    changes = list(from_tables)
    for name, given in keys.interventions.items():
        where = f"{origin(f'interventions.{name}')}interventions.{name}"
        if not isinstance(given, Mapping) or not given:
            raise InputError(f"{where}: give its keys, as in {{unit_cost: 2.5, ceiling: 0.8}}.")
        changes.append(Change(where, str(name), given, "set in the configuration"))
    changes += from_workbook
    said = repr([(each.name, each.keys) for each in changes])
    digest = hashlib.sha256(said.encode()).hexdigest()[:16]
    if earlier and earlier.changes == digest and base is None:
        rows: Rows = earlier.rows
    else:
        rows = changed(
            base or built_in_rows(), changes, {k: v.valid[1] <= 1 for k, v in INDICATORS.items()}
        )
    first, last = map(int, keys.horizon.split("-"))
    years = tuple(range(first, last + 1))
    return Design(
        rows=dict(rows),
        years=years,
        overhead=keys.overhead,
        changes=digest,
        typed=tuple(_typed(keys)),
    )


def _typed(keys: PortfolioKeys) -> Iterator[tuple[str, str]]:
    """The built-in figures that the key `interventions` changes. Files cannot override those."""
    for name, given in (each for each in keys.interventions.items() if each[0] in built_in_rows()):
        if given.get("today") is not None:
            yield "today_of_parent", name
        if given.keys() & PRICE_KEYS:
            yield "unit_cost", name
        effects = given.get("effects") or []
        for each in [effects] if isinstance(effects, Mapping) else effects:
            if each.keys() & {"effectiveness", "risk_ratio", "lower", "upper"}:
                yield "effectiveness", key(f"{name} {each['who']} {each['cause']}")


def todays_figures(
    given: Mapping[Any, Any], rows: Rows, origin: Callable[[str], str] = lambda _: ""
) -> dict[str, dict[str, TodaysCoverage]]:
    """The key `today`, by place and intervention. What holds in every place is under `global`."""
    local = given.get(_BY_LOCATION) or {}
    if not isinstance(local, Mapping) or not all(isinstance(e, Mapping) for e in local.values()):
        raise InputError(
            f"{origin('today')}today.by_location: give each place's figures, as "
            "{kenya: {NAME: 0.4}}."
        )
    everywhere = {name: each for name, each in given.items() if name != _BY_LOCATION}
    found: dict[str, dict[str, TodaysCoverage]] = {}
    for place, figures in ((GLOBAL, everywhere), *local.items()):
        dotted = "today" if figures is everywhere else f"today.by_location.{place}"
        for name, figure in figures.items():
            where = origin(f"{dotted}.{name}") + dotted
            if name not in rows:
                raise InputError(
                    f"{where}: unknown intervention '{name}'. {suggestion(name, rows)}"
                )
            try:
                parsed = todays_coverage(figure)
            except ValueError as error:
                raise InputError(sentence(f"{where}.{name}: {error}")) from None
            if parsed.of_parent and not rows[name].within:
                raise InputError(f"{where}.{name}: it has no parent. Give it without `of_parent`.")
            if found.setdefault(key(str(place)), {}).setdefault(name, parsed) is not parsed:
                raise InputError(f"{where}: the place is listed twice. List it once.")
    return found


def differences(old: Design, new: Design) -> list[str]:
    """How a run's design differs from a store's, in words."""
    found = [
        f"the intervention {name} {'had another definition' if name in old.rows else 'is new'}"
        for name, row in new.rows.items()
        if old.rows.get(name) != row
    ]
    found += [f"it has the intervention {name}" for name in old.rows if name not in new.rows]
    if not found and list(old.rows) != list(new.rows):
        found.append("the interventions were in another order")
    if old.years != new.years:
        found.append(f"horizon was {old.years[0]}-{old.years[-1]}")
    return found + ([f"overhead was {old.overhead:g}"] if old.overhead != new.overhead else [])
