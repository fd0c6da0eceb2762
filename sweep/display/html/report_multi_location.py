"""The report's opening for many locations: totals by region, and rankings."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sweep.analysis import measures
from sweep.analysis.economics import dataset as economics
from sweep.analysis.economics.ranking import Ranking, ranking
from sweep.analysis.economics.settings import Settings
from sweep.analysis.summary import Summary, usual_summaries
from sweep.display.plots import charts
from sweep.display.tables import multi_location as many
from sweep.display.terminal import text
from sweep.display.words import findings
from sweep.inputs.places.locations import ALL, title_of
from sweep.store.results import Results

_PLOTTED = 20


def _by_region(
    results: Results, parts: list[Summary], scenario: str, averted: bool
) -> list[list[str]]:
    names = [
        name
        for name in ("live_births", "maternal_deaths", "stillbirths", "newborn_deaths")[averted:]
        if name in results.model.measures
    ]
    rows = [["", *(results.model.measures[name].long_name for name in names)]]
    for summary in parts:
        held = summary.averted if averted and summary.averted is not None else summary.totals
        for group in held["location"].values:
            here = held.sel(location=group, scenario=scenario)
            title = "Total" if group == ALL else title_of(group)
            rows.append([title, *(text.with_interval(*here[name].values) for name in names)])
    return rows


def _plots(results: Results, found: Ranking) -> list[Figure]:
    top = found.rows.head(_PLOTTED)
    title = "Where most deaths are averted" if found.scenario else "Where most mothers die"
    units = "deaths averted per year" if found.scenario else "deaths per year"
    plots = [charts.forest(title, units, list(map(title_of, top.index)), top.to_numpy()[:, :3])]
    if found.scenario is None:
        return plots
    most = found.rows.nlargest(_PLOTTED, "dalys")
    parts = {"DALYs": most["dalys"].to_numpy()}
    labels = list(map(title_of, most.index))
    plots.append(
        charts.bars(
            "Where most DALYs are averted", "DALYs averted per year", labels, parts, [charts.BLUE]
        )
    )
    if found.is_priced and len(
        cheapest := found.rows[found.rows["cost_per_daly"] > 0].nsmallest(_PLOTTED, "cost_per_daly")
    ):
        values, limits = np.transpose(cheapest[["cost_per_daly", "threshold"]].to_numpy())
        plots.append(
            charts.against_limits(
                "Where a DALY costs least",
                "USD per DALY averted",
                list(map(title_of, cheapest.index)),
                values,
                limits,
                ["cost", "country's threshold"],
            )
        )
    return plots


def overview(results: Results) -> dict[str, Any]:
    """What the page's template shows of the locations together."""
    versus = measures.comparator(results)
    _, whole, regions = usual_summaries(results)
    parts = [whole, regions] if regions.totals.sizes["location"] > 1 else [whole]
    found, reference = ranking(results), versus or next(iter(results.config.scenarios))
    subject = f"the {len(results.config.locations):,} locations'"
    return {
        "summary": whole,
        "findings": findings.findings(results, whole, ALL, subject),
        "reference": results.title(reference),
        "totals": _by_region(results, parts, reference, averted=False),
        "featured": found.scenario and results.title(found.scenario),
        "averted": found.scenario and _by_region(results, parts, found.scenario, averted=True),
        "title": many.ranking_title(results, found),
        "verdict": many.worth_buying(found),
        "cost_notes": economics.cost_notes(results, Settings()) if found.scenario else [],
        "largest": list(found.rows.index[: many.MANY_LOCATIONS]),
        "plots": _plots(results, found),
        "ranking": many.ranking_rows(found),
    }
