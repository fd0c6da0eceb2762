"""Many locations side by side: what one scenario would avert in each, and at what price."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from sweep.analysis import measures
from sweep.analysis.economics import dominance as decisions
from sweep.analysis.economics.ledger import ledger
from sweep.analysis.economics.settings import DISCOUNT_RATES, Settings
from sweep.analysis.economics.threshold import threshold
from sweep.analysis.map_reduce import Pass
from sweep.store.results import Results


@dataclass(frozen=True)
class Ranking:
    """A row per location, with the most deaths first."""

    # None if there is nothing to compare, and the deaths are then the maternal deaths themselves.
    scenario: str | None
    people: list[str]
    # `deaths`, `lower` and `upper`; with a scenario, `dalys`; and if it is priced,
    # `cost_per_daly`, `at_other_rate` and `threshold`.
    rows: pd.DataFrame
    # The discount rates of those two ratios.
    rates: list[float]

    @property
    def is_priced(self) -> bool:
        return "cost_per_daly" in self.rows


def ranking(results: Results, settings: Settings | None = None) -> Ranking:
    """Of the featured scenario against baseline, counting everybody unless `settings` say not."""
    return ranking_pass(results, settings).over(results)


def ranking_pass(results: Results, settings: Settings | None = None) -> Pass[Ranking]:
    """That of `ranking`."""
    settings = settings or Settings()
    scenario = (
        measures.featured(results)
        if results.model.interventions and measures.comparator(results)
        else None
    )
    rates = list(dict.fromkeys([settings.discount_rate, *DISCOUNT_RATES]))[:2]
    found: dict[str, _Row] = {}
    task, finish = (
        partial(_row, scenario, settings, rates),
        partial(_ranked, scenario, rates, found),
    )
    return Pass(("ranking", repr(settings)), task, found.__setitem__, finish)


def _ranked(scenario: str | None, rates: list[float], found: "dict[str, _Row]") -> Ranking:
    rows, people = {k: v.figures for k, v in found.items()}, next(iter(found.values())).people
    is_priced = all(each.is_priced for each in found.values())
    columns = ["deaths", "lower", "upper", "dalys", "cost_per_daly", "at_other_rate", "threshold"]
    frame = pd.DataFrame.from_dict(rows, "index", columns=columns[: None if scenario else 3])
    frame = frame.sort_values("deaths", ascending=False, kind="stable")
    # A cost that lacks a price is not ranked.
    frame = frame if is_priced else frame[columns[:4]]
    return Ranking(scenario, people, frame, rates)


class _Row(NamedTuple):
    figures: list[float]
    people: list[str]
    is_priced: bool


def _row(
    scenario: str | None, settings: Settings, rates: list[float], results: Results, location: str
) -> _Row:
    if scenario is None:
        deaths = measures.by_draw(results, location, results.model.measures["maternal_deaths"])
        return _Row(list(measures.statistics(np.asarray(deaths)[:, 0])), ["mothers"], True)
    book, names = ledger(results, location), list(results.options)
    people, today, at = settings.everybody(book), names.index("baseline"), names.index(scenario)
    change = np.eye(len(names))[today] - np.eye(len(names))[at]
    dalys = np.array([(book.burden(people, "dalys", rate) @ change).mean() for rate in rates])
    costs = np.array([-(book.cost(settings.unit_costs, rate) @ change).mean() for rate in rates])
    figures = [
        *measures.statistics(book.burden(people, "deaths", 0.0) @ change),
        dalys[0],
        *decisions.cost_per_effect(costs, dalys),
        threshold(results, location).usd,
    ]
    return _Row(figures, people, not book.unpriced(settings.unit_costs, today)[at])
