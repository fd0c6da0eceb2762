"""Each draw's national cost and burden per year, by scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sweep.analysis import measures
from sweep.errors import InputError
from sweep.interventions.declaration import Intervention
from sweep.models.interface import Array
from sweep.store.results import Results

# The name by which the cost of delivery is set, like a product's.
DELIVERY = "delivery"
_PARAMETERS = ("reference_life_expectancy", "anc1_coverage", "delivery_cost")


def discounted_years(years: ArrayLike, rate: float) -> Array:
    """The present value of so many years, discounted continuously."""
    years = np.asarray(years, dtype=float)
    return years if rate == 0 else -np.expm1(-rate * years) / rate


@dataclass(frozen=True)
class Ledger:
    """What one location's scenarios cost and cause. Arrays are by [draw, scenario, ...]."""

    # By whose they are, then by age group.
    deaths: Mapping[str, Array]
    ylls: Mapping[str, Array]
    ylds: Mapping[str, Array]
    pregnancies: Array
    interventions: Sequence[Intervention]
    # Then by intervention. A course that ends early counts in part.
    recipients: Array
    courses: Array
    parameters: Mapping[str, Array]

    def burden(self, people: Sequence[str], objective: str, discount_rate: float) -> Array:
        """Deaths or DALYs. Deaths are discounted at their age group's mean years lost."""
        total = np.zeros_like(self.pregnancies)
        for whose in people:
            lost = deaths = self.deaths[whose]
            if objective == "dalys":
                each = self.ylls[whose] / np.where(deaths > 0, deaths, 1)
                lost = deaths * discounted_years(each, discount_rate) + self.ylds[whose]
            total = total + lost.sum(axis=-1)
        return total

    def unit_costs(self, given: Mapping[str, float]) -> Array:
        """[draw, intervention], in USD: the user's, or those stored with the run."""
        stored = {each.name: self.parameters[each.unit_cost] for each in self.interventions}
        return np.stack(
            [np.full_like(v, given[k]) if k in given else v for k, v in stored.items()], -1
        )

    def delivery_cost(self, given: Mapping[str, float]) -> Array:
        """[draw], in USD for a course of any product."""
        stored = self.parameters.get("delivery_cost", np.zeros(len(self.pregnancies)))
        return np.full_like(stored, given[DELIVERY]) if DELIVERY in given else stored

    def cost(self, given: Mapping[str, float]) -> Array:
        """In USD. A recipient also costs whatever hers comes on top of."""
        own = dict(zip(self.interventions, self.unit_costs(given).T, strict=True))
        prices = [sum(own[part] for part in (*each.on_top_of, each)) for each in own]
        prices = [each + self.delivery_cost(given) for each in prices]
        return np.asarray((self.courses * np.stack(prices, -1)[:, None]).sum(-1))


def ledger(results: Results, location: str) -> Ledger:
    """Read what economics needs."""
    model = results.model
    if not model.interventions:
        raise InputError(
            f"The {model.name} model has no supplements or treatments to cost. Give a store of "
            "the nutrition model."
        )
    parameters = results.parameters_at(
        location, {*_PARAMETERS, *(each.unit_cost for each in model.interventions)}
    )
    names = {"pregnancies", *(name for each in model.burdens.values() for name in each if name)}
    found = measures.quotients(
        results, location, {k: model.measures[k] for k in names}, ["age_group"]
    )
    by_age = {name: each.by_draw() for name, each in found.items()}
    dim, total = model.intervention_dim, partial(measures.by_draw, results, location)
    offered = results.tallies.indexes[dim].get_indexer([e.name for e in model.interventions])
    at_birth = parameters["reference_life_expectancy"][:, :1, None]
    held = {whose: each for whose, each in model.burdens.items() if each.deaths in by_age}
    deaths = {whose: by_age[each.deaths] for whose, each in held.items()}
    return Ledger(
        deaths,
        {k: by_age[each.ylls] if each.ylls else deaths[k] * at_birth for k, each in held.items()},
        {k: by_age[each.ylds] if each.ylds else 0 * deaths[k] for k, each in held.items()},
        by_age["pregnancies"].sum(axis=-1),
        model.interventions,
        np.asarray(total(model.recipients, dim))[..., offered],
        model.courses(total)[..., offered],
        parameters,
    )
