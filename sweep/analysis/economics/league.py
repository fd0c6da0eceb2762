"""What to buy, in what order, where effects multiply.

From today's care, the step with the best ratio is added, and the rest are evaluated again on top of
it. Each package is computed whole, by the expected method.
"""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sweep.analysis import measures
from sweep.analysis.economics import dominance as decisions
from sweep.analysis.economics.ledger import Ledger, ledger
from sweep.analysis.economics.settings import Settings
from sweep.analysis.exact import MOST_DRAWS_AT_ONCE, uncomputed_parts
from sweep.errors import InputError
from sweep.inputs.dimensions import label_array
from sweep.models.interface import Array
from sweep.models.scenarios import Scenario
from sweep.store.results import Results

# The share of the way that each step is taken.
Package = Mapping[str, float]


class Packages:
    """Evaluates them for one location, under one reading of the evidence, and each only once."""

    def __init__(self, results: Results, location: str, switches: Mapping[str, Any]) -> None:
        self.model, self._location = results.model, location
        self._parts = [each.reading(switches) for each in uncomputed_parts(results, location)]
        self._known: dict[tuple[int, str], tuple[Ledger, int]] = {}
        # Today's care, and each step alone.
        self.singles = self.ledgers([{}, *({name: 1.0} for name in self.model.steps)])[0][0]

    @cached_property
    def _parameters(self) -> dict[str, Array]:
        return {
            k: np.concatenate([e.values[k] for e in self._parts]) for k in self._parts[0].values
        }

    def scenario(self, package: Package) -> Scenario:
        """Its definition."""
        return self.model.package(package, self._parameters)

    def ledgers(self, packages: Sequence[Package], part: int = 0) -> list[tuple[Ledger, int]]:
        """For each: a ledger of some of the draws, and its place there."""
        keys = [(part, repr(sorted(each.items()))) for each in packages]
        new = {k: each for k, each in zip(keys, packages, strict=True) if k not in self._known}
        if new:
            scenarios = {key[1]: self.scenario(each) for key, each in new.items()}
            book = ledger(self._parts[part].of(self._location, scenarios), self._location)
            self._known |= {key: (book, at) for at, key in enumerate(new)}
        return [self._known[key] for key in keys]

    def amounts(
        self,
        packages: Sequence[Package],
        people: Sequence[str],
        settings: Settings,
        whole: bool = True,
    ) -> Array:
        """[(extra cost, burden averted, deaths averted), draw, package], against the first.

        Unless it is `whole`, the first hundred draws serve.
        """
        found, by_ledger = [], dict[int, Array]()
        for part, exact in enumerate(self._parts):
            if not whole and exact.draws.start >= MOST_DRAWS_AT_ONCE:
                break
            books = self.ledgers(packages, part)
            for book, _ in (each for each in books if id(each[0]) not in by_ledger):
                burden = book.burden(people, settings.objective, settings.discount_rate)
                deaths = book.burden(people, "deaths", 0.0)
                by_ledger[id(book)] = np.stack([-book.cost(settings.unit_costs), burden, deaths])
            found.append(np.stack([by_ledger[id(book)][..., at] for book, at in books], axis=-1))
        totals = np.concatenate(found, axis=1)
        return measures.difference(totals[..., :1], totals)


def packages_of(results: Results, location: str, switches: Mapping[str, Any]) -> Packages:
    """Each thread keeps those of its latest location, for its other tables and its report."""
    latest = results.memo.setdefault(Packages, threading.local())
    if getattr(latest, "location", None) != location:
        latest.location, latest.kept = location, {}
    kept, key = latest.kept, repr(sorted({**results.config.options, **switches}.items()))
    if key not in kept:
        kept[key] = Packages(results, location, switches)
    found: Packages = kept[key]
    return found


class Purchase(NamedTuple):
    """What a budget buys."""

    package: Package
    # By [(extra cost, burden averted, deaths averted), draw].
    amounts: Array


@dataclass(frozen=True)
class League:
    """For one location and perspective."""

    packages: Packages
    people: list[str]
    settings: Settings
    steps: list[str]
    # The steps that stay out: with the services that they lack a price for; and the useless ones.
    unpriced: dict[str, list[str]]
    useless: list[str]

    def upto(self, count: int) -> dict[str, float]:
        """The package of the first few steps."""
        return dict.fromkeys(self.steps[:count], 1.0)

    def amounts(self, settings: Settings | None = None) -> Array:
        """As `Packages.amounts`, from no step to all of them."""
        packages = list(map(self.upto, range(len(self.steps) + 1)))
        return self.packages.amounts(packages, self.people, settings or self.settings)

    def ratios(self, settings: Settings | None = None) -> Array:
        """Each step's extra cost per extra burden averted."""
        return decisions.cost_per_effect(*np.diff(self.amounts(settings).mean(axis=1))[:2])

    def worth_buying(self, threshold_usd: float) -> int:
        """How many of the steps give the most benefit, net of their cost at this threshold."""
        cost, averted, _ = self.amounts().mean(axis=1)
        return 0 if math.isnan(threshold_usd) else int((averted * threshold_usd - cost).argmax())

    def purchase(self, budget: float) -> Purchase:
        """Whole steps while they fit, and a part of the next."""
        costs = self.amounts().mean(axis=1)[0]
        count = next((at for at, cost in enumerate(costs[1:]) if cost > budget), len(self.steps))

        def bought(share: float) -> Purchase:
            package = self.upto(count) | ({self.steps[count]: share} if share else {})
            amounts = self.packages.amounts([{}, package], self.people, self.settings)
            return Purchase(package, amounts[..., 1])

        if count == len(self.steps):
            return bought(0.0)
        from scipy.optimize import brentq

        # It aims just under the budget. Cost may kink, where a product replaces today's.
        aim = budget - 1e-5 * (costs[count + 1] - costs[count])
        if aim <= costs[count]:
            return bought(0.0)
        return bought(brentq(lambda share: bought(share).amounts[0].mean() - aim, 0, 1, xtol=1e-7))


def league(
    results: Results,
    location: str,
    settings: Settings,
    people: Sequence[str] | None = None,
    switches: Mapping[str, Any] | None = None,
) -> League:
    """Counting everybody unless told, and on the run's own reading unless `switches` give one."""
    if settings.saturation:
        raise InputError("saturation: a league table has none. Give a scenario its own coverage.")
    packages, left = packages_of(results, location, switches or {}), list(results.model.steps)
    people = list(people or settings.everybody(packages.singles))
    lacking = packages.singles.unpriced(settings.unit_costs, 0)[1:]
    unpriced = {name: each for name, each in zip(left, lacking, strict=True) if each}
    left, steps = [name for name in left if name not in unpriced], list[str]()
    while left:
        bought = dict.fromkeys(steps, 1.0)
        candidates = [bought, *(bought | {name: 1.0} for name in left)]
        cost, averted, _ = packages.amounts(candidates, people, settings, whole=False).mean(axis=1)
        if np.isnan(ratios := decisions.cost_per_effect(cost[1:], averted[1:])).all():
            break
        steps.append(left.pop(int(np.nanargmin(ratios))))
    return League(packages, people, settings, steps, unpriced, left)


def variables(results: Results, location: str, settings: Settings) -> xr.Dataset:
    """Those of `sweep.economics`, by perspective and `step`. The last steps may be blank."""
    budgets, parts = np.unique(settings.budgets).astype(float).tolist(), []
    book = packages_of(results, location, {}).singles
    steps = np.arange(1, len(results.model.steps) + 1)
    for people in settings.perspectives(book).values():
        found = league(results, location, settings, people)
        totals = measures.statistics(found.amounts()[..., 1:].swapaxes(1, 2))
        names = ("league_cost", "league_averted", "league_deaths_averted")
        part = xr.Dataset(
            {
                "league_scenario": ("step", np.array(found.steps, object)),
                "league_ratio": ("step", found.ratios()),
                **{k: (("step", "statistic"), v) for k, v in zip(names, totals, strict=True)},
            },
            {"step": steps[: len(found.steps)]},
        )
        if budgets:
            bought = list(map(found.purchase, budgets))
            cost, averted, _ = measures.statistics(np.stack([e.amounts for e in bought], axis=1))
            shares = [[each.package.get(name, 0.0) for name in found.steps] for each in bought]
            unspent = np.where(np.all(np.equal(shares, 1), axis=-1), budgets - cost[:, 0], 0.0)
            part = part.assign_coords(budget=budgets).assign(
                league_share=(("budget", "step"), shares),
                mix_cost=(("budget", "statistic"), cost),
                mix_averted=(("budget", "statistic"), averted),
                unspent=("budget", unspent),
            )
        parts.append(part.reindex(step=steps, fill_value={"league_scenario": ""}))
    labels = label_array(list(settings.perspectives(book)))
    return xr.concat(parts, "perspective").assign_coords(perspective=labels)
