"""The report's part on several places together: totals by region, and rankings."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from sweep.analysis import measures, pools
from sweep.analysis.check import check, remarks
from sweep.analysis.economics.appraisal import can_advise
from sweep.analysis.economics.ranking import Ranking, ranking
from sweep.analysis.economics.readings import has_readings, readings
from sweep.analysis.summary import usual_summaries
from sweep.display.html import report_years
from sweep.display.html.blocks import Block, Box, Chapter, Folded, plots
from sweep.display.html.report_place import ReportPart, failure
from sweep.display.plots import charts
from sweep.display.tables import evidence
from sweep.display.tables.check import verdict
from sweep.display.tables.economics import advice_by_place_table
from sweep.display.tables.multi_location import ranking_table
from sweep.display.tables.summary import by_group_table
from sweep.display.words.advice import readings_sentences
from sweep.display.words.findings import findings
from sweep.display.words.numbers import with_and
from sweep.display.words.over_years import over_years
from sweep.inputs.places.locations import ALL
from sweep.store.results import Results

_PLOTTED = 20


def _plots(results: Results, found: Ranking) -> list[Figure]:
    top = found.rows.head(_PLOTTED)
    title = "Where most deaths are averted" if found.scenario else "Where most die"
    units = "deaths averted per year" if found.scenario else "deaths per year"
    figures = [
        charts.forest(
            title, units, list(map(results.place_title, top.index)), top.to_numpy()[:, :3]
        )
    ]
    if found.scenario is None:
        return figures
    most = found.rows.nlargest(_PLOTTED, "dalys")
    parts = {"DALYs": most["dalys"].to_numpy()}
    labels = list(map(results.place_title, most.index))
    figures.append(
        charts.bars(
            "Where most DALYs are averted", "DALYs averted per year", labels, parts, [charts.BLUE]
        )
    )
    if not found.is_priced:
        return figures
    cheapest = found.rows[found.rows["cost_per_daly"] > 0].nsmallest(_PLOTTED, "cost_per_daly")
    if len(cheapest):
        values, limits = np.transpose(cheapest[["cost_per_daly", "threshold"]].to_numpy())
        figures.append(
            charts.against_limits(
                "Where a DALY costs least",
                "USD per DALY averted",
                list(map(results.place_title, cheapest.index)),
                values,
                limits,
                ["cost", "country's threshold"],
            )
        )
    return figures


def _totals(results: Results, scenario: str | None) -> Chapter:
    _, whole, regions = usual_summaries(results)
    parts = [whole, regions] if regions.totals.sizes["location"] > 1 else [whole]
    reference = measures.comparator(results) or next(iter(results.config.scenarios))
    title = (
        f"With “{results.title(reference)}”. Places are added up within each draw. Their own "
        "inputs are drawn independently, so a total's interval leaves out any error that they "
        "share."
    )
    tables = [by_group_table(results, title, [each.shown for each in parts], reference)]
    if scenario:
        averted = [each.averted for each in parts if each.averted is not None]
        tables.append(
            by_group_table(results, f"Averted by “{results.title(scenario)}”", averted, scenario)
        )
    return Chapter("Totals by region", tables)


def overview(results: Results) -> ReportPart:
    """The totals and the ranking; with advice and checks, if places have no parts of their own."""
    locations, found = results.config.locations, ranking(results)
    _, whole, _ = usual_summaries(results)
    table = ranking_table(results, found)
    ranked: list[Block] = [f"{table.title}.", *table.notes, plots(_plots(results, found))]
    ranked.append(Folded(f"All {len(locations):,} places, as a table", [replace(table, notes=[])]))
    chapters = [_totals(results, found.scenario), Chapter("The ranking", ranked)]
    if not pools.is_many(results):
        return ReportPart([], whole.warnings, [], chapters, [])
    # The criteria take a second a location, but the caps that bind are quickly found.
    largest = list(found.rows.index[: pools.MANY_LOCATIONS])
    verification, advises = check(results.only(largest)), can_advise(results, len(locations))
    over = report_years.compared(results)
    is_read = has_readings(results) and not over
    by_reading = readings(results, locations, advises=advises) if is_read else None
    said, buying = findings(results, whole, ALL), list[Block]()
    if over:
        said = [*over_years(results, over, ALL, over.names), *over.cautions]
        totals = chapters[0]._replace(blocks=[report_years.per_year(over), *chapters[0].blocks])
        chapters[:1] = [*report_years.chapters(results, over), totals]
    if by_reading and advises:
        said[:0] = readings_sentences(by_reading)
        buying = [
            Folded(
                "What is worth buying in each place", [advice_by_place_table(results, by_reading)]
            )
        ]
    trust: list[Block] = [
        evidence.readings_table(results, by_reading) if by_reading else None,
        evidence.reach_table(results, locations),
        evidence.trials_table(results, largest[0]),
    ]
    tested = (
        f"Verification of {with_and(map(results.place_title, largest))}. {verdict(verification)}"
    )
    return ReportPart(
        [failure(verification, "This run"), Box(said) if said else None],
        whole.warnings,
        [Chapter("What to buy", buying)],
        [*chapters, Chapter("How far to trust it", trust)],
        [tested, Folded("The caps that bind, in every place", remarks(results) or ["None."])],
    )
