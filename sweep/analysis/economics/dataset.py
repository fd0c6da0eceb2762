"""Cost-effectiveness. Ratios are of means over the draws."""

import math
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis import measures, precision
from sweep.analysis.economics import dominance as decisions
from sweep.analysis.economics import league
from sweep.analysis.economics import mix as budget
from sweep.analysis.economics.ledger import DELIVERY, UNSTUNTED, Ledger, ledger
from sweep.analysis.economics.settings import WILLINGNESS_TO_PAY, Settings
from sweep.analysis.economics.threshold import threshold_of
from sweep.analysis.summary import limits
from sweep.inputs.dimensions import label_array
from sweep.inputs.explain.notes import cautions
from sweep.models.interface import CHILD_SCENARIO, Array
from sweep.store.results import Results

# The status of a scenario that adds a service without a price.
UNPRICED = "unpriced"


def economics(results: Results, settings: Settings) -> xr.Dataset:
    """By location, perspective and scenario. Differences are against `versus` in the attributes.

    With children, `scenario` has each of `Results.options`.
    """
    locations = results.config.locations
    parts = list(results.by_location(partial(_with_any_league, settings)).values())
    whole = xr.concat(parts, "location").assign_coords(location=label_array(locations))
    notes = [
        *cost_notes(results, settings),
        *limits(results),
        *precision.warnings(results.config, {}),
    ]
    return whole.assign_attrs(notes="\n".join(notes))


def _with_any_league(settings: Settings, results: Results, location: str) -> xr.Dataset:
    found = of_location(results, location, ledger(results, location), settings)
    if not results.model.steps:
        return found
    return found.merge(league.variables(results, location, settings), combine_attrs="override")


def by_child_scenario(results: Results, found: xr.Dataset) -> xr.Dataset:
    """With the options parted into two dimensions, if there are children."""
    if not (children := list(results.model.child_scenarios)):
        return found
    parted = found.drop_vars("scenario").coarsen(scenario=len(children))
    labels = {"scenario": list(results.config.scenarios), CHILD_SCENARIO: children}
    return (
        parted.construct(scenario=("antenatal", CHILD_SCENARIO), keep_attrs=True)
        .rename(antenatal="scenario")
        .assign_coords({dim: label_array(each) for dim, each in labels.items()})
    )


def cost_notes(results: Results, settings: Settings) -> list[str]:
    """What to say beside any cost."""
    model = results.model
    used = [e.unit_cost for e in model.interventions if e.name not in settings.unit_costs]
    scope = model.cost_scope
    lacks_delivery = "delivery_cost" in {*model.needs().names} - {*results.parameters}
    if lacks_delivery and DELIVERY not in settings.unit_costs:
        scope += " The cost of delivering a supplement is left out; the dataset un has it."
    unusual = (
        "A stillbirth counts as a whole life lost: about 90 years, or 31 if discounted at 3%. "
        "DALYs do not conventionally count stillbirths."
    )
    counted = "stillbirths" in (settings.count or model.burdens) and settings.objective != UNSTUNTED
    held = (name for name in used if name in results.parameters)
    return [*cautions(results.parameters, held), scope, *([unusual] if counted else [])]


def of_location(results: Results, location: str, book: Ledger, settings: Settings) -> xr.Dataset:
    """One location's part of `economics`, without any league table."""
    options, model = list(results.options), results.model
    perspectives = settings.perspectives(book)
    costs = book.cost(settings.unit_costs, settings.discount_rate)
    versus = options.index("baseline") if "baseline" in options else int(costs.mean(0).argmin())
    extra = measures.difference(costs, costs[:, [versus]])
    priced = np.array([not each for each in book.unpriced(settings.unit_costs, versus)])
    willingness = np.unique(settings.willingness_to_pay or WILLINGNESS_TO_PAY[settings.objective])
    budgets = [] if model.steps else np.unique(settings.budgets).astype(float).tolist()
    most = threshold_of(results, location, settings)

    def of_all(values: Any, otherwise: Any = np.nan) -> Any:
        """From the priced options alone."""
        spread = np.full(
            (*np.shape(values)[:-1], len(options)), otherwise, np.asarray(values).dtype
        )
        spread[..., priced] = values
        return spread

    parts, verdicts = [], []
    for people in perspectives.values():
        burdens = book.burden(people, settings.objective, settings.discount_rate)
        averted = measures.difference(burdens[:, [versus]], burdens)
        ranked = costs[:, priced], averted[:, priced]
        status, icer = decisions.dominance(ranked[0].mean(axis=0), -burdens.mean(axis=0)[priced])
        chance, evpi = decisions.acceptability(*ranked, willingness)
        variables = {
            "burden": _interval(burdens, "scenario"),
            "averted": _interval(averted, "scenario"),
            "icer": ("scenario", of_all(icer)),
            "status": ("scenario", of_all(label_array(status), UNPRICED)),
            "probability_best": (("willingness_to_pay", "scenario"), of_all(chance)),
            "evpi": ("willingness_to_pay", evpi),
        }
        if model.steps:
            ratios = decisions.cost_per_effect(extra.mean(axis=0), averted.mean(axis=0))
            variables["cost_per_averted"] = ("scenario", ratios)
        if budgets:
            variables |= budget.mixes(results, location, book, budgets, settings, averted)
        parts.append(xr.Dataset(variables))
        at_threshold = decisions.acceptability(*ranked, np.nan_to_num([most]))[0][0]
        verdicts.append(
            of_all([icer / most, at_threshold if math.isfinite(most) else icer * np.nan])
        )
    ratios, chances = np.swapaxes(verdicts, 0, 1)
    found = xr.concat(parts, "perspective").assign(
        cost=_interval(costs, "scenario"),
        extra_cost=_interval(extra, "scenario"),
        unit_cost=(model.intervention_dim, book.unit_costs(settings.unit_costs).mean(axis=0)),
        delivery_cost=book.delivery_cost(settings.unit_costs).mean(),
        threshold=most,
        icer_over_threshold=(("perspective", "scenario"), ratios),
        probability_best_at_threshold=(("perspective", "scenario"), chances),
    )
    labels = {
        "perspective": list(perspectives),
        "scenario": options,
        model.intervention_dim: [each.name for each in book.interventions],
        "statistic": measures.STATISTICS,
    }
    found = found.assign_coords({key: label_array(each) for key, each in labels.items()})
    found = found.assign_coords(willingness_to_pay=willingness.astype(float))
    if budgets:
        found = found.assign_coords(budget=budgets)
    return found.assign_attrs(
        objective=settings.objective, versus=options[versus], discount_rate=settings.discount_rate
    )


def _interval(by_draw: Array, dim: str) -> xr.Variable:
    return xr.Variable((dim, "statistic"), measures.statistics(by_draw.T))
