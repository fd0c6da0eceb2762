"""Cost-effectiveness, and the best mix for a budget. Ratios are of means over the draws."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis import decisions, measures, precision
from sweep.analysis.burden import PEOPLE, PRODUCTS, Ledger, ledger
from sweep.errors import InputError, listing, suggestion
from sweep.inputs.dimensions import label_array
from sweep.inputs.provenance import borrowed_notes
from sweep.models.interface import Array
from sweep.store.results import Results

# In USD per unit averted.
WILLINGNESS_TO_PAY = {"dalys": (50, 200, 500, 2_000), "deaths": (5_000, 20_000, 50_000, 200_000)}
# Partial coverage is a weighted average of these.
ALL_OR_NOTHING = ("zero_coverage", "ifa", "mms", "targeted_bep_ifa", "targeted_bep_mms")
WEAK_COSTS = (
    "The built-in unit costs are weak: they come from one IHME working file for Ethiopia that "
    "names no currency or price year, they have no interval, and another IHME analysis has them "
    "up to three times as high. Use your own."
)
_BUILT_IN_COSTS = "costs_2022"


@dataclass(frozen=True)
class Settings:
    """The choices of an analysis. None needs the sweep to be run again."""

    objective: str = "dalys"
    # Whose burden counts; by default, three perspectives that add one of PEOPLE at a time.
    count: Sequence[str] = ()
    unit_costs: Mapping[str, float] = field(default_factory=dict)
    discount_rate: float = 0.0
    willingness_to_pay: Sequence[float] = ()
    budgets: Sequence[float] = ()
    # The highest coverage of each product, or of `any`: a share, or `anc1`.
    saturation: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key, given, valid in (
            ("objective", [self.objective], WILLINGNESS_TO_PAY),
            ("count", self.count, PEOPLE),
            ("cost", self.unit_costs, PRODUCTS),
            ("saturation", self.saturation, (*PRODUCTS, "any")),
        ):
            for name in set(given) - set(valid):
                raise InputError(f"{key}: unknown name '{name}'. {suggestion(name, valid)}")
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
        """By name, such as `mothers+stillbirths`."""
        if lacking := set(self.count) - set(book.deaths):
            raise InputError(f"count: this model has no {listing(lacking)}. Leave them out.")
        held = [whose for whose in PEOPLE if whose in (self.count or book.deaths)]
        chosen = [held] if self.count else [held[: size + 1] for size in range(len(held))]
        return {"+".join(people): people for people in chosen}


def economics(results: Results, settings: Settings) -> xr.Dataset:
    """By location, perspective and scenario. Differences are against `versus` in the attributes."""
    locations = results.config.locations
    parts = [of_location(results, each, ledger(results, each), settings) for each in locations]
    whole = xr.concat(parts, "location").assign_coords(location=label_array(locations))
    notes = [
        *cost_notes(results, settings),
        *results.model.caveats,
        *borrowed_notes(results.parameters, locations),
        *precision.warnings(results.config, {}),
    ]
    return whole.assign_attrs(notes="\n".join(notes))


def cost_notes(results: Results, settings: Settings) -> list[str]:
    """What to say beside any cost."""
    stored = (
        results.parameters[f"{k}_unit_cost"] for k in PRODUCTS if k not in settings.unit_costs
    )
    weak = any(_BUILT_IN_COSTS in each.attrs["source"] for each in stored)
    scope = "Costs are the unit costs times the women covered; savings in care are not counted."
    return [WEAK_COSTS, scope] if weak else [scope]


def can_mix(scenarios: Sequence[str]) -> bool:
    """Whether there is anything to share a budget among."""
    return ALL_OR_NOTHING[0] in scenarios and any(name in scenarios for name in ALL_OR_NOTHING[1:])


def of_location(results: Results, location: str, book: Ledger, settings: Settings) -> xr.Dataset:
    """One location's part of `economics`."""
    scenarios = list(results.config.scenarios)
    costs = book.cost(settings.unit_costs)
    versus = scenarios.index("baseline") if "baseline" in scenarios else costs.mean(0).argmin()
    willingness = np.unique(settings.willingness_to_pay or WILLINGNESS_TO_PAY[settings.objective])
    perspectives, parts = settings.perspectives(book), []
    for people in perspectives.values():
        burdens = book.burden(people, settings.objective, settings.discount_rate)
        averted = burdens[:, [versus]] - burdens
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
            variables |= _mixes(scenarios, location, book, settings, costs, averted)
        parts.append(xr.Dataset(variables))
    found = xr.concat(parts, "perspective").assign(
        cost=_interval(costs, "scenario"),
        extra_cost=_interval(costs - costs[:, [versus]], "scenario"),
        unit_cost=("supplement", book.unit_costs(settings.unit_costs).mean(axis=0)),
    )
    labels = {
        "perspective": list(perspectives),
        "scenario": scenarios,
        "supplement": PRODUCTS,
        "statistic": measures.STATISTICS,
    }
    found = found.assign_coords({dim: label_array(each) for dim, each in labels.items()})
    found = found.assign_coords(willingness_to_pay=willingness.astype(float))
    if settings.budgets:
        found = found.assign_coords(budget=np.unique(settings.budgets).astype(float))
    return found.assign_attrs(
        objective=settings.objective, versus=scenarios[versus], discount_rate=settings.discount_rate
    )


def _interval(by_draw: Array, dim: str) -> xr.Variable:
    return xr.Variable((dim, "statistic"), measures.statistics(by_draw.T))


def _mixes(
    scenarios: list[str],
    location: str,
    book: Ledger,
    settings: Settings,
    costs: Array,
    averted: Array,
) -> dict[str, Any]:
    options = [scenarios.index(name) for name in ALL_OR_NOTHING if name in scenarios]
    if not can_mix(scenarios):
        raise InputError(
            "A budget is shared among zero_coverage and one or more of "
            f"{listing(ALL_OR_NOTHING[1:])}. Add those scenarios to the run."
        )
    coverage = book.recipients.mean(axis=0) / book.pregnancies.mean(axis=0)[:, None]
    uses = np.vstack([coverage.T, coverage.sum(axis=-1)])[:, options]
    limits = np.array([_saturation(location, book, settings, name) for name in (*PRODUCTS, "any")])
    budgets = np.unique(settings.budgets)
    mix = np.zeros((len(budgets), len(scenarios)))
    mean_cost, mean_averted = costs.mean(axis=0), averted.mean(axis=0)
    for row, budget in enumerate(budgets):
        mix[row, options] = decisions.best_mix(
            mean_cost[options], -mean_averted[options], budget, uses, limits
        )
    unspent = budgets - mix @ mean_cost
    return {
        "mix": (("budget", "scenario"), mix),
        "mix_coverage": (("budget", "supplement"), mix @ coverage),
        "mix_cost": _interval(costs @ mix.T, "budget"),
        "mix_averted": _interval(averted @ mix.T, "budget"),
        "unspent": ("budget", np.where(unspent > 1e-6 * mean_cost.max(), unspent, 0.0)),
    }


def _saturation(location: str, book: Ledger, settings: Settings, name: str) -> float:
    if (limit := settings.saturation.get(name, 1.0)) != "anc1":
        return float(limit)
    if "anc1_coverage" not in book.parameters:
        raise InputError(f"saturation: {location} has no anc1_coverage. Give a share instead.")
    return float(book.parameters["anc1_coverage"].mean())


def frontier_budgets(mean_costs: Array, steps: int) -> list[float]:
    """From 0 to the cost of the dearest scenario, with each scenario's own cost."""
    return [*np.linspace(0, mean_costs.max(), steps).tolist(), *mean_costs.tolist()]


def as_scenario(mix: Mapping[str, float]) -> dict[str, Any]:
    """The definition of a scenario with this mix's coverage."""
    _, ifa, mms, bep_ifa, bep_mms = (mix.get(name, 0.0) for name in ALL_OR_NOTHING)
    strata = {
        "adequate_bmi": {"mms": mms + bep_mms, "ifa": ifa + bep_ifa},
        "low_bmi": {"bep": bep_ifa + bep_mms, "mms": mms, "ifa": ifa},
    }
    # Rounded down, so that the shares cannot sum above 1.
    return {
        stratum: {k: math.floor(v * 1e4 + 1e-6) / 1e4 for k, v in shares.items() if v >= 1e-4}
        for stratum, shares in strata.items()
    } | {"otherwise": "none"}
