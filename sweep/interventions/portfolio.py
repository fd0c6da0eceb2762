"""The portfolio's interventions, as data: two built-in tables, and users' changes to them."""

import csv
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from sweep.builtin import CONFIGS

PORTFOLIO = "portfolio"
# Today's figures describe the first of these, and births are projected to the second.
BASE_YEAR, LAST_YEAR = 2023, 2050
DEFAULT_YEARS = tuple(range(2027, 2033))
TABLES = CONFIGS / "inputs" / "portfolio"
CAUSES = {
    "mothers": (
        *("postpartum_hemorrhage", "other_hemorrhage", "hypertension", "sepsis", "abortion"),
        *("other_direct", "indirect"),
    ),
    "stillbirths": ("antepartum", "intrapartum"),
    "newborns": (
        *("preterm", "asphyxia", "sepsis", "pneumonia", "tetanus", "diarrhea", "congenital"),
        "other",
    ),
    "children": ("pneumonia", "diarrhea", "malaria", "measles", "meningitis", "injury", "other"),
}
CAUSE_LABELS = tuple(f"{who}_{cause}" for who, causes in CAUSES.items() for cause in causes)
ALL_CAUSES = "all"
Stage = Literal["pregnancy", "birth", "newborn", "child"]
Evidence = Literal["trials", "indirect", "opinion", "ungraded"]
STAGES, EVIDENCE = get_args(Stage), get_args(Evidence)
# The keys of an intervention's price: those that add up to it, and then the whole.
PRICE_PARTS = ("commodity_usd", "visits", "bed_days")
PRICE_KEYS = (*PRICE_PARTS, "unit_cost")
# The line, beside the interventions' credits, of those who are saved once and die later.
LATER_DEATHS = "later_deaths"


class _Frozen(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class TodaysCoverage(_Frozen):
    """A user's figure, perhaps with a 95% interval."""

    value: float
    lower: float | None = None
    upper: float | None = None
    # Whether it is a share of those who have the parent, and not of all who need it.
    of_parent: bool = False


class EffectRow(_Frozen):
    """How an intervention changes the risk of one cause of death."""

    who: str = Field(description="`mothers`, `stillbirths`, `newborns` or `children`")
    cause: str = Field(description="One of that group's causes, or `all`")
    effectiveness: float = Field(
        description="The share of the affected deaths that it prevents. Or give `risk_ratio`."
    )
    lower: float | None = Field(None, description="The lower end of the effect's 95% interval")
    upper: float | None = Field(None, description="The upper end")
    cautious: float = Field(description="The effect on the cautious reading; by default the same")
    affected_fraction: float = Field(1.0, description="The share of those deaths that it can reach")
    fraction_of: Literal["today", "untreated"] = Field(
        "today", description="Whether that share is of `today`'s deaths, or of `untreated` ones"
    )
    times: str | None = Field(None, description="An indicator that multiplies that share")
    evidence: Evidence = Field("ungraded", description="`trials`, `indirect` or `opinion`")
    grade: str = Field("assumed", description="Of the effect: `published`, `derived` or `assumed`")
    interval_grade: str = Field("assumed", description="The grade of its interval")
    fraction_grade: str = Field("assumed", description="The grade of the affected fraction")
    source: str = Field("", description="Where the effect comes from")
    note: str = Field("", description="How it was read or worked out")
    terms: str = Field("", description="The source's terms of use")

    @property
    def cautious_share(self) -> float:
        """The part of any drawn effect that the cautious reading keeps."""
        return self.cautious / self.effectiveness if self.effectiveness else 1


class InterventionRow(_Frozen):
    """One thing to buy: whom it is for, what it costs, and what it does."""

    title: str = Field(description="Its name for people")
    description: str = Field("", description="What it is, in a sentence")
    stage: Stage = Field(description="`pregnancy`, `birth`, `newborn` or `child`")
    within: str | None = Field(None, description="Its parent: only those who have that can get it")
    among: str = Field("those who need it", description="Whom its coverage is a share of, in words")
    today: TodaysCoverage | None = Field(
        None, description="Its coverage today, or `{of_parent: ...}`; for a new one, 0 by default"
    )
    cases_per_birth: float = Field(1.0, description="The cases in need, for each live birth")
    times: str | None = Field(None, description="An indicator that multiplies that need")
    case: str = Field("a case", description="What one case is, in words")
    commodity_usd: float | None = Field(None, description="The cost of a case's goods and training")
    visits: float | None = Field(None, description="Visits that a case takes, at the local price")
    bed_days: float | None = Field(None, description="Days in hospital, at the local price")
    unit_cost: float | None = Field(None, description="USD a case, in place of those three")
    cost_factor: float = Field(
        1.0, description="The price's 95% interval is its median over and times this"
    )
    start_up_usd: float = Field(
        0.0, description="The one-off cost of going from no coverage to full, in one country"
    )
    ceiling: float = Field(0.9, description="The most of its parent's coverage that a plan may buy")
    if_cut: str = Field("", description="What a run says of a scenario that cuts it")
    grade: str = Field("assumed", description="Of the price: `published`, `derived` or `assumed`")
    source: str = Field("", description="Where the price comes from")
    note: str = Field("", description="How it was worked out")
    terms: str = Field("", description="The source's terms of use")
    effects: tuple[EffectRow, ...] = Field((), description="A list, with the keys of an effect")
    # `with_contacts` sets it.
    is_contact: bool = False

    @property
    def has_price(self) -> bool:
        return any(getattr(self, key) is not None for key in PRICE_KEYS)


# By name. A parent comes before its children.
Rows = Mapping[str, InterventionRow]


class Design(_Frozen):
    """All that a run of the portfolio model has settled, beside its switches. Stores keep it."""

    rows: dict[str, InterventionRow]
    years: tuple[int, ...] = DEFAULT_YEARS
    overhead: float = 0.0
    # A hash of what the user said of interventions.
    changes: str = ""
    # Pairs of a parameter and a label: the built-in figures that the configuration itself changes.
    typed: tuple[tuple[str, str], ...] = ()


def read_table(name: str) -> list[dict[str, str]]:
    """The rows of a built-in table, without their blank cells."""
    with (TABLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{k: v for k, v in row.items() if v} for row in csv.DictReader(file)]


@cache
def built_in_rows() -> Rows:
    """The interventions that ship with the package."""
    effects: dict[str, list[dict[str, str]]] = {}
    for row in read_table("effects"):
        effects.setdefault(row.pop("intervention"), []).append(row)
    found = {}
    for row in read_table("interventions"):
        own = effects.get(name := row.pop("intervention"), [])
        found[name] = InterventionRow.model_validate(row | {"effects": own})
    return with_contacts(found, found)


def with_contacts(rows: Rows, new: Iterable[str]) -> Rows:
    """The rows, with each of the `new` ones marked if it is a contact with the health system.

    A contact has no effect and no parent, and others are given within it. It stays one if a later
    change gives it an effect.
    """
    parents, found = {row.within for row in rows.values()}, dict(rows)
    for name in new:
        if name in parents and not rows[name].effects and not rows[name].within:
            found[name] = rows[name].model_copy(update={"is_contact": True})
    return found


def effect_rows(rows: Rows) -> dict[str, tuple[str, EffectRow]]:
    """Each effect and its intervention's name, by a label: `NAME_WHO_CAUSE`."""
    return {
        f"{name}_{effect.who}_{effect.cause}": (name, effect)
        for name, row in rows.items()
        for effect in row.effects
    }


def multipliers(rows: Rows) -> tuple[str, ...]:
    """The indicators that the column `times` names, in alphabetical order."""
    names = {row.times for row in rows.values()}
    names |= {each.times for row in rows.values() for each in row.effects}
    return tuple(sorted(filter(None, names)))


def denominator(row: InterventionRow, rows: Rows) -> str:
    """Whom a lever is a share of, in words."""
    return f"{row.among} with “{rows[row.within].title}”" if row.within else row.among
