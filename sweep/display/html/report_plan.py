"""A plan's part of its report: the same sentences and tables as `sweep plan` prints."""

import xarray as xr

from sweep.display.html.blocks import Block, Box, Chapter, plots
from sweep.display.html.report_place import Part
from sweep.display.plots import plan as figures
from sweep.display.tables import plan as tables
from sweep.display.words import plan as words

_MEANS = (
    "The plan's figures above are best estimates, at every input's central value. From here on, "
    "figures are means over the draws, which differ a little. Below, too, interventions share the "
    "credit for a life, where above it goes to the step that comes first."
)


def with_plan(plan: xr.Dataset, parts: list[Part]) -> list[Part]:
    """The parts of the store's report, led by the plan, whose answer replaces theirs."""
    is_alone, bought = plan.sizes["location"] == 1, tables.buying_tables(plan)
    targeted = plan["measure"].values[plan["target"].notnull().values] if is_alone else []
    yearly: list[Block] = [
        tables.years_table(plan),
        plots([figures.lives(plan, None), figures.cost(plan, None)]),
    ]
    doubts = [said for said, _ in words.to_check(plan)]
    doubts[:0] = [words.TO_CHECK] if doubts else []
    rates = plots(figures.rate(plan.isel(location=0), each) for each in targeted)
    chapters = [
        Chapter("What to buy", bought),
        Chapter("The plan, year by year", yearly if bought else []),
        Chapter("The targets", [*tables.targets_tables(plan), rates]),
        Chapter("How sure we are", [*words.how_sure(plan), *doubts]),
        Chapter("The rest of this report", [_MEANS]),
    ]
    failures: list[Block] = [
        each
        for part in parts
        for each in part.opening
        if isinstance(each, Box) and each.kind == "failure"
    ]
    led = Part([*failures, Box(words.answer(plan))], [], chapters, [], [])
    return [led, *(each._replace(opening=[]) for each in parts)]
