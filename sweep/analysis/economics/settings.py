"""The choices of an economic analysis."""

import logging
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sweep.analysis.economics.ledger import DELIVERY, UNSTUNTED, Ledger
from sweep.builtin import DISCOUNT_RATE
from sweep.errors import InputError, suggestion
from sweep.models.interface import CHILDREN
from sweep.store.results import Results

log = logging.getLogger("sweep")
# In USD per unit averted.
WILLINGNESS_TO_PAY = {
    "dalys": (50, 200, 500, 2_000),
    "deaths": (5_000, 20_000, 50_000, 200_000),
    UNSTUNTED: (500, 2_000, 5_000, 20_000),
}
# Ratios are shown at each of these.
DISCOUNT_RATES = (0.0, DISCOUNT_RATE)
_LISTS = ("count", "willingness_to_pay", "budgets")


@dataclass(frozen=True)
class Settings:
    """The choices of an analysis. None needs the sweep to be run again."""

    objective: str = "dalys"
    # Whose burden counts; by default, perspectives that add one kind of person at a time.
    count: Sequence[str] = ()
    unit_costs: Mapping[str, float] = field(default_factory=dict)
    discount_rate: float = 0.0
    willingness_to_pay: Sequence[float] = ()
    budgets: Sequence[float] = ()
    # The highest coverage of each product, or of `any`: a share, or `anc1`.
    saturation: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _require_among("objective", [self.objective], WILLINGNESS_TO_PAY)
        share, dollars = "a share from 0 to 1, such as 0.03 for 3%", "0 or more USD"
        for key, values, most, remedy in (
            ("cost", self.unit_costs.values(), math.inf, dollars),
            ("budget", self.budgets, math.inf, dollars),
            ("willingness-to-pay", self.willingness_to_pay, math.inf, dollars),
            ("discount-rate", [self.discount_rate], 0.99, share),
            (
                "saturation",
                [v for v in self.saturation.values() if v != "anc1"],
                1,
                f"{share}, or anc1",
            ),
        ):
            for value in values:
                if isinstance(value, str) or not (0 <= value <= most and math.isfinite(value)):
                    raise InputError(f"{key}: {value} will not do. Give {remedy}.")

    @property
    def shown_rates(self) -> list[float]:
        """The chosen discount rate; and for DALYs, then another usual one."""
        usual = DISCOUNT_RATES if self.objective == "dalys" else ()
        return list(dict.fromkeys([self.discount_rate, *usual]))[:2]

    def perspectives(self, book: Ledger) -> dict[str, list[str]]:
        """Whose burden counts, by a name such as `mothers+stillbirths`. Refuses unknown names."""
        names = [each.name for each in book.interventions]
        _require_among("count", self.count, book.deaths)
        _require_among("cost", self.unit_costs, [*names, DELIVERY])
        _require_among("saturation", self.saturation, [*names, "any"])
        if self.objective == UNSTUNTED:
            if UNSTUNTED not in book.counts:
                raise InputError(f"objective: {UNSTUNTED} needs a run with --children.")
            if set(self.count) - {CHILDREN}:
                raise InputError(f"count: {UNSTUNTED} counts children alone. Leave --count out.")
            return {CHILDREN: [CHILDREN]}
        held = [whose for whose in book.deaths if whose in (self.count or book.deaths)]
        chosen = [held] if self.count else [held[: size + 1] for size in range(len(held))]
        return {"+".join(people): people for people in chosen}

    def everybody(self, book: Ledger) -> list[str]:
        """The people of the widest perspective."""
        return list(self.perspectives(book).values())[-1]


class _ModelsOwn(float):
    """The default of `discount_rate`. It reads as the 0 that most models take."""


MODELS_OWN_RATE = _ModelsOwn(0.0)


def settings_for(
    results: Results, discount_rate: float = MODELS_OWN_RATE, **others: Any
) -> Settings:
    """These settings, at the model's own discount rate unless another is given.

    None is a setting's default, and one name or figure stands for a list of it.
    """
    others = {
        key: _as_list(value) if key in _LISTS else value
        for key, value in others.items()
        if value is not None
    }
    if isinstance(discount_rate, _ModelsOwn):
        discount_rate = buying.discount_rate if (buying := results.model.buying) else 0.0
    settings, offered = Settings(discount_rate=discount_rate, **others), results.model.interventions
    if DELIVERY in settings.unit_costs and offered and not any(e.is_delivered for e in offered):
        log.warning("The cost of delivery changes nothing here, since each price is the whole.")
    return settings


def _as_list(given: Any) -> list[Any]:
    is_one = isinstance(given, str) or not np.iterable(given)
    return list(np.ravel(given if is_one else list(given)).tolist())


def _require_among(key: str, given: Iterable[str], valid: Collection[str]) -> None:
    for name in given:
        if name not in valid:
            raise InputError(f"{key}: this model has no '{name}'. {suggestion(name, valid)}")
