"""What the scenarios avert and cost under each reading of the evidence, and what that advises."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics import dominance as decisions
from sweep.analysis.economics.league import league
from sweep.analysis.economics.ledger import CHILDREN, ledger
from sweep.analysis.economics.settings import DISCOUNT_RATES, Settings
from sweep.analysis.economics.threshold import threshold
from sweep.analysis.exact import exact_parts
from sweep.analysis.map_reduce import Pass
from sweep.models.interface import Array
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# The first axis of a reading's amounts, which are then by [draw, scenario].
# Costs and DALYs are at each of `DISCOUNT_RATES`.
_DEATHS, _COSTS, _DALYS = 0, slice(1, None, 2), slice(2, None, 2)


class Step(NamedTuple):
    """From one scenario to another, under one reading."""

    # The mean and interval.
    deaths_averted: Array
    # At each of `DISCOUNT_RATES`; NaN if it averts nothing.
    usd_per_daly: Array
    # The share of draws in which it averts DALYs.
    chance_of_good: float


class Advice(NamedTuple):
    """Scenarios, from today's coverage on. None where there is no such one."""

    next_step: str | None
    # The last step that is within the threshold.
    as_far_as: str | None


@dataclass
class Readings:
    """Of some locations together."""

    scenarios: list[str]
    people: list[str] = field(default_factory=list)
    amounts: dict[str, Array] = field(default_factory=dict)
    # By location, then by reading.
    advice: dict[str, dict[str, Advice]] = field(default_factory=dict)
    # The scenarios whose cost lacks a price.
    unpriced: set[str] = field(default_factory=set)

    @property
    def start(self) -> str:
        """The scenario that advice starts from."""
        costs = next(iter(self.amounts.values()))[_COSTS][0].mean(axis=0)
        return self.scenarios[start_of(self.scenarios, costs)]

    def step(self, reading: str, start: str, end: str) -> Step:
        """Ratios are of means over the draws."""
        before, after = (self.amounts[reading][..., self.scenarios.index(k)] for k in (start, end))
        averted = measures.difference(before, after)
        means = averted.mean(axis=-1)
        ratios = decisions.cost_per_effect(-means[_COSTS], means[_DALYS])
        chance = float((averted[_DALYS][0] > 0).mean())
        return Step(measures.statistics(averted[_DEATHS]), ratios, chance)


def has_readings(results: Results) -> bool:
    """Whether there is a comparison, and more than one way to read it."""
    return bool(results.model.readings) and len(results.options) > 1


def readings(
    results: Results, locations: Sequence[str], settings: Settings | None = None
) -> Readings:
    """Counting everybody, unless `settings` say not."""
    return readings_pass(results, len(locations), settings).over(results, locations)


def readings_pass(
    results: Results, locations: int, settings: Settings | None = None
) -> Pass[Readings]:
    """That of `readings`, for so many locations."""
    settings = replace(settings or Settings(), objective="dalys", discount_rate=0.0, budgets=())
    total = Readings(list(results.options))

    def add(location: str, found: Readings) -> None:
        total.people, total.unpriced = found.people, total.unpriced | found.unpriced
        total.amounts = {k: total.amounts.get(k, 0.0) + v for k, v in found.amounts.items()}
        total.advice |= found.advice

    # A league table takes seconds, so a group has none.
    advises = not results.model.steps or locations == 1
    task = partial(_at_location, settings, advises)
    return Pass(("readings", repr(settings)), task, add, lambda: total)


def _at_location(settings: Settings, advises: bool, results: Results, location: str) -> Readings:
    found, parts = Readings(list(results.options)), defaultdict(list)
    for part in exact_parts(results, location):
        for name, switches in results.model.readings.items():
            book = ledger(part.under(location, switches), location)
            found.people = settings.everybody(book)
            rows = [book.burden(found.people, "deaths", 0.0)]
            for rate in DISCOUNT_RATES:
                rows += [
                    book.cost(settings.unit_costs, rate),
                    book.burden(found.people, "dalys", rate),
                ]
            parts[name].append(np.stack(rows))
    found.amounts = {name: np.concatenate(each, axis=1) for name, each in parts.items()}
    lacking = book.unpriced(settings.unit_costs, found.scenarios.index(found.start))
    found.unpriced = {name for name, each in zip(found.scenarios, lacking, strict=True) if each}
    most = threshold(results, location).usd
    for name, switches in results.model.readings.items() if advises else ():
        if results.model.steps:
            table = league(results, location, settings, switches=switches)
            worth = table.steps[: table.worth_buying(most)]
            advised = Advice(next(iter(table.steps), None), next(reversed(worth), None))
        else:
            means = found.amounts[name].mean(axis=1)
            path = from_today(results, found.people, means[_COSTS][0], -means[_DALYS][0])
            advised = advice(path, most)
        found.advice.setdefault(location, {})[name] = advised
    return found


def start_of(scenarios: Sequence[str], costs: Array) -> int:
    """Today's coverage; or the cheapest scenario, in a run that lacks it."""
    return scenarios.index(BASELINE) if BASELINE in scenarios else int(costs.argmin())


def from_today(
    results: Results, people: Sequence[str], costs: Array, effects: Array
) -> dict[str, float]:
    """The options worth moving to, in order, each with its cost per extra effect.

    None takes treatment from children, nor changes their services unless they count.
    """
    names, children = list(results.options), results.model.child_scenarios
    start, pairs = start_of(names, costs), list(results.options.values())
    barred = [
        child != pairs[start][1] and (CHILDREN not in people or children[child].withdraws)
        for _, child in pairs
    ]
    steps = decisions.steps_from(start, costs, np.where(barred, effects[start], effects))
    return {names[at]: ratio for at, ratio in steps}


def advice(path: dict[str, float], threshold_usd: float = math.nan) -> Advice:
    """Along the steps of `from_today`."""
    within = [name for name, ratio in path.items() if ratio <= threshold_usd]
    return Advice(next(iter(path), None), within[-1] if within else None)
