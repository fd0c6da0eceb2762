"""The figures of a plan's brief, as plain JSON. The planner makes the same in a browser.

All are of the places together, and against today's coverage. Lives are deaths averted, so harm is
negative. An estimate is a list of the best one and its interval. Unless a figure is by year, it is
of the last year, at central values.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from sweep.inputs.places.place import Place
from sweep.inputs.portfolio import tables
from sweep.interventions.portfolio import BASE_YEAR, built_in_rows
from sweep.models.interface import Array

Json = dict[str, Any]


def _or_none(value: Any) -> float | None:
    return None if math.isnan(value) else float(value)


def aim_of(plan: xr.Dataset) -> str:
    """What it was chosen for: a `budget`, the `targets`, what is `worth` buying, or `all`.

    A scenario that was not chosen is `given`.
    """
    if not plan.attrs["is_chosen"]:
        return "given"
    if not math.isnan(plan.attrs["budget"]):
        return "budget"
    if plan.attrs["reach_targets"]:
        return "targets"
    return "worth" if np.isfinite(plan["threshold"]).all() else "all"


def stop_of(plan: xr.Dataset) -> str:
    """Why a plan buys no more.

    Its targets are `met`, every step is `useless`, all are at their `ceiling`, the budget is too
    `small`, or the rest are past the `threshold`.
    """
    in_league = plan["league_rank"].notnull()
    is_missed = plan["rate_in_target_year"].sel(scenario="plan") > plan["target"]
    if plan.attrs["reach_targets"] and not is_missed.any():
        return "met"
    if not in_league.any():
        return "useless"
    # To reach the targets, a last step is cut back to what it can still do for one.
    has_no_limit = plan.attrs["reach_targets"] and np.isinf(plan["threshold"]).all()
    if has_no_limit or not (in_league & (plan["step_share"] < 1)).any():
        return "ceiling"
    if plan["unspent"] == 0 and (plan["league_daly_ratio"] <= plan["threshold"]).any():
        return "small"
    return "threshold"


def steps_together(plan: xr.Dataset) -> list[Json]:
    """One place's steps in the order bought; or those of several added up, dearest first."""
    births, people = plan["live_births"].values[:, -1], plan.attrs["counted"].split("+")
    is_moved, cost = plan["step_share"].values > 0, plan["step_cost"].values
    by_who = plan["step_deaths_averted_by_who"].sel(who=people).values.sum(axis=0)
    now, then = plan["coverage_today"].values, plan["coverage"].values[:, -1]
    lives, is_assumed = plan["step_deaths_averted"].values, plan["today_grade"].values == "assumed"
    order = plan["league_rank"].values[0] if len(cost) == 1 else -np.abs(cost.sum(axis=0))
    steps = []
    for at in (each for each in order.argsort(kind="stable") if is_moved[:, each].any()):
        weights = births * is_moved[:, at] / births[is_moved[:, at]].sum()
        steps.append(
            {
                "title": plan["title"].values[at],
                "places": int(is_moved[:, at].sum()),
                "now": float(weights @ now[:, at]),
                "then": float(weights @ then[:, at]),
                "cost": float(cost[:, at].sum()),
                "lives": float(lives[:, at].sum()),
                "byWho": by_who[at].tolist(),
                "evidence": plan["evidence"].values[np.abs(lives[:, at]).argmax(), at],
                "isAssumed": bool(is_assumed[is_moved[:, at], at].mean() > 0.5),
                "isOwn": plan["intervention"].values[at] not in built_in_rows(),
            }
        )
    return steps


def _history(series: Sequence[dict[int, float]], weights: Array) -> list[list[float]]:
    """The mean of the places' rates, in each year that any has a figure and all have begun."""
    first, last = max(map(min, series)), min(map(max, series))
    years = sorted({year for each in series for year in each if first <= year <= last})
    rates = weights @ [np.interp(years, list(each), list(each.values())) for each in series]
    return [[year, rate] for year, rate in zip(years, rates.tolist(), strict=True)]


def _rates(plan: xr.Dataset, places: Sequence[Place]) -> list[Json]:
    years, births = plan["year"].values, plan["live_births"].values
    weights = births / births.sum(axis=0)
    in_target_year = weights[:, np.abs(years - plan.attrs["target_year"]).argmin()]
    series = [tables.series(each.country) for each in places if each.country]
    found = []
    for name in plan["measure"].values:
        one = plan[["rate", "rate_today", "total_rate", "rate_in_target_year", "trend_year"]]
        one, target = one.sel(measure=name), plan["target"].sel(measure=name).item()
        without, planned = (one["rate"].sel(scenario=k).values for k in ("baseline", "plan"))
        reached = one["rate_in_target_year"].sel(scenario="plan").values
        found.append(
            {
                "measure": name,
                "history": _history([each[name].by_year for each in series], weights[:, 0]),
                "today": [BASE_YEAR, float(weights[:, 0] @ one["rate_today"].values)],
                "baseline": (weights * without).sum(axis=0).tolist(),
                "plan": one["total_rate"].values.tolist(),
                "target": _or_none(target),
                "inTargetYear": float(in_target_year @ reached),
                "trendYear": _or_none(one["trend_year"].item()) if len(places) == 1 else None,
                "placesMet": int((planned[:, -1] <= target).sum()),
            }
        )
    return found


def _places(plan: xr.Dataset, places: Sequence[Place]) -> list[Json]:
    is_moved, titles = plan["step_share"].values > 0, plan["title"].values
    dearest = np.where(is_moved, np.abs(plan["step_cost"].values), -1).argmax(axis=1)
    columns = {
        "title": [each.title for each in places],
        "iso3": [e.country.iso3 if e.country and not e.is_district else "" for e in places],
        "births": plan["live_births"].values[:, -1].tolist(),
        "cost": plan["spending"].values.tolist(),
        "lives": plan["step_deaths_averted"].values.sum(axis=1).tolist(),
        "deaths": plan["baseline_deaths"].sel(who="all").values.tolist(),
        "buys": np.where(is_moved.any(axis=1), titles[dearest], "").tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _gap(plan: xr.Dataset) -> list[Json] | None:
    """Each rate in the poorest fifth and the richest, without the plan and with it."""
    if plan["rate_by_wealth"].isnull().any():
        return None
    rates = plan["rate_by_wealth"].sel(scenario=["baseline", "plan"])
    by_measure = rates.transpose("measure", "wealth", "scenario").values.tolist()
    return [
        {"measure": name, "poorest": poorest, "richest": richest}
        for name, (poorest, richest) in zip(plan["measure"].values, by_measure, strict=True)
    ]


def assumed_figures(plan: xr.Dataset) -> list[str]:
    """The assumed figures to check first, each with its value."""
    words, values = plan.attrs["doubts_in_short"].split("\n"), plan["doubt_range"].values[:, 0]
    return [
        f"{words[at]}: now {float(f'{values[at]:.3g}'):,.9g}"
        for at in np.flatnonzero(plan["doubt_is_assumed"].values)
    ]


def brief_figures(plan: xr.Dataset, places: Sequence[Place]) -> Json:
    """All but its `choices` and `links`, which are words."""
    people, aim = plan.attrs["counted"].split("+"), aim_of(plan)
    lives = plan["total_deaths_averted"].isel(year=-1)
    deaths = plan["baseline_deaths"].sum("location")
    wholes = {each.country.name if each.country and each.is_district else "" for each in places}
    return {
        "years": plan["year"].values.tolist(),
        "aim": aim,
        "budget": _or_none(plan.attrs["budget"]),
        "unspent": _or_none(plan["unspent"].item()) or 0,
        "stop": "" if aim == "given" else stop_of(plan),
        "reading": plan.attrs["evidence"],
        "isHighIncome": bool(plan.attrs["is_high_income"]),
        "isDeclining": plan.attrs["background_decline"] != "none",
        "draws": plan.attrs["draws"],
        "targetYear": plan.attrs["target_year"],
        # Only if every place is a part of it.
        "country": wholes.pop() if len(wholes) == 1 else "",
        "lives": {
            "last": lives.sel(who="all").values.tolist(),
            "total": plan["horizon_deaths_averted"].sel(who="all").values.tolist(),
        },
        "cautiousLives": {
            "last": plan["cautious_deaths_averted"].values[-1].tolist(),
            "total": plan["cautious_horizon_deaths_averted"].values.tolist(),
        },
        # These two have any start-up, and the steps' and places' costs do not.
        "totalCost": plan["horizon_cost"].values.tolist(),
        "costs": plan["total_cost"].values.tolist(),
        "people": [
            {"who": k, "lives": float(lives.sel(who=k)[0]), "deaths": float(deaths.sel(who=k))}
            for k in people
        ],
        "steps": steps_together(plan),
        "opinionShare": _or_none(plan["opinion_share"].item()),
        "rates": _rates(plan, places),
        "doubts": assumed_figures(plan),
        "places": _places(plan, places),
        "gap": _gap(plan),
    }
