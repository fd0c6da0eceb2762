"""What to buy first, and what a budget buys. The mix and the league both answer in these terms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics.allocate import Curve
from sweep.analysis.economics.dominance import cost_per_effect
from sweep.analysis.economics.ledger import Ledger
from sweep.analysis.economics.settings import Settings
from sweep.models.interface import Array

# The first axis of amounts: USD more, the objective averted, and deaths averted.
COST, AVERTED, DEATHS = range(3)


def amounts_of(book: Ledger, people: Sequence[str], settings: Settings) -> Array:
    """Cost with a minus sign, burden and deaths, by [rate, amount, draw, option].

    The difference of two options' is then what one costs and averts against the other.
    """
    deaths = book.burden(people, "deaths", 0.0)
    return np.array(
        [
            [-book.cost(settings.unit_costs, e), book.burden(people, settings.objective, e), deaths]
            for e in settings.shown_rates
        ]
    )


@dataclass(frozen=True)
class Frontier:
    """One place's steps, each the best buy on top of those before. Point 0 is the start."""

    people: Sequence[str]
    settings: Settings
    # The option that it starts from: today's care, if the run has it.
    start: str
    # The title of each step, by name.
    steps: Mapping[str, str]
    # Against the start, by [rate, amount, draw, point]. The rates are `Settings.shown_rates`.
    amounts: Array
    # Whether each step replaces the one before. Otherwise it is added to it.
    are_alternatives: bool = False
    # The share of women with a supplement at each point, if a step can lower it.
    reach: Sequence[float] = ()
    # Or else, at each point, the titles of the interventions that fewer people get.
    cuts: Sequence[Sequence[str]] = ()
    # The titles of the steps that stay out: with the services that lack a price; or as useless.
    unpriced: Mapping[str, Sequence[str]] = field(default_factory=dict)
    useless: Sequence[str] = ()

    @property
    def titles(self) -> list[str]:
        return list(self.steps.values())

    @property
    def curve(self) -> Curve:
        """The mean cost and effect at each point."""
        return Curve(*self.amounts[0, :DEATHS].mean(axis=1))

    def so_far(self) -> Array:
        """The amounts by [amount, point, statistic]."""
        return measures.statistics(self.amounts[0].swapaxes(1, 2))

    def ratios(self) -> Array:
        """Each step's own extra cost per extra effect, by [rate, step]."""
        steps = np.diff(self.amounts.mean(axis=2))
        return cost_per_effect(steps[:, COST], steps[:, AVERTED])

    def worth_buying(self, threshold_usd: float) -> int:
        """How many of the steps are within the threshold; 0 if there is none."""
        return int((self.curve.pooled_ratios() <= threshold_usd).sum())


class Purchase(NamedTuple):
    """What a budget buys."""

    budget: float
    # Whether the budget is on top of today's spending. Otherwise it is all the spending.
    is_extra: bool
    # By the name of each option or step; and for people, by title, with what they are shares of.
    shares: Mapping[str, float]
    parts: Mapping[str, float]
    shares_of: str
    # Against the start, by [amount, draw]; and by [draw], the USD that count against the budget.
    amounts: Array
    spent: Array
    # Negative if the budget does not pay for today's services that must stay.
    unspent: float
    # To run it: by child scenario, its share of births and the definition for their mothers.
    scenarios: Mapping[str, tuple[float, Any]]
    # Where options are mixed: each intervention's coverage, by title.
    coverage: Mapping[str, float] = {}
    # The share of women with a supplement, at the start and with this purchase.
    reach: Sequence[float] = ()

    @property
    def statistics(self) -> Array:
        """The amounts by [amount, statistic]."""
        return measures.statistics(self.amounts)


def purchase_variables(bought: Sequence[Purchase]) -> dict[str, Any]:
    """The variables of `sweep.economics` that any purchase has, by budget."""
    by_budget = ("budget", "statistic")
    return {
        "mix_cost": (by_budget, measures.statistics(np.array([each.spent for each in bought]))),
        "mix_averted": (by_budget, [each.statistics[AVERTED] for each in bought]),
        "unspent": ("budget", [each.unspent for each in bought]),
    }


class Optimiser(Protocol):
    """The choice of what to buy, for one place and perspective."""

    def frontier(self) -> Frontier:
        """The steps from today."""

    def buy(self, budget: float, threshold_usd: float = math.inf) -> Purchase:
        """The most that the budget can do, without anything dearer than the threshold."""
