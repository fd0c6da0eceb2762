"""A plan as labelled arrays: what `sweep.plan` returns, and all that is shown of it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from kernels.portfolio import formula
from kernels.portfolio.credit import credits
from sweep.analysis.caveats import in_full
from sweep.analysis.economics.dominance import cost_per_effect
from sweep.inputs.dimensions import label_array
from sweep.inputs.places.locations import HIGH_INCOME
from sweep.inputs.portfolio.assemble import Stated
from sweep.inputs.portfolio.declarations import LEVER
from sweep.interventions.portfolio import CAUSE_LABELS, CAUSES, EVIDENCE, Rows
from sweep.models.interface import Array, Caveat
from sweep.models.portfolio.outputs import MEASURES
from sweep.models.scenarios import BASELINE
from sweep.planning import targets, wealth
from sweep.planning.assumptions import Doubt
from sweep.planning.draws import PLAN, Drawn, Gains, gains, with_all
from sweep.planning.league import Figures, Leagues
from sweep.planning.proposal import EVERYTHING, Proposal
from sweep.planning.remedies import Described, described
from sweep.planning.settings import name_among
from sweep.store.results import Results

Variables = dict[str, tuple[Any, ...]]
STATISTICS = ("best_estimate", "lower", "upper")
_STEP = ("location", "intervention")
# The name, meaning and units of each variable. docs/reference.md lists them.
VARIABLES = {
    "deaths_averted": ("Deaths averted; `all` is everybody who is counted", "deaths"),
    "cost": ("Cost on top of today's coverage, with any start-up", "USD"),
    "total_deaths_averted": ("Deaths averted in all the places", "deaths"),
    "total_cost": ("Extra cost in all the places", "USD"),
    "horizon_deaths_averted": ("Deaths averted in all the places and years", "deaths"),
    "horizon_cost": ("Extra cost in all the places and years", "USD"),
    "cost_per_life": ("The horizon's cost over its deaths averted", "USD"),
    "spending": ("Extra running cost in the last year, which is what the budget pays for", "USD"),
    "unspent": ("The budget that is left", "USD"),
    "floor_deaths": ("Deaths in the last year that the floor fails to avert", "deaths"),
    "threshold": ("The dearest DALY that is bought; infinite if there is no limit", "USD"),
    "own_threshold": ("The threshold of `chance_worth_buying`: yours, or else the place's", "USD"),
    "coverage": ("The share of those in need who get it", "proportion"),
    "coverage_today": ("That share today", "proportion"),
    "today_grade": ("Whether today's coverage is published, derived, assumed or your own", ""),
    "evidence": ("The kind of evidence behind most of the deaths that the step averts", ""),
    "league_rank": ("The step's place in the league, from 1; blank if it is in none", "1"),
    "league_cost": (
        "The whole step's running cost in the last year, on top of those before",
        "USD",
    ),
    "league_deaths_averted": ("The deaths that it averts in that year", "deaths"),
    "league_ratio": ("Its cost, with any start-up, per DALY or death averted", "USD"),
    "league_daly_ratio": ("Its cost per DALY, pooled with any step that it makes cheaper", "USD"),
    "chance_worth_buying": ("The share of draws in which those steps are worth it", "proportion"),
    "step_share": ("How much of the step the plan takes", "proportion"),
    "step_cost": ("The running cost of that much, in the last year", "USD"),
    "step_deaths_averted": ("The deaths that it averts in that year", "deaths"),
    "step_deaths_averted_by_who": ("Those deaths, by whose they are", "deaths"),
    "live_births": ("Live births without the plan", "per year"),
    "baseline_deaths": ("Deaths in the last year without the plan", "deaths"),
    "opinion_share": ("The share of the deaths averted that rests on opinion", "proportion"),
    "cautious_deaths_averted": ("The total averted, on the cautious reading", "deaths"),
    "cautious_horizon_deaths_averted": ("The same over all the years", "deaths"),
    "cautious_step_cost": ("`step_cost` of the plan that the cautious reading would choose", "USD"),
    "cautious_shift": ("How much more that plan spends in all; 0 if under 1% of this one", "USD"),
    "cautious_plan_deaths_averted": ("What that plan averts in the last year, on it", "deaths"),
    "target": ("The highest rate that meets the target", "as the measure"),
    "rate": ("A death rate", "as the measure"),
    "total_rate": (
        "The plan's, over all the places by their births. The interval is of its effect alone",
        "as the measure",
    ),
    "rate_today": ("That rate today", "as the measure"),
    "rate_in_target_year": ("That rate in the targets' year", "as the measure"),
    "rate_by_wealth": (
        "That rate in the last year, in the poorest and the richest fifth; blank without them",
        "as the measure",
    ),
    "wealth_gap": ("The poorest fifth's less the richest's", "as the measure"),
    "trend_year": ("When the recent trend would meet the target; blank if not by 2100", "year"),
    "doubt": ("A figure to check first, in words", ""),
    "doubt_is_assumed": ("Whether it is assumed; if not, it is a price from data", ""),
    "doubt_setting": ("The flag, or the row of a table, that sets it", ""),
    "doubt_range": ("Its value and range", "as the figure"),
    "doubt_deaths_averted": (
        "What the plan's steps avert in the last year at each of those",
        "deaths",
    ),
    "doubt_spending": ("What they cost in that year", "USD"),
}


def _steps(found: Leagues, shares: Array) -> Figures:
    """Each step's own figures by [place, intervention], when it is taken to these shares."""
    so_far = found.valuer.gains(found.valuer.levers(found.so_far(shares)))
    return Figures(*(np.nan_to_num(found.by_intervention(np.diff(each))) for each in so_far))


def _by_who(proposal: Proposal) -> Variables:
    found, valuer = proposal.leagues, proposal.leagues.valuer
    deaths = valuer.outcome(valuer.levers(found.so_far(proposal.decision.shares))).deaths
    so_far = with_all(formula.by_group(valuer.projection.wiring, deaths), proposal.settings)
    steps = [
        found.by_intervention(each[:, :-1] - each[:, 1:]) for each in so_far.transpose(2, 0, 1)
    ]
    return {
        "step_deaths_averted_by_who": ((*_STEP, "who"), np.nan_to_num(np.stack(steps, axis=-1))),
        "baseline_deaths": (("location", "who"), so_far[:, 0]),
        "live_births": (("location", "year"), proposal.central["projected_births"]),
    }


def _league(proposal: Proposal, chances: list[Array]) -> Variables:
    found, shares = proposal.leagues, proposal.decision.shares
    whole = Figures(*(found.by_intervention(np.diff(each)) for each in found.figures))
    taken = _steps(found, shares)

    def of_steps(by_place: list[Array]) -> Array:
        longest = max(map(len, found.orders))
        padded = [np.pad(e, (0, longest - len(e)), constant_values=np.nan) for e in by_place]
        return found.by_intervention(np.array(padded))

    pooled = [found.curve(at, in_dalys=True).pooled_ratios() for at in range(len(shares))]
    spending = taken.running_usd.sum(axis=1)
    budget = proposal.settings.budget
    # Levers are rounded down, so a budget that binds can leave a few cents.
    binds = (shares[found.rank < np.array(proposal.decision.worth)[:, None]] < 1).any()
    unspent = math.nan if budget is None else 0.0 if binds else max(0.0, budget - spending.sum())
    return {
        "league_rank": (_STEP, np.where(np.isinf(found.rank), np.nan, found.rank + 1)),
        "league_cost": (_STEP, whole.running_usd),
        "league_deaths_averted": (_STEP, whole.deaths),
        "league_ratio": (_STEP, cost_per_effect(whole.usd, found.valuer.effect(whole))),
        "league_daly_ratio": (_STEP, of_steps(pooled)),
        "chance_worth_buying": (_STEP, of_steps(chances)),
        "step_share": (_STEP, shares),
        "step_cost": (_STEP, taken.running_usd),
        "step_deaths_averted": (_STEP, taken.deaths),
        "spending": ("location", spending),
        "unspent": ((), unspent),
        "floor_deaths": ((), proposal.floor_deaths),
        "threshold": ("location", proposal.thresholds),
        "own_threshold": ("location", proposal.own_thresholds),
    }


def _with_ends(best: Array, ends: Array) -> Array:
    return np.concatenate([np.asarray(best)[..., None], ends], axis=-1)


def _interval(by_draw: Array) -> Array:
    """[..., end]: the 95% interval of values by [draw, ...]."""
    return np.moveaxis(np.quantile(by_draw, (0.025, 0.975), axis=0), 0, -1)


def _totals(by_place: Array, by_draw: Array) -> tuple[Array, Array]:
    """All the places' amount by [year, ..., statistic], and its sum over the years.

    The best estimates are by [place, year, ...], and the places' sum by [draw, year, ...].
    """
    best = by_place.sum(axis=0)
    in_all_years = _with_ends(best.sum(axis=0), _interval(by_draw.sum(axis=1)))
    return _with_ends(best, _interval(by_draw)), in_all_years


def _amounts(proposal: Proposal, drawn: Drawn) -> Variables:
    settings, model = proposal.settings, proposal.model
    best, rates = gains(model, proposal.central, proposal.levers_by_year)
    best = Gains(best.usd, *(with_all(each, settings) for each in best[1:]))
    local = Gains(*map(_with_ends, best, map(np.array, zip(*drawn.intervals, strict=True))))
    cost_by_year, cost = _totals(best.usd, drawn.total.usd)
    lives_by_year, lives = _totals(best.deaths, drawn.total.deaths)
    cautious_by_year, cautious = _totals(best.cautious_deaths, drawn.total.cautious_deaths)
    without, planned = rates.sum(axis=1) / proposal.central["projected_births"].sum(axis=0)[:, None]
    band = without[..., None] * _interval(drawn.rate_ratios)
    return {
        "total_rate": (("year", "measure", "statistic"), _with_ends(planned, band)),
        "deaths_averted": (("location", "year", "who", "statistic"), local.deaths),
        "cost": (("location", "year", "statistic"), local.usd),
        "total_deaths_averted": (("year", "who", "statistic"), lives_by_year),
        "total_cost": (("year", "statistic"), cost_by_year),
        "horizon_deaths_averted": (("who", "statistic"), lives),
        "horizon_cost": ("statistic", cost),
        "cost_per_life": ((), cost_per_effect(cost[0], lives[-1, 0])),
        "cautious_deaths_averted": (("year", "statistic"), cautious_by_year[:, -1]),
        "cautious_horizon_deaths_averted": ("statistic", cautious[-1]),
    }


def _evidence(proposal: Proposal, step_cost: Array) -> Variables:
    valuer = proposal.leagues.valuer
    projection, last = valuer.projection, proposal.decision.levers[:, None]
    counted = [int(label.startswith(tuple(proposal.settings.people))) for label in CAUSE_LABELS]
    kinds = [EVIDENCE.index(each.evidence) for each in projection.arrays.effects]
    levers = np.concatenate([last, valuer.top], axis=1)
    lines, _ = credits(
        projection.wiring, projection.in_year(-1), projection.today, levers, counted, kinds
    )
    # By [place, evidence, intervention]: in the plan, and with every step.
    planned, whole = np.moveaxis(lines[:, :, 1], 1, 0)
    # The last kinds are missing if no effect has them.
    by_kind = np.pad(planned.sum(axis=(0, 2)), (0, len(EVIDENCE) - planned.shape[1]))
    behind = np.where(planned.any(axis=1, keepdims=True), planned, whole)
    names = np.where(behind.any(axis=1), np.array(EVIDENCE, object)[behind.argmax(axis=1)], "")
    cautious = _steps(proposal.cautious_leagues, proposal.cautious_decision.shares)
    shift = (cautious.running_usd - step_cost).sum(axis=0)
    return {
        "cautious_shift": ("intervention", shift * (np.abs(shift) > 0.01 * step_cost.sum())),
        "evidence": (_STEP, names),
        "today_grade": (_STEP, np.array(list(map(_grades, proposal.stated)), object)),
        "opinion_share": ((), by_kind[EVIDENCE.index("opinion")] / (by_kind.sum() or math.nan)),
        "cautious_step_cost": (_STEP, cautious.running_usd),
        "cautious_plan_deaths_averted": ((), cautious.deaths.sum()),
    }


def _grades(stated: Stated) -> list[str]:
    return [each.grade if each.is_built_in else "your own" for each in stated.figures[LEVER]]


def _over_years(proposal: Proposal) -> Variables:
    projection, goals = proposal.leagues.valuer.projection, proposal.goals
    last = [projection.today, proposal.decision.levers[:, None], projection.ceiling]
    levers, years = np.concatenate(last, axis=1), proposal.model.design.years
    by_year = np.stack(
        [targets.rates_in(projection, levers, each, targets.RATES) for each in years], -1
    )
    in_target_year = targets.rates_in(projection, levers, proposal.target_year, targets.RATES)
    # A scenario that a user wrote need not move in straight lines.
    planned = proposal.model.projection(proposal.central).outcome(proposal.levers_by_year)
    by_year[:, 1] = targets.rates(projection.wiring, planned, targets.RATES).swapaxes(1, 2)
    if proposal.target_year in years:
        in_target_year = by_year[..., years.index(proposal.target_year)]
    wanted = np.array([goals.get(name, np.nan) for name in targets.RATES])
    by_scenario = ("location", "scenario", "measure")
    births = proposal.central["projected_births"][:, -1]
    by_wealth = wealth.rates_by_wealth(proposal.places, by_year[..., -1], births)
    return {
        "rate_by_wealth": (("wealth", *by_scenario[1:]), by_wealth),
        "wealth_gap": (by_scenario[1:], by_wealth[0] - by_wealth[1]),
        "coverage": (("location", "year", "intervention"), planned.coverage),
        "coverage_today": (_STEP, formula.coverage(projection.wiring, projection.today[:, 0])),
        "target": ("measure", wanted),
        "rate": ((*by_scenario, "year"), by_year),
        "rate_today": (("location", "measure"), targets.rates_today(projection)),
        "rate_in_target_year": (by_scenario, in_target_year),
        "trend_year": (
            ("location", "measure"),
            targets.trend_years(projection, dict(zip(targets.RATES, wanted, strict=True))),
        ),
    }


def _doubts(
    doubts: list[Doubt], words: list[Described], deaths: float, spending: float
) -> Variables:
    changes = np.array([np.vstack([np.zeros(3), each.changes]) for each in doubts]).reshape(
        -1, 3, 3
    )
    dims = ("check", "statistic")
    return {
        "doubt": ("check", np.array([each.in_full for each in words], object)),
        "doubt_is_assumed": ("check", np.array([each.is_assumed for each in doubts], bool)),
        "doubt_setting": ("check", np.array([each.setting for each in words], object)),
        "doubt_range": (dims, np.reshape([each.figure for each in doubts], (-1, 3))),
        "doubt_deaths_averted": (dims, deaths + changes[..., 0]),
        "doubt_spending": (dims, spending + changes[..., 1]),
    }


def _titles(names: Sequence[str], rows: Rows) -> str:
    known = (name_among(rows, each) for each in names)
    return "\n".join(rows[k].title if k in rows else f"the {k} stage" for k in known)


def as_dataset(
    proposal: Proposal, results: Results, drawn: Drawn, of_costs: Sequence[Caveat]
) -> xr.Dataset:
    """The plan, with a title for each place, intervention and measure."""
    found = _amounts(proposal, drawn) | _league(proposal, drawn.chances)
    found |= _evidence(proposal, found["step_cost"][1]) | _over_years(proposal) | _by_who(proposal)
    doubts = proposal.doubts
    words = [described(proposal, each) for each in doubts]
    found |= _doubts(
        doubts, words, found["step_deaths_averted"][1].sum(), found["spending"][1].sum()
    )
    variables = {
        name: (*found[name], {"long_name": meaning, "units": units})
        for name, (meaning, units) in VARIABLES.items()
    }
    rows, places, settings = proposal.model.design.rows, proposal.places, proposal.settings
    labels: dict[str, Any] = {
        "location": [each.label for each in places],
        "year": proposal.model.design.years,
        "intervention": list(rows),
        "who": [*CAUSES, "all"],
        "scenario": [BASELINE, PLAN, EVERYTHING],
        "measure": list(targets.RATES),
        "statistic": STATISTICS,
        "wealth": wealth.ENDS,
    }
    titles: dict[str, tuple[str, list[str]]] = {
        "place": ("location", [each.title for each in places]),
        "title": ("intervention", [each.title for each in rows.values()]),
        "stage": ("intervention", [each.stage for each in rows.values()]),
        "within": ("intervention", [each.within or "" for each in rows.values()]),
        "among": ("intervention", [each.among for each in rows.values()]),
        "measure_title": ("measure", [MEASURES[name].long_name for name in targets.RATES]),
        "measure_units": ("measure", [MEASURES[name].units for name in targets.RATES]),
    }
    coords: dict[str, Any] = {dim: label_array(each) for dim, each in labels.items()}
    coords |= {name: (dim, label_array(each)) for name, (dim, each) in titles.items()}
    said = {
        "budget": math.nan if settings.budget is None else settings.budget,
        "objective": settings.economics.objective,
        "counted": "+".join(settings.people),
        "discount_rate": settings.economics.discount_rate,
        "pace": settings.pace,
        "only": _titles(settings.only, rows),
        "without": _titles(settings.without, rows),
        "floor": settings.floor,
        "reach_targets": int(settings.reach_targets),
        "target_year": proposal.target_year,
        "evidence": proposal.model.options.evidence,
        "background_decline": proposal.model.options.background_decline,
        "unpriced": "\n".join(proposal.unpriced),
        "doubts_in_short": "\n".join(each.in_short for each in words),
        "is_high_income": int(
            all(e.country and e.country.group("income") == HIGH_INCOME for e in places)
        ),
        "has_start_up": int(any(each.start_up_usd for each in rows.values())),
        "draws": len(results.config.draws),
        "notes": "\n".join([*in_full(results), *(each.in_full for each in of_costs)]),
    }
    return xr.Dataset(variables, coords, said | proposal.said)
