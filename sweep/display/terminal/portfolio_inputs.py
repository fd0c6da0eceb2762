"""`sweep inputs` for the portfolio model: today's coverage, and what else is local."""

from sweep.display.tables.table import FIGURE, PLAIN, SHARE, TWO_DECIMALS, Cell, Column, Table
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


_KNOWN = (Column("year", "", PLAIN), Column("grade"))


def _coverage_table(title: str, today: list[CoverageToday]) -> Table:
    rows: list[list[Cell]] = []
    for stage in STAGES:
        rows.append([stage.capitalize()])
        for each in (each for each in today if each.row.stage == stage):
            among = each.row.among if each.is_offered else "(nobody needs it here)"
            rows.append([each.name, each.coverage, among, each.lever.year, each.lever.grade])
    columns = [Column("intervention"), Column("today", "", SHARE), Column("of"), *_KNOWN]
    return Table(f"{title}: coverage today", columns, rows)


def _price_table(title: str, today: list[CoverageToday]) -> Table:
    rows: list[list[Cell]] = [
        [
            each.name,
            central(each.price),
            each.price.grade if each.row.has_price else "",
            *((each.row.within, central(each.lever)) if each.row.within else ("", "")),
        ]
        for each in today
    ]
    columns = [Column("intervention"), Column("USD", "", TWO_DECIMALS), Column("grade")]
    columns += [Column("given within"), Column("to", "", SHARE)]
    return Table(f"{title}: prices, and the share of each parent's clients", columns, rows)


def _need_table(title: str, need: dict[str, Entry]) -> Table:
    rows: list[list[Cell]] = [[k, central(v), v.year, v.grade] for k, v in need.items()]
    columns = [Column("indicator"), Column("value", "", FIGURE), *_KNOWN]
    return Table(f"{title}: local need", columns, rows)


def portfolio_inputs_text(inputs: PortfolioInputs) -> str:
    """For each place: its headline figures, coverage, prices and need."""
    blocks = []
    for location, place in inputs.places.items():
        today = list(coverage_today(inputs, location))
        tables = [_coverage_table(place.title, today), _price_table(place.title, today)]
        tables.append(_need_table(place.title, needs(inputs, location)))
        blocks += [headlines_text(inputs, location), text.blocks(tables)]
    notes = [*dataset_notes(list(inputs.places.values())), *_HOW]
    return "\n\n".join([*blocks, text.paragraphs(notes)])
