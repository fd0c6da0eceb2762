"""`sweep inputs` for the portfolio model: today's coverage, and what else is local."""

import math

from sweep.display.terminal import text
from sweep.display.terminal.inputs import headlines_text
from sweep.inputs.assemble.entries import Entry
from sweep.inputs.assemble.merge import central
from sweep.inputs.explain.notes import dataset_notes
from sweep.inputs.portfolio.listing import CoverageToday, coverage_today, needs
from sweep.inputs.portfolio.load import PortfolioInputs
from sweep.interventions.portfolio import STAGES

_HOW = (
    "Coverage is a share of those named. A grade says whether a figure is published, derived from "
    "published ones, or assumed. Prices are USD of 2023 for one case, over that of any parent.",
    "Change a coverage with --set today.NAME=0.45, a price with --set "
    "interventions.NAME.unit_cost=2.5, and any other figure with --set indicators.NAME=VALUE. Or "
    "fill in the table that --template writes.",
    "--format csv gives every figure with its interval and source, causes and effects included, to "
    "edit and give back with --inputs.",
)


def _year_and_grade(entry: Entry) -> list[str]:
    return [str(entry.year or "-"), entry.grade]


def _coverage_table(today: list[CoverageToday]) -> str:
    rows = [["intervention", "today", "of", "year", "grade"]]
    for stage in STAGES:
        rows.append([f"{stage.capitalize()}:"])
        for each in (each for each in today if each.row.stage == stage):
            among = each.row.among if each.is_offered else "(nobody needs it here)"
            rows.append([each.name, f"{each.coverage:.0%}", among, *_year_and_grade(each.lever)])
    return text.table(rows, right=[1])


def _price_table(today: list[CoverageToday]) -> str:
    rows = [["intervention", "USD", "grade", "given within", "to"]]
    for each in today:
        price = central(each.price)
        figure = ["none", ""] if math.isnan(price) else [f"{price:,.2f}", each.price.grade]
        lever = f"{central(each.lever):.0%}" if each.row.within else ""
        rows.append([each.name, *figure, each.row.within or "", lever])
    return text.table(rows, right=[1, 4])


def portfolio_inputs_text(inputs: PortfolioInputs) -> str:
    """For each place: its headline figures, coverage, prices and need."""
    blocks = []
    for location, place in inputs.places.items():
        today, rows = (
            list(coverage_today(inputs, location)),
            [["indicator", "value", "year", "grade"]],
        )
        for name, entry in needs(inputs, location).items():
            rows.append([name, text.rounded(central(entry)), *_year_and_grade(entry)])
        blocks += [
            headlines_text(inputs, location),
            f"{place.title}: coverage today\n{_coverage_table(today)}",
            f"{place.title}: prices, and the share of each parent's clients\n{_price_table(today)}",
            f"{place.title}: local need\n{text.table(rows, right=[1])}",
        ]
    notes = [*dataset_notes(list(inputs.places.values())), *_HOW]
    return "\n\n".join([*blocks, text.paragraphs(notes)])
