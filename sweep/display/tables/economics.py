"""The tables behind advice: the steps, what a budget buys, and the scenarios side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from sweep.analysis.economics.appraisal import Appraisal, PlaceTotal, Spending
from sweep.analysis.economics.dataset import UNPRICED
from sweep.analysis.economics.dominance import DOMINATED, DUPLICATE, EFFICIENT, EXTENDED
from sweep.analysis.economics.frontier import AVERTED, COST, DEATHS, Frontier, Purchase
from sweep.analysis.economics.readings import Readings
from sweep.analysis.economics.settings import Settings
from sweep.display.tables.table import (
    AMOUNT,
    FINE_SHARE,
    PEOPLE,
    RATIO,
    SHARE,
    AtLeast,
    Cell,
    Column,
    Table,
)
from sweep.display.words import advice
from sweep.display.words.advice import UNITS, outcome, quoted
from sweep.display.words.numbers import percent, usd, with_and
from sweep.errors import listing
from sweep.models.interface import CHILD_SCENARIO
from sweep.store.results import Results

_MOST_OPTIONS = 24
_MOST_PRICES = 20
_STATUS = {
    EFFICIENT: "cheapest",
    DOMINATED: "beaten",
    EXTENDED: "mix beats",
    DUPLICATE: "the same",
    UNPRICED: "unpriced",
}
DEATHS_AVERTED = Column("Deaths averted", "a year", PEOPLE)
EXTRA_COST = Column("Extra cost", "USD a year", AMOUNT)


def ratio_columns(settings: Settings) -> list[Column]:
    """Cost per effect, at each discount rate that is shown."""
    unit = f"USD per {UNITS[settings.objective][0]}"
    if settings.objective != "dalys":
        return [Column(unit, "", RATIO)]
    first, *others = (f"at {percent(rate)}" for rate in settings.shown_rates)
    return [Column(f"{unit} {first}", "", RATIO), *(Column(each, "", RATIO) for each in others)]


def steps_table(
    title: str, frontiers: Mapping[str, Frontier], threshold_usd: float, is_short: bool = False
) -> Table:
    """Each frontier's steps under its heading; if it `is_short`, to the first that is too dear."""
    rows: list[list[Cell]] = []
    notes, has_threshold = [], math.isfinite(threshold_usd)
    for heading, found in frontiers.items():
        rows += [[heading]] if len(frontiers) > 1 else []
        ratios, so_far, worth = (
            found.ratios(),
            found.so_far()[:, 1:],
            found.worth_buying(threshold_usd),
        )
        for at, step in enumerate(
            found.titles[: worth + 1 if is_short and has_threshold else None]
        ):
            verdict = ["yes" if at < worth else "no"] if has_threshold else []
            rows.append([step, *ratios[:, at], *verdict, so_far[COST, at, 0], so_far[DEATHS, at]])
            if has_threshold and (at < worth) != (ratios[0, at] <= threshold_usd):
                notes.append(
                    f"“{step}” is judged together with a step that it makes cheaper, or that it "
                    f"needs first. Together they cost {usd(found.curve.pooled_ratios()[at])} per "
                    "DALY."
                )
    first = next(iter(frontiers.values()))
    verdicts = [Column("Worth it?")] if has_threshold else []
    columns = [Column(), *ratio_columns(first.settings), *verdicts, EXTRA_COST, DEATHS_AVERTED]
    return Table(title, columns, rows, list(dict.fromkeys(notes)))


def _advice_table(results: Results, found: Appraisal) -> Table:
    widest, objective = found.widest, found.settings.objective
    relation = "replaces" if widest.are_alternatives else "is bought on top of"
    rates = " The percentages are rates of discounting, and the verdict is at the first."
    rates = rates if objective == "dalys" else ""
    table = steps_table(
        f"What to buy, in order. Each step {relation} the one above, and its ratio is its own "
        "extra cost over its own extra effect. Cost and deaths are of all the steps so "
        f"far.{rates}",
        {f"Counting {with_and(each.people)}": each for each in found.frontiers.values()},
        found.threshold_usd,
    )
    notes = [*table.notes, advice.threshold_note(results, found.location, objective)]
    if widest.unpriced:
        notes.append(f"Left out, for lack of a price: {quoted(widest.unpriced)}.")
    if widest.useless:
        notes.append(
            f"Once all of these are bought, nothing more is averted by {quoted(widest.useless)}. "
            "Before that, each step was a better buy."
        )
    return replace(table, notes=notes)


def _purchase_table(found: Frontier, bought: Purchase) -> Table:
    shares = [f"{title} {share:.1%}" for title, share in bought.coverage.items()]
    return Table(
        f"What USD {bought.budget:,.0f} buys, counting {with_and(found.people)}",
        [Column(), Column(f"Share {bought.shares_of}", "", FINE_SHARE)],
        [list(each) for each in bought.parts.items()] or [["Nothing"]],
        [f"Coverage: {', '.join(shares)}."] if shares else [],
    )


def _budgets_table(spending: Spending, objective: str) -> Table:
    products = [Column(title, "", SHARE) for title in spending.bought.coverage]
    return Table(
        "Coverage at other budgets, in USD a year",
        [
            Column("Budget", "", AMOUNT),
            *(each._replace(title=each.title.split()[0]) for each in products),
            Column("Left", "", AMOUNT),
            Column(outcome(objective), "a year", AMOUNT),
        ],
        [
            [each.budget, *each.coverage.values(), each.unspent, each.statistics[AVERTED]]
            for each in spending.by_budget
        ],
    )


def _shown(dataset: xr.Dataset) -> list[int]:
    """The options' positions, cheapest first; of very many, those that are worth considering."""
    names = dataset["scenario"].values
    is_efficient = (dataset["status"].values == EFFICIENT).any(axis=0)
    shown = is_efficient | (names == dataset.attrs["versus"]) | (len(names) <= _MOST_OPTIONS)
    return [at for at in dataset["cost"].values[:, 0].argsort(kind="stable").tolist() if shown[at]]


def prices_note(results: Results, dataset: xr.Dataset) -> str:
    """A sentence with the unit costs that were used."""
    if len(results.model.interventions) > _MOST_PRICES:
        return "The unit costs are in the table of inputs, and in the CSV."
    prices = [
        f"{each.title} {f'{price:.2f}' if math.isfinite(price) else 'unpriced'}"
        + "".join(f" (on top of {other.title})" for other in each.on_top_of)
        for each, price in zip(
            results.model.interventions, dataset["unit_cost"].values, strict=True
        )
    ]
    delivery = float(dataset["delivery_cost"])
    prices += [f"and {delivery:.2f} to deliver any supplement"] if delivery else []
    return f"Unit costs in USD: {', '.join(prices)}."


def _comparison_table(results: Results, found: Appraisal) -> Table:
    names, versus, alone = list(results.options), found.dataset.attrs["versus"], found.comparison
    rows: list[list[Cell]] = []
    statistics, ratios = alone.statistics, alone.ratios
    for at in (each for each in _shown(found.dataset) if names[each] != versus):
        bound = AtLeast if alone.unpriced[at] else float
        cost, averted = bound(statistics[at, COST, 0]), statistics[at, AVERTED]
        rows.append([results.title(names[at]), cost, averted, *map(bound, ratios[at])])
    notes = [] if found.widest.are_alternatives else ["Never add these rows: effects multiply."]
    notes += ["≥ means at least, since a service has no price."] if any(alone.unpriced) else []
    notes += ["Those that others beat are not shown."] if len(names) > _MOST_OPTIONS else []
    averted_column = Column(outcome(found.settings.objective), "a year", AMOUNT)
    return Table(
        f"Each scenario alone, against “{results.title(versus)}”, counting "
        f"{with_and(found.widest.people)}",
        [Column(), EXTRA_COST, averted_column, *ratio_columns(found.settings)],
        rows,
        [*notes, prices_note(results, found.dataset)],
    )


def _dominance_table(results: Results, found: Appraisal) -> Table:
    dataset, settings = found.dataset, found.settings
    first, *wider = (str(each).split("+") for each in dataset["perspective"].values)
    headings = [with_and(first), *(f"and {people[-1]}" for people in wider)]
    icer, status, names = (
        dataset["icer"].values.T,
        dataset["status"].values.T,
        list(results.options),
    )
    rate = (
        f", at {percent(settings.discount_rate)} discounting"
        if settings.objective == "dalys"
        else ""
    )
    return Table(
        f"USD per {outcome(settings.objective, False)} against the next cheaper scenario that "
        f"nothing beats{rate}, by who is counted",
        [Column(), Column("Cost", "USD a year", AMOUNT), *(Column(e, "", RATIO) for e in headings)],
        [
            [
                results.title(names[at]),
                dataset["cost"].values[at, 0],
                *(
                    _STATUS[s] if np.isnan(r) else r
                    for r, s in zip(icer[at], status[at], strict=True)
                ),
            ]
            for at in _shown(dataset)
        ],
        [
            "A beaten (dominated) scenario costs more than another, and averts no more. Where a "
            "mix beats it (extended dominance), that mix is of two others."
        ],
    )


def _chance_table(results: Results, found: Appraisal) -> Table:
    widest, names = found.dataset.isel(perspective=-1), list(results.options)
    shown, unit = _shown(found.dataset), UNITS[found.settings.objective][0]
    prices = [f"{each:,.10g}" for each in widest["willingness_to_pay"].values]
    values = (f"{usd(v)} at {k}" for k, v in zip(prices, widest["evpi"].values, strict=True))
    return Table(
        f"The chance of being best, counting {with_and(found.widest.people)}",
        [Column(f"If a {unit} is worth, in USD"), *(Column(each, "", SHARE) for each in prices)],
        [[results.title(names[at]), *widest["probability_best"].values[:, at]] for at in shown],
        [f"Perfect information would be worth, each year, {with_and(values)}."],
    )


class Advice(NamedTuple):
    """One place's advice, as the terminal and the report both show it."""

    answer: list[str]
    # The figures behind it, with the advice for narrower perspectives and on each reading.
    reasons: list[Table | list[str]]
    # The scenarios side by side, for economists.
    details: list[Table]


def advice_of(results: Results, found: Appraisal, readings: Readings | None) -> Advice:
    """The sentences and tables of an appraisal, with its advice on each reading of the evidence."""
    most, said, tables = found.threshold_usd, [], list[Table | list[str]]()
    for name, frontier in found.frontiers.items():
        said.append(advice.frontier_sentences(results, frontier, most))
        if spending := found.spending.get(name):
            said[-1][:0] = advice.spending_sentences(results, frontier, spending, most)
            tables.append(_purchase_table(frontier, spending.bought))
    tables += [_advice_table(results, found), [each for narrower in said[1:] for each in narrower]]
    if readings and readings.advice:
        verdict, *on_each = advice.readings_sentences(readings)
        said[0].append(verdict)
        tables.append([verdict, *on_each])
        by_reading = readings.advice[found.location][1]
        headed = {f"On the {name} reading": each for name, each in by_reading.items()}
        title = f"The steps on each reading, counting {with_and(readings.people)}"
        table = steps_table(title, headed, most, is_short=True)
        tables.append(replace(table, notes=[*table.notes, readings_note(results)]))
    details = [_comparison_table(results, found)] if len(results.options) > 1 else []
    if found.widest.are_alternatives:
        details += [_dominance_table(results, found), _chance_table(results, found)]
    if (spending := next(iter(found.spending.values()), None)) and spending.by_budget:
        details.append(_budgets_table(spending, found.settings.objective))
    return Advice(said[0], tables, details)


def readings_note(results: Results) -> str:
    """A paragraph on what the readings are, and which of them the run's own figures take."""
    evidence, options = results.model.evidence, results.config.options
    used = [name for name, each in evidence.readings.items() if each.items() <= options.items()]
    own = (
        f"take the {used[0]} reading"
        if used
        else "take some evidence from each reading, so they need not lie between the two"
    )
    return f"{evidence.readings_note} The run's other figures {own}."


def as_scenario(results: Results, bought: Purchase) -> list[str]:
    """Lines that give a purchase as scenarios to run."""
    lines = []
    for child, (share, definition) in bought.scenarios.items():
        part = f" for {share:.2%} of births, at {CHILD_SCENARIO} {child}"
        words = str(definition).replace("'", "")
        lines.append(f"As a scenario{part if results.model.child_scenarios else ''}: {words}")
    return lines


def places_totals_table(results: Results, totals: Mapping[str, PlaceTotal], title: str) -> Table:
    """What each of many places would buy, those that avert most first."""
    order = sorted(totals, key=lambda each: -totals[each].statistics[DEATHS, 0])
    rows: list[Sequence[Cell]] = [
        [
            results.place_title(location),
            found.titles[-1] if (found := totals[location]).titles else "Nothing",
            found.spent_usd,
            found.statistics[DEATHS, 0],
        ]
        for location in order
    ]
    losing = [results.place_title(each) for each in order if totals[each].takes_away]
    notes = [f"Some women lose today's supplement in {listing(losing)}."] if losing else []
    cost = EXTRA_COST if totals[order[0]].is_extra else EXTRA_COST._replace(title="Whole cost")
    return Table(title, [Column(), Column("As far as"), cost, DEATHS_AVERTED], rows, notes)


def advice_by_place_table(results: Results, found: Readings) -> Table:
    """For each place and reading: the last step that is worth buying, and its own ratio."""
    columns = [Column(), Column("Threshold", "USD per DALY", AMOUNT)]
    for name in found.amounts:
        columns += [
            Column(f"On the {name} reading"),
            Column("Its last step", "USD per DALY", RATIO),
        ]
    rows: list[list[Cell]] = []
    for location, (most, frontiers) in found.advice.items():
        rows.append([results.place_title(location), most])
        for each in frontiers.values():
            count, lacking = (
                each.worth_buying(most),
                "Nothing more" if math.isfinite(most) else None,
            )
            rows[-1] += (
                [each.titles[:count][-1], each.ratios()[0, :count][-1]]
                if count
                else [lacking, None]
            )
    return Table("", columns, rows)
