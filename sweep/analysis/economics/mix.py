"""What to buy where results are linear in coverage: a mix of all-or-nothing scenarios."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics import dominance
from sweep.analysis.economics.frontier import (
    AVERTED,
    COST,
    Frontier,
    Purchase,
    amounts_of,
    purchase_variables,
)
from sweep.analysis.economics.ledger import UNSTUNTED, Ledger
from sweep.analysis.economics.settings import Settings
from sweep.errors import InputError, listing
from sweep.models.interface import CHILDREN, Array, Mixing
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# Sampling parts two scenarios of the same coverage by less than this.
SAME_REACH = 0.005


def start_of(options: Sequence[str], mean_costs: Array) -> int:
    """The position of today's care; or of the cheapest option, in a run that lacks it."""
    return options.index(BASELINE) if BASELINE in options else int(mean_costs.argmin())


def corners(results: Results) -> list[str]:
    """The run's built-in all-or-nothing scenarios. None, unless one of them gives nothing."""
    model, held = results.model, results.config.scenarios
    found = [k for k in model.scenarios if k in held and model.built_in(k, held[k])]
    found = [name for name in found if held[name].is_all_or_nothing()]
    can_mix = len(found) > 1 or model.child_scenarios
    return found if can_mix and any(not held[name].gives() for name in found) else []


class Mix:
    """An `Optimiser`. It takes no treatment from children, and nothing from those not counted.

    Any model with prices has its frontier, but only one that is `Mixing` can spend a budget.
    """

    def __init__(
        self,
        results: Results,
        location: str,
        settings: Settings,
        people: Sequence[str],
        book: Ledger,
    ) -> None:
        self._results, self._location = results, location
        self._settings, self._people, self._book = settings, people, book
        self._options = list(results.options)
        totals = amounts_of(book, people, settings)
        self._costs = -totals[0, COST]
        self._start = start_of(self._options, self._costs.mean(axis=0))
        self._amounts = measures.difference(totals[..., [self._start]], totals)
        everybody = book.total(book.counts["everybody"]).mean(axis=0)
        self._antenatal = {
            name: book.total(each).mean(axis=0) / everybody
            for name, each in book.recipients.items()
        }
        self._reach = sum(self._antenatal.values(), np.zeros(len(self._options)))

    @cached_property
    def _buying(self) -> Mixing:
        if not isinstance(buying := self._results.model.buying, Mixing):
            raise InputError(
                "budget: this model's scenarios cannot be mixed. To spend a budget on its "
                "interventions, use `sweep plan --location NAME --budget USD`."
            )
        return buying

    @cached_property
    def _todays_children(self) -> dict[str, float]:
        if not self._results.model.child_scenarios:
            return {}
        return self._buying.todays_children(self._results.parameters_at(self._location))

    def _for_children(self) -> dict[str, dict[str, float]]:
        """Each service on top of today's treatment, as shares of the child scenarios."""
        found, kinds = {BASELINE: {BASELINE: 1.0}}, self._results.model.child_scenarios
        named = {frozenset(v.services): k for k, v in kinds.items() if v.services is not None}
        for services in filter(None, named) if CHILDREN in self._people else ():
            shares = found[named[services]] = defaultdict(float)
            for today, share in self._todays_children.items():
                shares[named[services.union(kinds[today].services or ())]] += share
        return found

    def _for_mothers(self, scenarios: Iterable[str]) -> list[str]:
        """The scenarios that leave today's supplements with whoever is not counted."""
        is_counted = "mothers" in self._people or self._settings.objective == UNSTUNTED
        if is_counted or BASELINE not in self._options or not self._antenatal:
            return list(scenarios)
        if not set(self._people) - {CHILDREN}:
            return [BASELINE]
        least = self._reach[self._start] - SAME_REACH
        kept = (name for name in scenarios if self._reach[self._options.index(name)] >= least)
        return list(dict.fromkeys([BASELINE, *kept]))

    def _choices(self, scenarios: Iterable[str]) -> tuple[list[str], Array]:
        """What may be chosen: their names, and their weights by [choice, option]."""
        names = {pair: name for name, pair in self._results.options.items()}
        choices, weights, for_children = [], [], self._for_children()
        for scenario in self._for_mothers(scenarios):
            for child, shares in for_children.items():
                choices.append(names[scenario, child])
                weights.append(np.zeros(len(names)))
                for each, share in shares.items():
                    weights[-1][self._options.index(names[scenario, each])] = share
        return choices, np.array(weights)

    def _title(self, choice: str) -> str:
        scenario, child = self._results.options[choice]
        if child == BASELINE:
            return self._results.title(scenario)
        on_top = self._results.model.child_scenarios[child].title_on_top
        return on_top if scenario == BASELINE else f"{self._results.title(scenario)} + {on_top}"

    def frontier(self) -> Frontier:
        """The run's scenarios that are worth moving to, in order."""
        lacking = self._book.unpriced(self._settings.unit_costs, self._start)
        unpriced = {name: each for name, each in zip(self._options, lacking, strict=True) if each}
        names, weights = self._choices(
            e for e in self._results.config.scenarios if e not in unpriced
        )
        weights = np.vstack([np.eye(len(self._options))[self._start], weights])
        cost, averted, _ = self._amounts[0].mean(axis=1) @ weights.T
        path = [at for at, _ in dominance.steps_from(0, cost, averted)]
        points = weights[[0, *path]].T
        return Frontier(
            self._people,
            self._settings,
            self._options[self._start],
            {names[at - 1]: self._title(names[at - 1]) for at in path},
            self._amounts @ points,
            are_alternatives=True,
            unpriced={self._results.title(name): each for name, each in unpriced.items()},
            reach=(self._reach @ points).tolist(),
            cuts=[] if self._antenatal else list(map(self._cuts, points.T)),
        )

    def _cuts(self, weights: Array) -> list[str]:
        """The titles of the interventions that fewer would get than at the start."""
        courses = self._book.discounted_courses(0).mean(axis=0)
        is_cut = weights @ courses < (1 - SAME_REACH) * courses[self._start]
        return [
            each.title for each, cut in zip(self._book.interventions, is_cut, strict=True) if cut
        ]

    @cached_property
    def coverage(self) -> Array:
        """The share who have each intervention, by [option, intervention]."""
        kinds = self._results.model.child_scenarios

        def of_children(name: str, child: str) -> float:
            shares = self._todays_children if child == BASELINE else {child: 1.0}
            return sum(v for k, v in shares.items() if name in (kinds[k].services or ()))

        children = [child for _, child in self._results.options.values()]
        columns = [
            self._antenatal.get(name, [of_children(name, child) for child in children])
            for name in self._book.courses
        ]
        return np.transpose(columns)

    def _limit(self, name: str) -> float:
        if (given := self._settings.saturation.get(name, 1.0)) != "anc1":
            return float(given)
        parameter = self._buying.attendance or "antenatal care"
        if not (held := self._results.parameters_at(self._location, [parameter])):
            raise InputError(
                f"saturation: {self._location} has no {parameter}. Give a share instead."
            )
        return float(held[parameter].mean())

    @cached_property
    def _mixable(self) -> tuple[list[str], Array]:
        nothing, scenarios = self._buying.for_everyone(None), corners(self._results)
        if not scenarios:
            built_in = self._results.model.scenarios
            names = [k for k, v in built_in.items() if v.definition.is_all_or_nothing()]
            first, *others = sorted(names, key=lambda name: built_in[name].definition != nothing)
            raise InputError(
                f"A budget is shared among {first} and one or more of {listing(others)}. "
                "Add those scenarios to the run."
            )
        return self._choices(scenarios)

    def _shares(self, budget: float, threshold_usd: float) -> Array:
        """The best mix, by choice."""
        weights = self._mixable[1]
        cost, averted = (weights @ e.mean(0) for e in (self._costs, self._amounts[0, AVERTED]))
        uses = (weights @ np.column_stack([self.coverage, self._reach])).T
        limits = [self._limit(name) for name in (*self._book.courses, "any")]
        # What must stay is paid for first, and is above no limit.
        least = cost.argmin()
        return dominance.best_mix(
            cost - cost[least],
            cost / max(threshold_usd, 1e-9) - averted,
            max(0.0, budget - cost[least]),
            uses,
            np.maximum(limits, uses[:, least]),
        )

    def buy(self, budget: float, threshold_usd: float = math.inf) -> Purchase:
        """The mix that averts most within the budget, which is all the spending."""
        names, weights = self._mixable
        chosen = self._shares(budget, threshold_usd)
        mix, averted = chosen @ weights, self._amounts[0]
        spent = self._costs @ mix
        unspent = budget - spent.mean()
        return Purchase(
            budget,
            False,
            {name: float(share) for name, share in zip(self._options, mix, strict=True) if share},
            {self._title(k): float(v) for k, v in zip(names, chosen, strict=True) if v},
            "of births",
            measures.difference(averted.clip(0) @ mix, (-averted).clip(0) @ mix),
            spent,
            unspent if abs(unspent) > 1e-6 * self._costs.mean(axis=0).max() else 0.0,
            self._scenarios(mix),
            {
                each.title: float(share)
                for each, share in zip(self._book.interventions, mix @ self.coverage, strict=True)
            },
            [self._reach[self._start], float(self._reach @ mix)],
        )

    def _scenarios(self, mix: Array) -> dict[str, tuple[float, Any]]:
        """Each child scenario's share of the mix, with the definition for those mothers."""
        results, parts = self._results, defaultdict[str, list[tuple[float, Any]]](list)
        for at in np.flatnonzero(mix):
            name, child = results.options[self._options[at]]
            if name == BASELINE:
                shares: dict[str | None, float] = {
                    None: 1 - self._reach[at],
                    **{k: v[at] for k, v in self._antenatal.items()},
                }
                parts[child] += [
                    (mix[at] * v, self._buying.for_everyone(k)) for k, v in shares.items()
                ]
            else:
                parts[child].append((mix[at], results.config.scenarios[name]))
        totals = {child: float(sum(share for share, _ in each)) for child, each in parts.items()}
        mixture = results.model.scenario_type.mixture
        return {k: (v, mixture((share / v, e) for share, e in parts[k])) for k, v in totals.items()}

    def variables(self, budgets: Sequence[float]) -> dict[str, Any]:
        """The variables of `sweep.economics` that only a mix has."""
        bought, dim = list(map(self.buy, budgets)), self._buying.dim
        mix = np.array([[each.shares.get(name, 0.0) for name in self._options] for each in bought])
        found = {
            "mix": (("budget", "scenario"), mix),
            "mix_coverage": (("budget", dim), mix @ self.coverage),
        } | purchase_variables(bought)
        if not self._results.model.child_scenarios:
            return found
        spending = self._book.spending(self._settings.unit_costs, self._settings.discount_rate)
        return {"mix_spending": (("budget", dim), mix @ spending.mean(axis=0))} | found


def frontier_budgets(mean_costs: Array, steps: int) -> list[float]:
    """Budgets from 0 to the cost of the dearest scenario, with each scenario's own cost."""
    return [*np.linspace(0, mean_costs.max(), steps).tolist(), *mean_costs.tolist()]
