"""The best mix for a budget. Partial coverage is an average of all-or-nothing scenarios."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sweep.analysis import decisions, measures
from sweep.analysis.burden import Ledger
from sweep.errors import InputError, listing
from sweep.models.interface import Array
from sweep.store.results import Results


def _options(results: Results) -> list[str]:
    """The built-in all-or-nothing scenarios of the run. None, unless one of them gives nothing."""
    held = {
        name: each
        for name, each in results.config.scenarios.items()
        if results.model.built_in(name, each) and each.is_all_or_nothing()
    }
    can_mix = len(held) > 1 and any(not each.gives() for each in held.values())
    return [name for name in results.model.scenarios if name in held] if can_mix else []


def can_mix(results: Results) -> bool:
    """Whether there is anything to share a budget among."""
    return bool(_options(results))


def mixes(
    results: Results,
    location: str,
    book: Ledger,
    budgets: Sequence[float],
    saturation: Mapping[str, float | str],
    costs: Array,
    averted: Array,
) -> dict[str, Any]:
    """The variables of `sweep.economics` that are by budget, from arrays by [draw, scenario]."""
    scenarios, model = list(results.config.scenarios), results.model
    if not (options := [scenarios.index(name) for name in _options(results)]):
        first, *others = (k for k, v in model.scenarios.items() if v.definition.is_all_or_nothing())
        raise InputError(
            f"A budget is shared among {first} and one or more of {listing(others)}. "
            "Add those scenarios to the run."
        )
    coverage = book.recipients.mean(axis=0) / book.pregnancies.mean(axis=0)[:, None]
    uses = np.vstack([coverage.T, coverage.sum(axis=-1)])[:, options]
    names = [*(each.name for each in book.interventions), "any"]
    limits = np.array([_limit(location, book, saturation.get(name, 1.0)) for name in names])
    mix = np.zeros((len(budgets), len(scenarios)))
    mean_cost, mean_averted = costs.mean(axis=0), averted.mean(axis=0)
    for row, budget in enumerate(budgets):
        mix[row, options] = decisions.best_mix(
            mean_cost[options], -mean_averted[options], budget, uses, limits
        )
    unspent = budgets - mix @ mean_cost
    return {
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
    if "anc1_coverage" not in book.parameters:
        raise InputError(f"saturation: {location} has no anc1_coverage. Give a share instead.")
    return float(book.parameters["anc1_coverage"].mean())


def frontier_budgets(mean_costs: Array, steps: int) -> list[float]:
    """From 0 to the cost of the dearest scenario, with each scenario's own cost."""
    return [*np.linspace(0, mean_costs.max(), steps).tolist(), *mean_costs.tolist()]


def as_scenario(results: Results, mix: Mapping[str, float]) -> dict[str, Any]:
    """The definition of a scenario with this mix's coverage."""
    parts = ((share, results.config.scenarios[name]) for name, share in mix.items() if share)
    return results.model.scenario_type.mixture(parts)
