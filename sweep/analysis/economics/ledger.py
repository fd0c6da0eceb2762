"""Each draw's national cost and burden per year, for each of `Results.options`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sweep.analysis import measures
from sweep.errors import InputError
from sweep.interventions.declaration import Intervention
from sweep.models.interface import CHILD_SCENARIO, Array
from sweep.store.results import Results

# The name by which the cost of delivery is set, like a product's.
DELIVERY = "delivery"
# The one objective of which more is better, and the people whom it counts.
UNSTUNTED, CHILDREN = "unstunted_survivors", "children"


def discounted_years(years: ArrayLike, rate: float) -> Array:
    """The present value of so many years, discounted continuously."""
    years = np.asarray(years, dtype=float)
    return years if rate == 0 else -np.expm1(-rate * years) / rate


@dataclass(frozen=True)
class Ledger:
    """What one location's options cost and cause. Arrays are by [draw, option, ...]."""

    # By whose they are, then by age group.
    deaths: Mapping[str, Array]
    ylls: Mapping[str, Array]
    ylds: Mapping[str, Array]
    # By whose they are, then by age group alone: the years from the birth.
    delay_years: Mapping[str, Array]
    pregnancies: Array
    unstunted_survivors: Array | None
    interventions: Sequence[Intervention]
    # Each intervention's. A course that ends early counts in part, and a child's are by age.
    recipients: Mapping[str, Array]
    courses: Sequence[Array]
    # By [draw, intervention], and by [draw], in USD. NaN is no price.
    stored_prices: Array
    stored_delivery_cost: Array
    # The mean share of women with an antenatal visit; NaN if it is not known.
    attendance: float

    def burden(self, people: Sequence[str], objective: str, discount_rate: float) -> Array:
        """Deaths or DALYs. Deaths are discounted at their age group's mean years lost."""
        if objective == UNSTUNTED:
            return -np.asarray(self.unstunted_survivors)
        total = np.zeros_like(self.pregnancies)
        for whose in people:
            lost = deaths = self.deaths[whose]
            if objective == "dalys":
                each = self.ylls[whose] / np.where(deaths > 0, deaths, 1)
                lost = deaths * discounted_years(each, discount_rate) + self.ylds[whose]
                lost = lost * np.exp(-discount_rate * self.delay_years[whose])
            total = total + lost.sum(axis=-1)
        return total

    def unit_costs(self, given: Mapping[str, float]) -> Array:
        """[draw, intervention], in USD: the user's, or those stored with the run."""
        own = np.array([given.get(each.name, np.nan) for each in self.interventions])
        return np.where(np.isnan(own), self.stored_prices, own)

    def delivery_cost(self, given: Mapping[str, float]) -> Array:
        """[draw], in USD for a course of any supplement."""
        stored = self.stored_delivery_cost
        return np.full_like(stored, given[DELIVERY]) if DELIVERY in given else stored

    def discounted_courses(self, discount_rate: float) -> Array:
        """[draw, option, intervention], at their value on the day of birth."""
        later = np.exp(-discount_rate * self.delay_years.get(CHILDREN, np.zeros(1)))
        return np.stack([e if e.ndim == 2 else (e * later).sum(-1) for e in self.courses], axis=-1)

    def charged(self) -> Array:
        """[intervention, price]: 1 for its own, those it is on top of, and lastly any delivery."""
        offered = self.interventions
        rows = [
            [*(other in (each, *each.on_top_of) for other in offered), each.is_delivered]
            for each in offered
        ]
        return np.array(rows, float)

    def prices(self, given: Mapping[str, float]) -> Array:
        """[draw, price], in USD: the unit costs, with 0 for no price, and then delivery."""
        return np.column_stack([np.nan_to_num(self.unit_costs(given)), self.delivery_cost(given)])

    def spending(self, given: Mapping[str, float], discount_rate: float = 0.0) -> Array:
        """[draw, option, intervention], in USD."""
        per_course = (self.prices(given)[:, None] * self.charged()).sum(axis=-1)
        return np.asarray(self.discounted_courses(discount_rate) * per_course[:, None])

    def cost(self, given: Mapping[str, float], discount_rate: float = 0.0) -> Array:
        """In USD, without the services that have no price."""
        return np.asarray(self.spending(given, discount_rate).sum(axis=-1))

    def unpriced(self, given: Mapping[str, float], versus: int) -> list[list[str]]:
        """For each option: the services without a price that it has more of than `versus`."""
        lacking, courses = np.isnan(self.unit_costs(given)[0]), self.discounted_courses(0).mean(0)
        names = np.array([each.name for each in self.interventions])
        return [names[lacking & (each > courses[versus] * (1 + 1e-9))].tolist() for each in courses]


def ledger(results: Results, location: str) -> Ledger:
    """Read what economics needs."""
    model = results.model
    if not model.interventions:
        raise InputError(
            f"The {model.name} model has no supplements or treatments to cost. Give a store of "
            "the nutrition model."
        )
    pairs = len(model.child_scenarios) or 1
    if results.tallies.sizes.get(CHILD_SCENARIO, pairs) != pairs:
        raise InputError(
            f"Economics needs every {CHILD_SCENARIO}. Give results that have them all."
        )
    p, total = results.parameters_at(location), partial(measures.by_draw, results, location)

    def by_option(values: Array, of_children: bool) -> Array:
        if of_children:
            return values.reshape(len(values), -1, *values.shape[3:])
        return values.repeat(pairs, axis=1)

    deaths, ylls, ylds = {}, {}, {}
    for whose, each in model.burdens.items():
        wanted = {name: model.measures[name] for name in each[:3] if isinstance(name, str)}
        by = [CHILD_SCENARIO, each.by] if whose == CHILDREN else [each.by]
        found = {
            name: by_option(quotient.by_draw(), whose == CHILDREN)
            for name, quotient in measures.quotients(results, location, wanted, by).items()
        }
        if each.deaths in found:
            deaths[whose] = died = found[each.deaths]
            at_birth = p["reference_life_expectancy"][:, :1, None]
            ylls[whose] = found[each.ylls] if each.ylls else died * at_birth
            ylds[whose] = found[each.ylds] if each.ylds else 0 * died
    pregnancies = np.asarray(total(model.measures["pregnancies"], "age_group")).sum(axis=-1)
    survivors = total(model.measures[UNSTUNTED], CHILD_SCENARIO) if pairs > 1 else None
    courses, prices = model.courses(total, p, results.config.scenarios), model.unit_costs(p)
    names = [each.name for each in model.interventions]
    return Ledger(
        deaths,
        ylls,
        ylds,
        {whose: np.array(model.burdens[whose].delay_years) for whose in deaths},
        by_option(pregnancies, False),
        None if survivors is None else by_option(survivors, True),
        model.interventions,
        {k: by_option(v, v.ndim > 2) for k, v in model.recipients(total).items() if k in names},
        [by_option(courses[name], courses[name].ndim > 2) for name in names],
        np.stack([prices[name] for name in names], axis=-1),
        p.get("delivery_cost", np.zeros(len(pregnancies))),
        float(np.mean(p.get("anc1_coverage", np.nan))),
    )
