"""What `sweep economics` prints."""

from functools import partial

from sweep.analysis import credit, pools
from sweep.analysis.economics import appraisal
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.readings import has_readings, readings
from sweep.analysis.economics.settings import Settings
from sweep.display.tables import economics as tables
from sweep.display.tables.evidence import readings_table
from sweep.display.tables.table import Block
from sweep.display.terminal import text
from sweep.display.terminal.caveats import closing
from sweep.display.terminal.summary import top, top_of_ranking
from sweep.display.words import advice
from sweep.display.words.over_years import yearly_note
from sweep.store.results import Results


def _one_place(
    results: Results, location: str, settings: Settings, budget: float | None
) -> list[Block]:
    found = appraisal.appraise(results, location, settings, budget)
    by_reading = readings(results, [location], settings, True) if has_readings(results) else None
    shown = tables.advice_of(results, found, by_reading)
    whole = [f"{advice.WHOLE_SCENARIOS} See sweep plan."] if results.config.design else []
    blocks: list[Block] = [[results.place_title(location), *shown.answer, *whole]]
    blocks += [*shown.reasons, *shown.details]
    for spending in list(found.spending.values())[:1]:
        blocks.append(tables.as_scenario(results, spending.bought))
    flags = (f"--cost {name}=USD" for each in found.widest.unpriced.values() for name in each)
    return [*blocks, [f"To price what is left out: {each}" for each in dict.fromkeys(flags)]]


def _together(results: Results, settings: Settings, budget: float | None) -> list[Block]:
    totals = results.by_location(partial(appraisal.place_total, settings, budget))
    total = advice.total_sentences(appraisal.together(list(totals.values())), len(totals), budget)
    title = (
        "What is worth buying in each place" if budget is None else "What each place's budget buys"
    )
    return [total, top(tables.places_totals_table(results, totals, title))]


def advice_blocks(results: Results, settings: Settings, budget: float | None) -> list[Block]:
    """The advice for each location with its tables, or for many together."""
    locations = results.config.locations
    blocks: list[Block] = [note] if (note := yearly_note(results)) else []
    if pools.is_many(results) or (budget is not None and len(locations) > 1):
        blocks += _together(results, settings, budget)
    if not pools.is_many(results):
        blocks += [e for each in locations for e in _one_place(results, each, settings, budget)]
    elif budget is None and settings.objective == "dalys":
        blocks.append(top_of_ranking(results, settings))
        if has_readings(results):
            found = readings(
                results, locations, settings, appraisal.can_advise(results, len(locations))
            )
            said = advice.readings_sentences(found) if found.advice else None
            blocks += [readings_table(results, found), said]
    return blocks


def economics_text(results: Results, settings: Settings, budget: float | None) -> str:
    """The advice, and the caveats."""
    ending = credit.cautions(results), closing(results, cost_caveats(results, settings))
    return text.blocks([*advice_blocks(results, settings, budget), *ending])
