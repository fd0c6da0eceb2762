"""`sweep economics` as tables to read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import xarray as xr

from sweep.analysis.economics.dataset import of_location
from sweep.analysis.economics.dominance import EFFICIENT
from sweep.analysis.economics.ledger import UNSTUNTED, ledger
from sweep.analysis.economics.mix import as_scenarios
from sweep.analysis.economics.readings import advice, from_today, start_of
from sweep.analysis.economics.settings import Settings
from sweep.analysis.economics.threshold import threshold
from sweep.display.tables.evidence import readings_text
from sweep.display.terminal import text
from sweep.inputs.explain.notes import source_titles
from sweep.inputs.places.locations import title_of
from sweep.models.interface import CHILD_SCENARIO
from sweep.models.scenarios import BASELINE
from sweep.store.results import Results

# One, several, and what is done to them.
UNITS = {
    "dalys": ("DALY", "DALYs", "averted"),
    "deaths": ("death", "deaths", "averted"),
    UNSTUNTED: ("unstunted survivor", "unstunted survivors", "gained"),
}
_MOST_OPTIONS = 24


def outcome(objective: str, plural: bool = True) -> str:
    """`DALYs averted`."""
    return f"{UNITS[objective][plural]} {UNITS[objective][2]}"


def perspective_title(name: str) -> str:
    """`mothers, stillbirths and newborns`."""
    return text.with_and(name.split("+"))


def ratio_rows(here: xr.Dataset, title: Callable[[str], str] = str) -> list[list[str]]:
    """One location's scenarios, cheapest first, with the perspectives side by side."""
    names = [str(each) for each in here["perspective"].values]
    rows = [
        [
            "",
            "USD per year",
            *(
                names
                if len(names) == 1
                else [names[0], *(f"+ {n.rpartition('+')[2]}" for n in names[1:])]
            ),
        ]
    ]
    for scenario in _cheapest_first(here):
        one = here.sel(scenario=scenario)
        verdicts = [
            text.rounded(icer) + worth_it(icer, float(here["threshold"]))
            if math.isfinite(icer)
            else _SHORT.get(status, status)
            for icer, status in zip(one["icer"].values, one["status"].values, strict=True)
        ]
        rows.append([title(scenario), text.compact(one["cost"].values[0]), *verdicts])
    return rows


_SHORT = {"efficient": "cheapest", "extendedly dominated": "ext. dominated"}


def worth_it(icer: float, threshold: float) -> str:
    """Nothing, where there is no threshold."""
    return " (yes)" if icer <= threshold else " (no)" if icer > threshold else ""


def threshold_note(results: Results, location: str, objective: str = "dalys") -> str:
    """What the ratios are set against."""
    usd, share, source = threshold(results, location)
    if objective != "dalys":
        return "Thresholds are per DALY, so none is set against these ratios."
    if math.isnan(usd):
        return "There is no threshold for this place. Set parameters.cost_effectiveness_threshold."
    basis = f", which is {share:.0%} of GDP per head" if math.isfinite(share) else ""
    sources = text.with_and(source_titles(source))
    return (
        f"Yes and no say whether a step is within {title_of(location)}'s threshold of USD "
        f"{text.rounded(usd)} per DALY{basis} ({sources}). It stands for what the health system "
        "spends to avert a DALY in other ways, so a dearer step costs more health than it gives."
    )


def _cheapest_first(here: xr.Dataset) -> list[str]:
    """Of very many options, those that are worth buying, and the comparator."""
    names, order = here["scenario"].values, here["cost"].values[:, 0].argsort(kind="stable")
    is_efficient = np.atleast_2d(here["status"].values == EFFICIENT).any(axis=0)
    shown = is_efficient | (names == here.attrs["versus"]) | (len(names) <= _MOST_OPTIONS)
    return list(names[order][shown[order]])


def _burden_rows(one: xr.Dataset) -> list[list[str]]:
    _, units, done = UNITS[one.attrs["objective"]]
    rows = [["", f"{units} per year", f"{done} vs {one.attrs['versus']}"[:30]]]
    for scenario in _cheapest_first(one):
        cells = [one[name].sel(scenario=scenario).values for name in ("burden", "averted")]
        cells[0] = -cells[0][[0, 2, 1]] if one.attrs["objective"] == UNSTUNTED else cells[0]
        rows.append([f"  {scenario}", *(text.with_interval(*each) for each in cells)])
    return rows


def chance_rows(one: xr.Dataset) -> list[list[str]]:
    """One location and perspective's, by willingness to pay."""
    unit = UNITS[one.attrs["objective"]][0]
    rows = [
        [
            f"  Chance of being best at USD per {unit}",
            *(f"{w:,.10g}" for w in one["willingness_to_pay"].values),
        ]
    ]
    for scenario in _cheapest_first(one):
        rows.append(
            [
                f"  {scenario}",
                *(f"{p:.0%}" for p in one["probability_best"].sel(scenario=scenario).values),
            ]
        )
    return [
        *rows,
        ["  Value of perfect information, USD a year", *map(text.compact, one["evpi"].values)],
    ]


def _titles(results: Results) -> list[str]:
    return [each.title for each in results.model.interventions]


def frontier_rows(results: Results, one: xr.Dataset) -> list[list[str]]:
    """One location and perspective's best mix at each budget."""
    rows = [
        [
            "  budget",
            *(each.split()[0] for each in _titles(results)),
            "unspent",
            outcome(one.attrs["objective"]),
        ]
    ]
    for at, budget in enumerate(one["budget"].values):
        mix = one.isel(budget=at)
        shares = (f"{share:.0%}" for share in mix["mix_coverage"].values)
        figures = (
            text.compact(float(mix["unspent"])),
            text.with_interval(*mix["mix_averted"].values),
        )
        rows.append([f"  {text.compact(budget)}", *shares, *figures])
    return rows


def _mix_text(results: Results, mix: xr.Dataset) -> str:
    shares = {str(k): float(v) for k, v in mix["mix"].to_series().items() if v > 0}
    covered = ", ".join(
        f"{k} {v:.1%}" for k, v in zip(_titles(results), mix["mix_coverage"].values, strict=True)
    )
    averted, versus = outcome(mix.attrs["objective"]), results.title(mix.attrs["versus"])
    rows = [
        ["  cost, USD", text.with_interval(*mix["mix_cost"].values)],
        ["  unspent, USD", text.compact(float(mix["unspent"]))],
        [f"  {averted}", f"{text.with_interval(*mix['mix_averted'].values)} vs “{versus}”"],
    ]
    lines = [
        f"Best mix for USD {float(mix['budget']):,.0f}: "
        + ", ".join(f"{v:.1%} “{results.title(k)}”" for k, v in shares.items()),
    ]
    for child, (share, definition) in as_scenarios(results, shares).items():
        part = f" for {share:.2%} of births, at {CHILD_SCENARIO} {child}"
        words = str(definition).replace("'", "")
        lines.append(f"As a scenario{part if results.model.child_scenarios else ''}: {words}")
    return "\n".join(
        [
            text.paragraphs([lines[0], f"  coverage: {covered}"]),
            text.table(rows),
            text.paragraphs(lines[1:]),
        ]
    )


def ratio_caption(results: Results, found: xr.Dataset) -> str:
    """What the table of ratios shows."""
    rate = found.attrs["discount_rate"]
    in_years = found.attrs["objective"] == "dalys"
    discounted = f", with years of life discounted at {100 * rate:g}%" if in_years else ""
    prices = ", ".join(
        f"{each.title} {price:.2f}" + "".join(f" (on top of {e.title})" for e in each.on_top_of)
        for each, price in zip(results.model.interventions, found["unit_cost"].values, strict=True)
    )
    usd = float(found["delivery_cost"])
    delivery = f", and {usd:.2f} to deliver any supplement" if usd else ""
    return (
        f"USD per {outcome(found.attrs['objective'], False)}, against the next cheaper scenario "
        f"worth buying{discounted}. Unit costs in USD: {prices}{delivery}."
        + " Options that are never worth buying are left out."
        * (len(results.options) > _MOST_OPTIONS)
    )


def at_each_rate(results: Results, location: str, settings: Settings) -> list[xr.Dataset]:
    """One location's economics at the chosen discount rate, and then at the other usual ones."""
    book = ledger(results, location)
    return [
        of_location(results, location, book, replace(settings, discount_rate=rate, budgets=()))
        for rate in settings.shown_rates
    ]


def advice_sentences(results: Results, by_rate: Sequence[xr.Dataset]) -> list[str]:
    """For each perspective, the steps worth taking from today's coverage, and their prices."""
    found, names, sentences = by_rate[0], list(results.options), []
    by_costs = [each["cost"].values[:, 0] for each in by_rate]
    costs, unit = by_costs[0], outcome(found.attrs["objective"], False)
    start = names[start_of(names, costs)]
    origin = "From today" if start == BASELINE else f"From “{results.title(start)}”"
    for at, perspective in enumerate(found["perspective"].values):
        effects = [each["averted"].values[at, :, 0] for each in by_rate]
        path, steps = from_today(results, perspective.split("+"), costs, effects[0]), []
        for before, after in pairwise(map(names.index, [start, *path])):
            extra = costs[after] - costs[before]
            price, *others = (
                text.rounded((c[after] - c[before]) / (e[after] - e[before]), 2)
                for c, e in zip(by_costs, effects, strict=True)
            )
            rates = (f"{each.attrs['discount_rate'] * 100:g}%" for each in by_rate[1:])
            also = ", ".join(f"{a} at {b} discounting" for a, b in zip(others, rates, strict=True))
            cost = f"at USD {price} per {unit}" + (f" ({also})" if also else "")
            saves = "which saves money"
            steps.append(f"“{results.title(names[after])}”, {cost if extra > 0 else saves}")
        verdict = (
            f"the next step is {'; then '.join(steps)}." if steps else "no scenario averts more."
        )
        if steps and math.isfinite(most := float(found["threshold"])):
            last = advice(path, most).as_far_as
            verdict += (
                f" The threshold allows up to “{results.title(last)}”."
                if last
                else " That is above the threshold."
            )
        sentences.append(f"{origin}, counting {perspective_title(perspective)}, {verdict}")
    return sentences


def economics_text(
    results: Results, found: xr.Dataset, settings: Settings, budget: float | None
) -> str:
    """For each location the advice and ratios, then each perspective in turn; and the notes."""
    blocks = []
    for location in found["location"].values:
        here, by_rate = found.sel(location=location), at_each_rate(results, location, settings)
        blocks.append(text.paragraphs([title_of(location), *advice_sentences(results, by_rate)]))
        for each in by_rate:
            caption = text.paragraphs([ratio_caption(results, each)])
            blocks.append(f"{caption}\n{text.table(ratio_rows(each), right=range(1, 6))}")
        blocks.append(
            text.paragraphs([threshold_note(results, location, found.attrs["objective"])])
        )
        blocks += readings_text(results, {location: [location]}, settings)
        for perspective in here["perspective"].values:
            one = here.sel(perspective=perspective)
            blocks.append(
                f"Counting {perspective_title(perspective)}\n{text.table(_burden_rows(one))}"
            )
            blocks.append(text.table(chance_rows(one), right=range(1, 99)))
            if budget is not None:
                blocks.append(_mix_text(results, one.sel(budget=budget)))
                blocks.append(
                    text.table(
                        frontier_rows(results, one), right=range(1, len(_titles(results)) + 2)
                    )
                )
    return "\n\n".join([*blocks, text.paragraphs(found.attrs["notes"].splitlines())])
