"""What `sweep sensitivity` prints."""

from collections.abc import Mapping

from sweep.analysis import pools
from sweep.analysis.economics.caveats import cost_caveats
from sweep.analysis.economics.information import Information
from sweep.analysis.economics.ledger import UNSTUNTED
from sweep.analysis.economics.sensitivity import Answer
from sweep.analysis.economics.settings import Settings
from sweep.analysis.economics.step import BreakEven
from sweep.display.tables import sensitivity as tables
from sweep.display.tables.table import Table
from sweep.display.terminal import text
from sweep.display.terminal.caveats import closing
from sweep.display.terminal.summary import top
from sweep.display.words import sensitivity as words
from sweep.display.words.numbers import percent, with_and
from sweep.display.words.over_years import yearly_note
from sweep.errors import listing
from sweep.store.results import Results


def _one_place(
    results: Results, settings: Settings, location: str, found: Answer
) -> list[Table | list[str] | None]:
    place = results.place_title(location)
    if isinstance(found, BreakEven):
        return [[place, words.break_even_sentence(results, found)]]
    if isinstance(found, Information):
        said = words.information_sentences(results, found, settings.objective)
        return [[place, *said], tables.information_table(found)]
    notes = [
        *words.tornado_limits(results, found),
        *([f"Held, for lack of an interval: {listing(found.held, most=5)}."] if found.held else []),
        "--format csv has every input that changes anything, with its key.",
    ]
    return [[place, words.tornado_paragraph(results, found)], tables.tornado_table(found), notes]


def sensitivity_text(results: Results, settings: Settings, found: Mapping[str, Answer]) -> str:
    """Each location's answer with its table, or a row for each of many; and the caveats."""
    blocks: list[Table | list[str] | None]
    if len(found) > pools.MANY_LOCATIONS:
        blocks = [
            top(tables.places_table(results, found)),
            words.limits_by_place(results, found)[:5],
        ]
    else:
        blocks = [e for each in found.items() for e in _one_place(results, settings, *each)]
    people = with_and(settings.count or results.model.burdens)
    counts = f"This counts {people}, with a discount rate of {percent(settings.discount_rate)}."
    basis = [*([] if settings.objective == UNSTUNTED else [counts]), *yearly_note(results)]
    return text.blocks([*blocks, [*basis, *closing(results, cost_caveats(results, settings))]])
