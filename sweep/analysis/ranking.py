"""Many locations side by side: what one scenario would avert in each, and at what price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sweep.analysis import decisions, measures
from sweep.analysis.burden import ledger
from sweep.analysis.settings import DISCOUNT_RATES, Settings
from sweep.analysis.threshold import threshold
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
    settings, names = settings or Settings(), list(results.options)
    scenario = (
        measures.featured(results)
        if results.model.interventions and measures.comparator(results)
        else None
    )
    rows, people, is_priced = {}, ["mothers"], True
    rates = list(dict.fromkeys([settings.discount_rate, *DISCOUNT_RATES]))[:2]
    for location in results.config.locations:
        if scenario is None:
            wanted = {"": results.model.measures["maternal_deaths"]}
            deaths = measures.quotients(results, location, wanted)[""].by_draw()[:, 0]
            rows[location] = list(measures.statistics(deaths))
            continue
        book = ledger(results, location)
        people = settings.everybody(book)
        is_priced &= not book.unpriced(settings.unit_costs, names.index("baseline"))[
            names.index(scenario)
        ]
        change = (
            np.eye(len(names))[names.index("baseline")] - np.eye(len(names))[names.index(scenario)]
        )
        deaths = book.burden(people, "deaths", 0.0) @ change
        dalys = [(book.burden(people, "dalys", rate) @ change).mean() for rate in rates]
        costs = [-(book.cost(settings.unit_costs, rate) @ change).mean() for rate in rates]
        rows[location] = [
            *measures.statistics(deaths),
            dalys[0],
            *decisions.cost_per_effect(np.array(costs), np.array(dalys)),
            threshold(results, location).usd,
        ]
    columns = ["deaths", "lower", "upper", "dalys", "cost_per_daly", "at_other_rate", "threshold"]
    frame = pd.DataFrame.from_dict(rows, "index", columns=columns[: None if scenario else 3])
    frame = frame.sort_values("deaths", ascending=False, kind="stable")
    # A cost that lacks a price is not ranked.
    frame = frame if is_priced else frame[columns[:4]]
    return Ranking(scenario, people, frame, rates)
