"""The best mix for a budget. Partial coverage is an average of all-or-nothing scenarios."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics import dominance as decisions
from sweep.analysis.economics.ledger import Ledger
from sweep.analysis.economics.settings import Settings
from sweep.errors import InputError, listing
from sweep.models.interface import Array
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results


def _options(results: Results) -> list[str]:
    """The run's built-in all-or-nothing options. None, unless one of them gives nothing."""
    model = results.model
    held = {
        name: each
        for name, each in results.config.scenarios.items()
        if model.built_in(name, each) and each.is_all_or_nothing()
    }
    children = [k for k, v in model.child_scenarios.items() if v.services is not None] or [BASELINE]
    names = {pair: name for name, pair in results.options.items()}
    options = [names[k, child] for k in model.scenarios if k in held for child in children]
    return options if len(options) > 1 and any(not each.gives() for each in held.values()) else []


def can_mix(results: Results) -> bool:
    """Whether there is anything to share a budget among."""
    return bool(_options(results))


def mixes(
    results: Results,
    location: str,
    book: Ledger,
    budgets: Sequence[float],
    settings: Settings,
    averted: Array,
) -> dict[str, Any]:
    """The variables of `sweep.economics` that are by budget, from arrays by [draw, option]."""
    scenarios, model = list(results.options), results.model
    spending = book.spending(settings.unit_costs, settings.discount_rate)
    costs, saturation = spending.sum(axis=-1), settings.saturation
    if not (options := [scenarios.index(name) for name in _options(results)]):
        first, *others = (k for k, v in model.scenarios.items() if v.definition.is_all_or_nothing())
        raise InputError(
            f"A budget is shared among {first} and one or more of {listing(others)}. "
            "Add those scenarios to the run."
        )
    recipients = np.stack([book.recipients[each.name] for each in book.interventions], axis=-1)
    coverage = recipients.mean(axis=0) / book.pregnancies.mean(axis=0)[:, None]
    antenatal = [courses.ndim == 2 for courses in book.courses]
    uses = np.vstack([coverage.T, coverage[:, antenatal].sum(axis=-1)])[:, options]
    names = [*(each.name for each in book.interventions), "any"]
    limits = np.array([_limit(location, book, saturation.get(name, 1.0)) for name in names])
    mix = np.zeros((len(budgets), len(scenarios)))
    mean_cost, mean_averted = costs.mean(axis=0), averted.mean(axis=0)
    for row, budget in enumerate(budgets):
        mix[row, options] = decisions.best_mix(
            mean_cost[options], -mean_averted[options], budget, uses, limits
        )
    unspent = budgets - mix @ mean_cost
    by_product = (("budget", model.intervention_dim), mix @ spending.mean(axis=0))
    return ({"mix_spending": by_product} if model.child_scenarios else {}) | {
        "mix": (("budget", "scenario"), mix),
        "mix_coverage": (("budget", model.intervention_dim), mix @ coverage),
        "mix_cost": (("budget", "statistic"), measures.statistics(mix @ costs.T)),
        "mix_averted": (
            ("budget", "statistic"),
            measures.statistics(
                measures.difference(mix @ averted.clip(0).T, mix @ (-averted).clip(0).T)
            ),
        ),
        "unspent": ("budget", np.where(unspent > 1e-6 * mean_cost.max(), unspent, 0.0)),
    }


def _limit(location: str, book: Ledger, saturation: float | str) -> float:
    if saturation != "anc1":
        return float(saturation)
    if np.isnan(book.attendance):
        raise InputError(f"saturation: {location} has no anc1_coverage. Give a share instead.")
    return book.attendance


def frontier_budgets(mean_costs: Array, steps: int) -> list[float]:
    """From 0 to the cost of the dearest scenario, with each scenario's own cost."""
    return [*np.linspace(0, mean_costs.max(), steps).tolist(), *mean_costs.tolist()]


def as_scenarios(results: Results, mix: Mapping[str, float]) -> dict[str, tuple[float, Any]]:
    """By child scenario: its share of the mix, and the definition of those mothers' scenario."""
    parts = defaultdict[str, list[tuple[float, Any]]](list)
    for option, share in mix.items():
        name, child = results.options[option]
        parts[child] += [(share, results.config.scenarios[name])]
    totals = {child: sum(share for share, _ in each) for child, each in parts.items()}
    mixture = results.model.scenario_type.mixture
    return {k: (v, mixture((share / v, e) for share, e in parts[k])) for k, v in totals.items()}
