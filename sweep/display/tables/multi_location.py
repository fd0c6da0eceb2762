"""Many locations as one picture: their total, and a ranking."""

from dataclasses import replace
from typing import Any

from sweep.analysis import pools
from sweep.analysis.economics.dataset import cost_notes
from sweep.analysis.economics.ranking import Ranking, ranking, ranking_pass
from sweep.analysis.economics.readings import has_readings, readings_pass
from sweep.analysis.economics.settings import Settings
from sweep.analysis.map_reduce import Pass, together
from sweep.analysis.reach import reach_pass
from sweep.analysis.summary import limits, usual_pass
from sweep.display.tables.evidence import Section, readings_text
from sweep.display.terminal import text
from sweep.inputs.places.locations import ALL, title_of
from sweep.store.results import Results

# Up to this many get a table each.
MANY_LOCATIONS = 5
_TOP = 10


def is_many(results: Results) -> bool:
    """Whether they are shown together, and not each by itself."""
    return len(results.config.locations) > MANY_LOCATIONS and pools.can_pool(results)


def analyse_together(results: Results, *more: Pass[Any]) -> None:
    """Work out all that is shown of many locations, reading each only once."""
    if is_many(results):
        passes: list[Pass[Any]] = [
            usual_pass(results),
            reach_pass(results),
            ranking_pass(results),
            *more,
        ]
        count = len(results.config.locations)
        together(results, passes + [readings_pass(results, count)] * has_readings(results))


def ranking_title(results: Results, found: Ranking) -> str:
    """What its rows count."""
    if found.scenario is None:
        return f"{results.model.deaths_in_words.capitalize()} per year"
    return (
        f"“{results.title(found.scenario)}” against “{results.title('baseline')}”, per year, "
        f"counting {text.with_and(found.people)}"
    )


def ranking_rows(found: Ranking) -> list[list[str]]:
    """A header, and a row for each location."""
    first, second = (f"at {100 * rate:g}%" for rate in found.rates)
    priced = ["", "deaths averted", f"USD/DALY {first}", second, "threshold"]
    rows = [priced[: None if found.is_priced else 2] if found.scenario else ["", "deaths"]]
    for location, row in found.rows.iterrows():
        prices = [row[k] for k in ("cost_per_daly", "at_other_rate", "threshold") if k in row]
        deaths = text.with_interval(row["deaths"], row["lower"], row["upper"])
        rows.append([title_of(str(location)), deaths, *map(text.compact, prices)])
    return rows


def worth_buying(found: Ranking) -> list[str]:
    """A sentence on where the scenario is within the country's threshold."""
    if not found.is_priced or not (judged := found.rows["threshold"].notna().sum()):
        return []
    within = (found.rows["cost_per_daly"] <= found.rows["threshold"]).sum()
    return [
        f"Its cost per DALY averted is within the country's own threshold in {within:,} of "
        f"{judged:,}. A threshold is what the health system spends to avert a DALY in other ways."
    ]


def ranking_text(results: Results, settings: Settings | None = None, by_price: bool = False) -> str:
    """The top of the ranking: by deaths, or else by cost per DALY and with the notes on costs."""
    found = ranking(results, settings)
    if by_price and found.is_priced:
        found = replace(found, rows=found.rows.sort_values("cost_per_daly"))
    order = "cheapest per DALY" if by_price and found.is_priced else "first"
    rows = ranking_rows(found)[: _TOP + 1]
    title = f"{ranking_title(results, found)}: the {order} {len(rows) - 1} of {len(found.rows):,}"
    notes = [*worth_buying(found), "--format csv has every location; the report ranks them all."]
    if by_price:
        notes += cost_notes(results, settings or Settings())
        notes += limits(results)
    ranked = Section(title, rows, notes).as_text(right=(2, 3, 4))
    everywhere = {ALL: list(results.config.locations)} if by_price else {}
    return "\n\n".join([ranked, *readings_text(results, everywhere, settings)])
