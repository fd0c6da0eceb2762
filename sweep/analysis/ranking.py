"""Many locations side by side: what one scenario would avert in each, and at what price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sweep.analysis import measures
from sweep.analysis.burden import ledger
from sweep.analysis.economics import Settings
from sweep.analysis.threshold import threshold
from sweep.store.results import Results


@dataclass(frozen=True)
class Ranking:
    """A row per location, with the most deaths first."""

    # None if there is nothing to compare, and the deaths are then the maternal deaths themselves.
    scenario: str | None
    people: list[str]
    # `deaths`, `lower` and `upper`; with a scenario, `dalys`, `cost_per_daly` and `threshold`.
    rows: pd.DataFrame


def ranking(results: Results, settings: Settings | None = None) -> Ranking:
    """Of the featured scenario against baseline, counting everybody unless `settings` say not."""
    settings, names = settings or Settings(), list(results.config.scenarios)
    scenario = (
        measures.featured(results)
        if results.model.interventions and measures.comparator(results)
        else None
    )
    rows, people = {}, ["mothers"]
    for location in results.config.locations:
        if scenario is None:
            wanted = {"": results.model.measures["maternal_deaths"]}
            deaths = measures.quotients(results, location, wanted)[""].by_draw()[:, 0]
            rows[location] = list(measures.statistics(deaths))
            continue
        book = ledger(results, location)
        *_, people = settings.perspectives(book).values()
        change = (
            np.eye(len(names))[names.index("baseline")] - np.eye(len(names))[names.index(scenario)]
        )
        deaths, dalys = (
            book.burden(people, k, settings.discount_rate) @ change for k in ("deaths", "dalys")
        )
        extra_cost, averted = -(book.cost(settings.unit_costs) @ change).mean(), dalys.mean()
        ratio = extra_cost / averted if averted > 0 else np.nan
        rows[location] = [
            *measures.statistics(deaths),
            averted,
            ratio,
            threshold(results, location).usd,
        ]
    columns = ["deaths", "lower", "upper", "dalys", "cost_per_daly", "threshold"]
    frame = pd.DataFrame.from_dict(rows, "index", columns=columns[: 6 if scenario else 3])
    return Ranking(scenario, people, frame.sort_values("deaths", ascending=False, kind="stable"))
