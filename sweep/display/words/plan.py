"""A plan in sentences. Each figure is read from the dataset of `sweep.plan`."""

import math
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep.analysis.brief import aim_of, stop_of
from sweep.display.words import numbers
from sweep.display.words.choices import restrictions
from sweep.display.words.numbers import headcount, usd, with_and
from sweep.errors import counted, listing
from sweep.models.interface import CAUTIOUS, Array

_WHO = {"stillbirths": "babies who would be stillborn", "children": "older children"}
_MOST_NAMED = 3
_BOUGHT = {
    "targets": "what serves the targets",
    "worth": "all that is worth buying",
    "all": "all that can be bought",
}
_STOPS = {
    "met": "Every target is met already.",
    "useless": "Nothing that it may buy would avert a death: each is at its ceiling, is not needed "
    "there, or has no price.",
    "ceiling": "Every step is taken to its ceiling, or as far as the pace allows.",
}


def _lives(interval: Array, noun: str = "") -> str:
    ends = numbers.ends(interval[1], interval[2], partial(headcount, digits=2))
    return f"{headcount(interval[0])}{noun}{ends}"


def _dollars(interval: Array) -> str:
    return usd(interval[0]) + numbers.ends(
        interval[1], interval[2], partial(numbers.in_words, digits=2)
    )


def subject(plan: xr.Dataset) -> str:
    """The places by name, if they are few."""
    places = np.atleast_1d(plan["place"].values)
    return with_and(places) if len(places) <= _MOST_NAMED else f"the {len(places):,} places"


def span(plan: xr.Dataset) -> str:
    """`2027 to 2032`."""
    first, last = plan["year"].values[[0, -1]]
    return f"{first} to {last}" if last > first else str(last)


def _who_is_saved(plan: xr.Dataset) -> list[str]:
    lives = plan["total_deaths_averted"].isel(year=-1, statistic=0).to_series()
    by_who = {_WHO.get(who, who): lives[who] for who in plan.attrs["counted"].split("+")}
    saved = [f"{headcount(value)} {who}" for who, value in by_who.items() if value >= 0.05]
    sentences = [f"Those of {int(plan['year'][-1])} are {with_and(saved)}."] if saved else []
    return sentences + [
        f"As more babies live, {headcount(-value)} more {who} would die, which the total "
        "allows for."
        for who, value in by_who.items()
        if value <= -0.05
    ]


def answer(plan: xr.Dataset, in_full: bool = True) -> list[str]:
    """What the money saves and costs, and what is left of it. `in_full`, also whom it saves."""
    if not plan["step_share"].any():
        return [f"The plan for {subject(plan)} buys nothing. {_why_no_more(plan)}"]
    year, aim = int(plan["year"][-1]), aim_of(plan)
    if aim == "budget":
        shared = ", shared among them" if plan.sizes["location"] > 1 else ""
        opening = f"With USD {plan.attrs['budget']:,.0f} a year more by {year}{shared}"
    else:
        spent = usd(float(plan["spending"].sum()))
        opening = f"By buying {_BOUGHT[aim]}, for {spent} a year more by {year}"
    lives = plan["total_deaths_averted"].sel(who="all").values[-1]
    in_all = plan["horizon_deaths_averted"].sel(who="all").values
    cost = (
        f"It would cost {_dollars(plan['total_cost'].values[-1])} more in {year}, and "
        f"{_dollars(plan['horizon_cost'].values)} in all: {usd(float(plan['cost_per_life']))} a "
        "life."
    )
    kept = "Nothing that people get today is withdrawn."
    sentences = [
        *([_how_near(plan)] if aim == "targets" else []),
        f"{opening}, {subject(plan)} could save {_lives(lives, ' lives')} in {year}, and "
        f"{_lives(in_all)} over {span(plan)}.",
        " ".join([*_who_is_saved(plan), cost, kept]) if in_full else cost,
        *_money(plan),
    ]
    if plan.attrs["is_high_income"]:
        sentences.append(
            "Do not rely on this where income is high: the effects and prices are of poorer places."
        )
    return sentences


def _why_no_more(plan: xr.Dataset) -> str:
    if (stop := stop_of(plan)) in _STOPS:
        return _STOPS[stop]
    if stop == "small":
        cheapest = plan["league_ratio"].min("location").to_series().idxmin()
        return (
            "The budget is too small. The best buy would be "
            f"“{plan['title'].sel(intervention=cheapest).item()}”."
        )
    if plan.sizes["location"] > 1:
        return "Every other step costs more per DALY than its place's threshold."
    here = plan.isel(location=0)
    at = np.nanargmin(here["league_rank"].where(here["step_share"] < 1).values)
    return (
        f"The next step, “{here['title'].values[at]}”, costs "
        f"{usd(here['league_daly_ratio'].values[at])} per DALY, which is above the threshold of "
        f"{usd(float(here['threshold']))}."
    )


def _money(plan: xr.Dataset) -> list[str]:
    sentences, budget = [], plan.attrs["budget"]
    if plan["unspent"] > 0:
        sentences.append(
            f"{usd(float(plan['unspent']))} of the budget is left. {_why_no_more(plan)}"
        )
    elif math.isnan(budget) and not plan.attrs["reach_targets"]:
        sentences.append(_why_no_more(plan))
    is_past = (plan["step_share"] > 0) & (plan["league_daly_ratio"] > plan["own_threshold"])
    if past := float(plan["step_cost"].where(is_past).sum()):
        lives = headcount(float(plan["step_deaths_averted"].where(is_past).sum()))
        sentences.append(
            f"{usd(past)} a year, which saves {lives} of those lives, goes on steps that cost "
            "more per DALY than the health system there spends in other ways."
        )
    costs = plan["total_cost"].sel(statistic="best_estimate").to_series()
    if len(over := costs[costs > np.nextafter(budget, math.inf) + 1]):
        years = with_and(f"{year} ({usd(cost)})" for year, cost in over.items())
        cause = "Start-up costs take" if plan.attrs["has_start_up"] else "More births take"
        sentences.append(f"{cause} the cost over the budget in {years}.")
    sentences += restrictions(plan)
    if plan.attrs["floor"] and plan.sizes["location"] > 1:
        lost = headcount(max(0.0, float(plan["floor_deaths"])))
        sentences.append(f"The guarantee costs {lost} lives a year.")
    return [" ".join(sentences)] if sentences else []


def order_notes(steps: xr.Dataset) -> list[str]:
    """What may puzzle a reader of these steps, which are in the order bought."""
    names, parents = steps["intervention"].values, steps["within"].values
    notes = {
        "A step that widens the reach of those above it pays for the extra care.": any(
            name in parents[:at] for at, name in enumerate(names)
        ),
        "A step can be cheaper than one above it by building on it.": (
            np.diff(steps["league_ratio"].values) < 0
        ).any(),
    }
    return [note for note, applies in notes.items() if applies]


def _limits(plan: xr.Dataset) -> str:
    narrowed = ", and only what it may buy" if plan.attrs["only"] or plan.attrs["without"] else ""
    return f"coverage rising by at most {100 * plan.attrs['pace']:g} points a year{narrowed}"


def buying_all(plan: xr.Dataset) -> str:
    """How the scenario `everything` differs from the most that a plan can do."""
    return (
        "“Buying all” takes every intervention to its ceiling, however fast. A plan has "
        f"{_limits(plan)}."
    )


def _how_near(plan: xr.Dataset) -> str:
    rates, year = plan["rate_in_target_year"].sel(scenario="plan"), plan.attrs["target_year"]
    if not (is_missed := rates > plan["target"]).any():
        given = plan["measure_title"].values[plan["target"].notnull().values]
        if len(given) == plan.sizes["measure"]:
            return f"Every target can be met by {year}."
        named = "target" if len(given) == 1 else "targets"
        return f"The {named} for {with_and(map(str.lower, given))} can be met by {year}."
    at_ceiling = plan["rate_in_target_year"].sel(scenario="everything") <= plan["target"]
    faster = (
        f" That is with {_limits(plan)}; without such limits, more could be met."
        if (is_missed & at_ceiling).any()
        else ""
    )
    if plan.sizes["location"] > 1:
        places = plan["place"].values[is_missed.any("measure").values]
        return (
            f"Not every target can be met by {year} in {counted(len(places), 'place')}: "
            f"{listing(places, most=4)}.{faster}"
        )
    nearest = [
        f"{each['measure_title'].item().lower()} falls to {numbers.rounded(float(each))}, against "
        f"{float(plan['target'].sel(measure=each['measure'])):g}"
        for each in rates[0][is_missed[0].values]
    ]
    return f"Not every target can be met by {year}. At best, {'; '.join(nearest)}.{faster}"


def _titles(plan: xr.Dataset, at: NDArray[np.intp]) -> str:
    titles = [f"“{each}”" for each in plan["title"].values[at]]
    rest = [counted(len(titles[_MOST_NAMED:]), "other")] if len(titles) > _MOST_NAMED else []
    return with_and([*titles[:_MOST_NAMED], *rest])


def how_sure(plan: xr.Dataset) -> list[str]:
    """What rests on opinion, and what the plan saves on the cautious reading."""
    if not plan["step_share"].any():
        return []
    sentences = [
        f"These figures take the {plan.attrs['evidence']} reading of the evidence, and "
        f"{float(plan['opinion_share']):.0%} of the lives rest on expert opinion."
    ]
    if plan.attrs["evidence"] != CAUTIOUS:
        lives = plan["cautious_deaths_averted"].values[-1]
        in_all = plan["cautious_horizon_deaths_averted"].values
        sentences.append(
            f"On the cautious reading, the same plan saves {_lives(lives)} in "
            f"{int(plan['year'][-1])}, and {_lives(in_all)} in all."
        )
    return [" ".join(sentences)]


def cautious_plan(plan: xr.Dataset) -> list[str]:
    """What a plan made on the cautious reading would buy instead."""
    if plan.attrs["evidence"] == CAUTIOUS or not plan["step_share"].any():
        return []
    shift = plan["cautious_shift"].values
    order = np.argsort(np.abs(shift))[::-1]
    changes = [
        f"{verb} on {_titles(plan, at)}"
        for verb, at in (("less", order[shift[order] < 0]), ("more", order[shift[order] > 0]))
        if len(at)
    ]
    if not changes:
        return ["A plan made on that reading would buy the same."]
    saves = headcount(float(plan["cautious_plan_deaths_averted"]))
    return [
        f"A plan made on that reading would spend {', and '.join(changes)}; it saves {saves} in "
        f"{int(plan['year'][-1])}, for {usd(float(plan['cautious_step_cost'].sum()))}."
    ]


TO_CHECK = "Check these first: of the assumed figures, they move this plan most."


def to_check(plan: xr.Dataset) -> list[str]:
    """A heading, and a sentence for each figure that moves the plan most; or nothing."""
    found = []
    for each in (plan.isel(check=at) for at in range(plan.sizes["check"])):
        value, lower, upper = map(numbers.rounded, each["doubt_range"].values, (3, 2, 2))
        lives = [headcount(e) for e in each["doubt_deaths_averted"].values[1:]]
        costs = [numbers.in_words(e) for e in each["doubt_spending"].values[1:]]
        effects = [f"save {' or '.join(lives)} lives a year"] if len(set(lives)) > 1 else []
        effects += [f"cost USD {' or '.join(costs)}"] if len(set(costs)) > 1 else []
        effect = f"the plan's steps {with_and(effects)}" if effects else "the plan barely changes"
        sentence = f"{each['doubt'].item()}: {value}. At {lower} or {upper}, {effect}."
        if not each["doubt_is_assumed"]:
            sentence += " This one is from data, but matters as much."
        found.append(sentence)
    return [TO_CHECK, *found] if found else []
