"""What `sweep plan` prints."""

import xarray as xr

from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.settings import Settings
from sweep.analysis.pools import MANY_LOCATIONS
from sweep.display.tables import plan as tables
from sweep.display.tables.table import Table
from sweep.display.terminal import text
from sweep.display.terminal.caveats import closing
from sweep.display.terminal.summary import top
from sweep.display.words import plan as words
from sweep.store.results import Results


def closing_lines(results: Results, settings: Settings, plan: xr.Dataset) -> list[str]:
    """The data and the caveats, and where the plan is kept."""
    return [
        *closing(results, cost_caveats(results, settings)),
        f"Store: {plan.attrs['store']}",
        f"To edit or repeat it: {plan.attrs['yaml']}",
    ]


def plan_text(plan: xr.Dataset, ending: list[str]) -> str:
    """The answer, what to buy, how sure we are, the targets, and what to check first."""
    places, blocks = plan.sizes["location"], list[Table | list[str]]([words.answer(plan)])
    buyers = [at for at, shares in enumerate(plan["step_share"].values) if shares.any()]
    if places > 1 and buyers:
        blocks.append(top(tables.places_table(plan)))
    if places <= MANY_LOCATIONS:
        blocks += [tables.steps_table(plan.isel(location=at)) for at in buyers]
    elif buyers:
        blocks.append(top(tables.interventions_table(plan)))
    blocks += [words.how_sure(plan), tables.targets_table(plan)]
    if doubts := words.to_check(plan):
        lines = [
            e for n, (said, line) in enumerate(doubts, 1) for e in (f"{n}. {said}", f"   {line}")
        ]
        blocks.append(
            ["Check these assumed figures first, since they move this plan most.", *lines]
        )
    return text.blocks([*blocks, ending])
