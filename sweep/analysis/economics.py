"""Cost-effectiveness. Ratios are of means over the draws."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from sweep.analysis import budget, decisions, measures, precision
from sweep.analysis.burden import DELIVERY, Ledger, ledger
from sweep.analysis.summary import limits
from sweep.analysis.threshold import threshold
from sweep.errors import InputError, suggestion
from sweep.inputs.dimensions import label_array
from sweep.inputs.notes import cautions
from sweep.models.interface import Array
from sweep.store.results import Results

# In USD per unit averted.
WILLINGNESS_TO_PAY = {"dalys": (50, 200, 500, 2_000), "deaths": (5_000, 20_000, 50_000, 200_000)}
# Ratios are shown at each of these.
DISCOUNT_RATES = (0.0, 0.03)


@dataclass(frozen=True)
class Settings:
    """The choices of an analysis. None needs the sweep to be run again."""

    objective: str = "dalys"
    # Whose burden counts; by default, perspectives that add one kind of person at a time.
    count: Sequence[str] = ()
    unit_costs: Mapping[str, float] = field(default_factory=dict)
    discount_rate: float = 0.0
    willingness_to_pay: Sequence[float] = ()
    budgets: Sequence[float] = ()
    # The highest coverage of each product, or of `any`: a share, or `anc1`.
    saturation: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _require_among("objective", [self.objective], WILLINGNESS_TO_PAY)
        share, dollars = "a share from 0 to 1, such as 0.03 for 3%", "0 or more USD"
        for key, values, most, remedy in (
            ("cost", self.unit_costs.values(), math.inf, dollars),
            ("budget", self.budgets, math.inf, dollars),
            ("willingness-to-pay", self.willingness_to_pay, math.inf, dollars),
            ("discount-rate", [self.discount_rate], 0.99, share),
            (
                "saturation",
                [v for v in self.saturation.values() if v != "anc1"],
                1,
                f"{share}, or anc1",
            ),
        ):
            for value in values:
                if isinstance(value, str) or not (0 <= value <= most and math.isfinite(value)):
                    raise InputError(f"{key}: {value} will not do. Give {remedy}.")

    def perspectives(self, book: Ledger) -> dict[str, list[str]]:
        """By name, such as `mothers+stillbirths`. Refuses names that the model lacks."""
        names = [each.name for each in book.interventions]
        _require_among("count", self.count, book.deaths)
        _require_among("cost", self.unit_costs, [*names, DELIVERY])
        _require_among("saturation", self.saturation, [*names, "any"])
        held = [whose for whose in book.deaths if whose in (self.count or book.deaths)]
        chosen = [held] if self.count else [held[: size + 1] for size in range(len(held))]
        return {"+".join(people): people for people in chosen}


def _require_among(key: str, given: Iterable[str], valid: Collection[str]) -> None:
    for name in set(given) - set(valid):
        raise InputError(f"{key}: this model has no '{name}'. {suggestion(name, valid)}")


def economics(results: Results, settings: Settings) -> xr.Dataset:
    """By location, perspective and scenario. Differences are against `versus` in the attributes."""
    locations = results.config.locations
    parts = [of_location(results, each, ledger(results, each), settings) for each in locations]
    whole = xr.concat(parts, "location").assign_coords(location=label_array(locations))
    notes = [
        *cost_notes(results, settings),
        *limits(results),
        *precision.warnings(results.config, {}),
    ]
    return whole.assign_attrs(notes="\n".join(notes))


def cost_notes(results: Results, settings: Settings) -> list[str]:
    """What to say beside any cost."""
    used = [e.unit_cost for e in results.model.interventions if e.name not in settings.unit_costs]
    scope = (
        "Costs are the unit costs times the courses taken, of which an early loss takes a part. "
        "Savings in care are not counted."
    )
    if DELIVERY not in settings.unit_costs and "delivery_cost" not in results.parameters:
        scope += " Nor is the cost of delivering a supplement, which the dataset un has."
    unusual = (
        "A stillbirth counts as a whole life lost: about 90 years, or 31 if discounted at 3%. "
        "DALYs do not conventionally count stillbirths."
    )
    counted = "stillbirths" in (settings.count or results.model.burdens)
    return [*cautions(results.parameters, used), scope, *([unusual] if counted else [])]


def of_location(results: Results, location: str, book: Ledger, settings: Settings) -> xr.Dataset:
    """One location's part of `economics`."""
    scenarios = list(results.config.scenarios)
    perspectives, costs = settings.perspectives(book), book.cost(settings.unit_costs)
    versus = scenarios.index("baseline") if "baseline" in scenarios else costs.mean(0).argmin()
    willingness = np.unique(settings.willingness_to_pay or WILLINGNESS_TO_PAY[settings.objective])
    budgets, dim, parts = (
        np.unique(settings.budgets).astype(float).tolist(),
        results.model.intervention_dim,
        [],
    )
    most = threshold(results, location).usd if settings.objective == "dalys" else math.nan
    verdicts = []
    for people in perspectives.values():
        burdens = book.burden(people, settings.objective, settings.discount_rate)
        averted = measures.difference(burdens[:, [versus]], burdens)
        status, icer = decisions.dominance(costs.mean(axis=0), -burdens.mean(axis=0))
        chance, evpi = decisions.acceptability(costs, averted, willingness)
        variables = {
            "burden": _interval(burdens, "scenario"),
            "averted": _interval(averted, "scenario"),
            "icer": ("scenario", icer),
            "status": ("scenario", label_array(status)),
            "probability_best": (("willingness_to_pay", "scenario"), chance),
            "evpi": ("willingness_to_pay", evpi),
        }
        if settings.budgets:
            variables |= budget.mixes(
                results, location, book, budgets, settings.saturation, costs, averted
            )
        parts.append(xr.Dataset(variables))
        at_threshold = decisions.acceptability(costs, averted, np.nan_to_num([most]))[0][0]
        verdicts.append([icer / most, at_threshold if math.isfinite(most) else icer * np.nan])
    found = xr.concat(parts, "perspective").assign(
        cost=_interval(costs, "scenario"),
        extra_cost=_interval(measures.difference(costs, costs[:, [versus]]), "scenario"),
        unit_cost=(dim, book.unit_costs(settings.unit_costs).mean(axis=0)),
    )
    ratios, chances = np.swapaxes(verdicts, 0, 1)
    found = found.assign(
        delivery_cost=book.delivery_cost(settings.unit_costs).mean(),
        threshold=most,
        icer_over_threshold=(("perspective", "scenario"), ratios),
        probability_best_at_threshold=(("perspective", "scenario"), chances),
    )
    labels = {
        "perspective": list(perspectives),
        "scenario": scenarios,
        dim: [each.name for each in book.interventions],
        "statistic": measures.STATISTICS,
    }
    found = found.assign_coords({key: label_array(each) for key, each in labels.items()})
    found = found.assign_coords(willingness_to_pay=willingness.astype(float))
    if settings.budgets:
        found = found.assign_coords(budget=budgets)
    return found.assign_attrs(
        objective=settings.objective, versus=scenarios[versus], discount_rate=settings.discount_rate
    )


def _interval(by_draw: Array, dim: str) -> xr.Variable:
    return xr.Variable((dim, "statistic"), measures.statistics(by_draw.T))
