"""`sweep economics` where effects multiply: each scenario against today, and the league table."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sweep.analysis import measures
from sweep.analysis.economics.dataset import cost_notes
from sweep.analysis.economics.league import League, league
from sweep.analysis.economics.ledger import ledger
from sweep.analysis.economics.settings import Settings
from sweep.analysis.economics.threshold import threshold_of
from sweep.analysis.summary import limits
from sweep.display.tables.economics import UNITS, at_each_rate, outcome, threshold_note, worth_it
from sweep.display.tables.evidence import Section, readings_text
from sweep.display.tables.multi_location import MANY_LOCATIONS
from sweep.display.terminal import text
from sweep.inputs.places.locations import title_of
from sweep.store.results import Results


def _rates(settings: Settings) -> list[float]:
    return settings.shown_rates[:2]


def _price_headings(settings: Settings) -> list[str]:
    rates = [f"at {100 * rate:g}%" for rate in _rates(settings)]
    unit = f"USD/{UNITS[settings.objective][0]}"
    return [f"{unit} {rates[0]}", *rates[1:]] if settings.objective == "dalys" else [unit]


def _quoted(results: Results, names: Sequence[str]) -> str:
    return text.with_and(f"“{results.title(name)}”" for name in names)


def league_sentences(results: Results, found: League, threshold_usd: float) -> list[str]:
    """What comes first, and how far the threshold allows."""
    if not found.steps:
        return ["From today, no priced step averts anything."]
    price = (
        f"USD {text.rounded(found.ratios()[0], 2)} per {outcome(found.settings.objective, False)}"
    )
    sentences = [
        f"From today, counting {text.with_and(found.people)}, the first step is "
        f"{_quoted(results, found.steps[:1])}, at {price}."
    ]
    if count := found.worth_buying(threshold_usd):
        cost, _, deaths = measures.statistics(found.amounts()[..., count])
        sentences.append(
            f"The threshold allows {count} of the {len(found.steps)} steps, up to "
            f"{_quoted(results, found.steps[count - 1 : count])}. Together they would cost USD "
            f"{text.compact(cost[0])} more a year, and avert {text.with_interval(*deaths)} deaths."
        )
    return sentences + ["No step is within the threshold."] * (not count and threshold_usd >= 0)


def league_section(results: Results, found: League, threshold_usd: float) -> Section:
    """The steps in order, with what they cost and avert so far."""
    settings = found.settings
    ratios = [found.ratios(replace(settings, discount_rate=rate)) for rate in _rates(settings)]
    costs, _, deaths = measures.statistics(found.amounts()[..., 1:].swapaxes(1, 2))
    rows = [["", *_price_headings(settings), "USD so far", "deaths averted so far"]]
    for at, name in enumerate(found.steps):
        prices = [text.compact(each[at]) for each in ratios]
        prices[0] += worth_it(ratios[0][at], threshold_usd)
        so_far = text.compact(costs[at, 0]), text.people(deaths[at])
        rows.append([f"{at + 1:>2} {results.title(name)}", *prices, *so_far])
    notes = [
        f"{_quoted(results, [name])} stays out until it is priced: "
        + " ".join(f"--cost {service}=USD" for service in services)
        + "."
        for name, services in found.unpriced.items()
    ]
    if found.useless:
        notes.append(
            f"On top of these, nothing more is averted by {_quoted(results, found.useless)}."
        )
    caption = (
        "The league table. Each step is the best buy on top of those above it, and its ratio is "
        "its own extra cost over its own extra effect. Amounts are per year, beyond today's."
    )
    return Section(caption, rows, notes)


def comparison_section(results: Results, location: str, settings: Settings) -> Section:
    """Each of the run's scenarios against the comparator, counting everybody who is counted."""
    by_rate = [e.isel(perspective=-1) for e in at_each_rate(results, location, settings)]
    found, names = by_rate[0], list(results.options)
    versus = names.index(found.attrs["versus"])
    lacking = ledger(results, location).unpriced(settings.unit_costs, versus)
    rows = [["", "extra USD", outcome(settings.objective), *_price_headings(settings)]]
    for at in (each for each in range(len(names)) if each != versus):
        least = "≥" * bool(lacking[at])
        ratios = (e["cost_per_averted"].values[at] for e in by_rate[: len(_rates(settings))])
        rows.append(
            [
                results.title(names[at]),
                least + text.compact(found["extra_cost"].values[at, 0]),
                text.compact(found["averted"].values[at, 0]),
                *(least + text.compact(e) if math.isfinite(e) else "none" for e in ratios),
            ]
        )
    titles = [each.title for each in results.model.interventions]
    prices = zip(titles, found["unit_cost"].values, strict=True)
    delivery = float(found["delivery_cost"])
    notes = [
        "Never add these rows: effects multiply."
        + " ≥ means at least, since a service has no price." * any(lacking),
        "Unit costs in USD: "
        + ", ".join(f"{k} {v:.2f}" if math.isfinite(v) else f"{k} unpriced" for k, v in prices)
        + (f", and {delivery:.2f} to deliver any supplement." if delivery else "."),
    ]
    return Section(f"Each scenario alone, against “{results.title(names[versus])}”", rows, notes)


def _purchase_text(results: Results, found: League, budget: float) -> str:
    package, amounts = found.purchase(budget)
    cost, averted, deaths = measures.statistics(amounts)
    steps = [
        (f"{share:.1%} of the way to " if share < 1 else "") + f"“{results.title(name)}”"
        for name, share in package.items()
    ]
    definition = str(found.packages.scenario(package).model_dump()).replace("'", "")
    rows = [["  extra cost, USD", text.with_interval(*cost)]]
    rows += [["  unspent, USD", text.compact(budget - cost[0])]] * (
        len(package) == len(found.steps) and min(package.values(), default=1) == 1
    )
    by_name = {outcome(found.settings.objective): averted, "deaths averted": deaths}
    rows += [[f"  {name}", text.with_interval(*each)] for name, each in by_name.items()]
    opening = (
        f"USD {budget:,.0f} a year on top of today's buys {text.with_and(steps or ['nothing'])}."
    )
    closing = f"As a scenario: {definition}"
    return "\n".join([text.paragraphs([opening]), text.table(rows), text.paragraphs([closing])])


def _row_at(settings: Settings, budget: float | None, results: Results, location: str) -> list[str]:
    found, most = league(results, location, settings), threshold_of(results, location, settings)
    count = len(found.steps) if np.isnan(most) else found.worth_buying(most)
    package, amounts = (
        (found.upto(count), found.amounts()[..., count])
        if budget is None
        else found.purchase(budget)
    )
    cost, _, deaths = amounts.mean(axis=-1)
    first = results.title(found.steps[0]) if found.steps else "-"
    return [title_of(location), first, str(len(package)), *map(text.compact, (cost, deaths))]


def _many_text(results: Results, settings: Settings, budget: float | None) -> str:
    rows = [["", "first step", "steps", "extra USD", "deaths averted"]]
    rows += results.by_location(partial(_row_at, settings, budget)).values()
    limit = "its threshold, if it has one," if budget is None else "the budget"
    caption = f"Each location's league table, as far as {limit} allows. Amounts are per year."
    return Section(caption, rows, ["--format csv has every step."]).as_text((2, 3, 4))


def league_text(results: Results, settings: Settings, budget: float | None) -> str:
    """For each location the advice, the league table and the scenarios; and the notes."""
    locations, blocks = results.config.locations, []
    for location in locations if len(locations) <= MANY_LOCATIONS else ():
        found, most = league(results, location, settings), threshold_of(results, location, settings)
        blocks.append(
            text.paragraphs([title_of(location), *league_sentences(results, found, most)])
        )
        blocks.append(
            league_section(results, found, most).as_text(range(1, 2 + len(_rates(settings))))
        )
        blocks.append(text.paragraphs([threshold_note(results, location, settings.objective)]))
        blocks += [] if budget is None else [_purchase_text(results, found, budget)]
        if len(results.options) > 1:
            blocks.append(comparison_section(results, location, settings).as_text(range(1, 5)))
        blocks += readings_text(results, {location: [location]}, settings)
    notes = text.paragraphs([*cost_notes(results, settings), *limits(results)])
    return "\n\n".join([*(blocks or [_many_text(results, settings, budget)]), notes])
