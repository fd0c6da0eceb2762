"""What a planner asks for, checked before any work."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sweep.analysis.economics.settings import Settings
from sweep.errors import InputError, listing, suggestion
from sweep.interventions.portfolio import CAUSES, STAGES, Rows

log = logging.getLogger("sweep")
SIZES = {
    "": 1.0,
    **dict.fromkeys(("k", "thousand"), 1e3),
    **dict.fromkeys(("m", "mn", "mio", "million", "millions"), 1e6),
    **dict.fromkeys(("b", "bn", "billion", "billions"), 1e9),
}
# A yearly budget below this is more likely a slip than meant.
_LEAST_LIKELY_BUDGET_USD = 1000
_PLAIN = r"([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?"
# Thousands set apart in one way throughout. One full stop alone would be a decimal point.
_GROUPED = r"[0-9]{1,3}((,[0-9]{3})+(\.[0-9]+)?|([ _'][0-9]{3})+|(\.[0-9]{3}){2,})"


def usd(given: float | str, key: str) -> float:
    """An amount such as `25e6`, `25M`, `25 million` or `25,000,000`."""
    text = re.sub(r"^(usd|us\$|\$)\s*|\s*(usd|\$)$", "", " ".join(str(given).lower().split()))
    number, size = re.fullmatch(r"(.*?) ?([a-z]*)", text).groups()  # type: ignore[union-attr]
    is_doubtful = re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", number) and not size
    if re.fullmatch(_GROUPED, number):
        number = re.sub(r"[, _']", "", number.replace(".", "") if number.count(".") > 1 else number)
    if isinstance(given, str) and is_doubtful:
        raise InputError(
            f"{key}: '{given}' can be read in two ways. Write it without the full stop."
        )
    if not (re.fullmatch(_PLAIN, number) and size in SIZES and math.isfinite(float(number))):
        raise InputError(
            f"{key}: '{str(given)[:40]}' will not do. Give 0 or more USD, such as 25e6, 2.5M or "
            "25 million."
        )
    return float(number) * SIZES[size]


def _threshold_usd(given: float | str | None) -> float | None:
    """A threshold as it is typed: infinite for `none`, and None for each place's own."""
    if given is None:
        return None
    return math.inf if str(given).strip().lower() in ("none", "inf") else usd(given, "threshold")


def name_among(rows: Rows, given: str) -> str:
    """An intervention's name, from its name or its title; any other text as it is."""
    titles = {row.title.lower(): name for name, row in rows.items()}
    return given if given in rows else titles.get(given.lower(), given)


def nearest(rows: Rows, given: str, others: Sequence[str] = ()) -> str:
    """A sentence that points from a mistyped name or title to the right one."""
    words = given.replace("_", " ").lower()
    for name, row in rows.items():
        if len(words) > 3 and words in row.title.lower():
            return f"Did you mean '{name}' ({row.title})?"
    return suggestion(given, [*rows, *others])


@dataclass(frozen=True)
class PlanSettings:
    """The choices of a plan. Its horizon, places and prices are in the run's configuration."""

    # Running cost on top of today's, in the last year, for all the places together.
    budget: float | None
    # The most that a lever may rise in a year.
    pace: float
    # Interventions, or stages.
    only: Sequence[str]
    without: Sequence[str]
    threshold: float | None
    floor: float
    reach_targets: bool
    # Its objective, who counts, and the discount rate.
    economics: Settings
    # By keyword: where a workbook has changed the choice, for a message to name.
    cells: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        for key, value, least in (("pace", self.pace, 1e-6), ("floor", self.floor, 0)):
            if isinstance(value, str):
                raise InputError(f"{key}: '{value[:40]}' is text. Give a number, such as 0.1.")
            if not least <= value <= 1:
                usual = "Give a share above 0, up to 1" if least else "Give a share from 0 to 1"
                remedy = f"For {value:g}%, write {value / 100:g}" if 1 < value <= 100 else usual
                raise InputError(f"{key}: {value:g} will not do. {remedy}.")
        if self.reach_targets and self.budget is not None:
            raise InputError("--reach-targets takes the place of a budget. Give one of the two.")
        if self.floor and self.budget is None:
            raise InputError("floor: it is a share of a budget. Give --budget too.")
        if self.economics.objective not in ("dalys", "deaths"):
            raise InputError("objective: a plan averts dalys or deaths. Give one of those.")
        if unknown := [each for each in self.economics.count if each not in CAUSES]:
            whose = unknown[0]
            raise InputError(f"count: this model has no '{whose}'. {suggestion(whose, CAUSES)}")

    @property
    def typed_threshold(self) -> float | str | None:
        """The threshold as a user would type it: `none` for no limit."""
        return "none" if self.threshold == math.inf else self.threshold

    @property
    def people(self) -> list[str]:
        """Whose deaths count."""
        return [whose for whose in CAUSES if whose in (self.economics.count or CAUSES)]

    def allowed(self, rows: Rows) -> NDArray[np.bool_]:
        """By intervention: whether the plan may raise it."""
        only, without = ([name_among(rows, k) for k in each] for each in (self.only, self.without))

        def named(key: str, names: Sequence[str]) -> set[str]:
            if unknown := [each for each in names if each not in rows and each not in STAGES]:
                name = unknown[0]
                raise InputError(
                    f"{self.cells.get(key, key)}: '{name}' is neither an intervention nor a stage "
                    f"({listing(STAGES)}). {nearest(rows, name, STAGES)}"
                )
            return {name for name, row in rows.items() if name in names or row.stage in names}

        if both := set(only) & set(without):
            lists = " and ".join(self.cells.get(key, f"--{key}") for key in ("only", "without"))
            raise InputError(f"{listing(sorted(both))} is in both {lists}. Keep one.")
        chosen = named("only", only) if only else set(rows)
        # An intervention that is named wins over the stage that it is in.
        chosen -= named("without", without) - set(only)
        return np.array([name in chosen for name in rows])


def _names(given: str | Sequence[str]) -> list[str]:
    """The names in a list, or in texts with commas."""
    texts = [given] if isinstance(given, str) else given
    return [name.strip().lower() for text in texts for name in str(text).split(",")]


def settings_of(
    budget: float | str | None,
    *,
    pace: float,
    only: str | Sequence[str],
    without: str | Sequence[str],
    threshold: float | str | None,
    floor: float,
    reach_targets: bool,
    objective: str,
    count: str | Sequence[str],
    unit_costs: Mapping[str, float],
    discount_rate: float,
) -> PlanSettings:
    """The settings, from the flags or keywords as they were typed."""
    amount = None if budget is None else usd(budget, "budget")
    if amount and amount < _LEAST_LIKELY_BUDGET_USD:
        log.warning("The budget is USD %g. For millions, write %gM.", amount, amount)
    prices = {k: usd(v, f"cost of {k}") for k, v in unit_costs.items()}
    return PlanSettings(
        amount,
        pace,
        _names(only),
        _names(without),
        _threshold_usd(threshold),
        floor,
        reach_targets,
        Settings(objective.lower(), _names(count), prices, discount_rate),
    )
