"""Each draw's national cost and burden per year, by scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sweep.analysis import measures
from sweep.errors import InputError
from sweep.models.interface import Array, Measure
from sweep.store.results import Results

PEOPLE = ("mothers", "stillbirths", "newborns")
PRODUCTS = ("ifa", "mms", "bep")
_MEASURES = ("maternal_deaths", "ylls", "ylds", "stillbirths", "newborn_deaths", "newborn_ylls")
_RECIPIENTS = Measure("Recipients", "women", lambda tally: tally("supplement_counts"))


def discounted_years(years: ArrayLike, rate: float) -> Array:
    """The present value of so many years, discounted continuously."""
    years = np.asarray(years, dtype=float)
    return years if rate == 0 else -np.expm1(-rate * years) / rate


@dataclass(frozen=True)
class Ledger:
    """One location's. Arrays are by [draw, scenario], then by age group or product."""

    # By whose they are.
    deaths: Mapping[str, Array]
    ylls: Mapping[str, Array]
    ylds: Array
    pregnancies: Array
    recipients: Array
    parameters: Mapping[str, Array]

    def burden(self, people: Sequence[str], objective: str, discount_rate: float) -> Array:
        """Deaths or DALYs. Deaths are discounted at their age group's mean years lost."""
        total = self.ylds if objective == "dalys" and "mothers" in people else 0 * self.ylds
        for whose in people:
            lost = deaths = self.deaths[whose]
            if objective == "dalys":
                each = self.ylls[whose] / np.where(deaths > 0, deaths, 1)
                lost = deaths * discounted_years(each, discount_rate)
            total = total + lost.sum(axis=-1)
        return total

    def unit_costs(self, given: Mapping[str, float]) -> Array:
        """[draw, product], in USD: the user's, or those stored with the run."""
        stored = {name: self.parameters[f"{name}_unit_cost"] for name in PRODUCTS}
        return np.stack(
            [np.full_like(v, given[k]) if k in given else v for k, v in stored.items()], -1
        )

    def cost(self, given: Mapping[str, float]) -> Array:
        """A BEP recipient also gets MMS."""
        ifa, mms, bep = self.unit_costs(given).T
        return np.asarray((self.recipients * np.stack([ifa, mms, mms + bep], -1)[:, None]).sum(-1))


def has_costs(results: Results) -> bool:
    """Whether the model gives anybody a supplement."""
    return "supplement_counts" in results.model.outputs


def ledger(results: Results, location: str) -> Ledger:
    """Read what economics needs."""
    if not has_costs(results):
        raise InputError(
            f"The {results.config.model} model has no supplements to cost. Give a store of the "
            "nutrition model."
        )
    parameters = results.parameters_at(location)
    wanted = {k: v for k, v in results.model.measures.items() if k in _MEASURES}
    found = measures.quotients(results, location, wanted, ["age_group"])
    by_age = {name: each.by_draw().values for name, each in found.items()}
    counts = measures.quotients(results, location, {"": _RECIPIENTS}, ["supplement"])[""].by_draw()
    at_birth = parameters["reference_life_expectancy"][:, :1, None]
    deaths = {"mothers": by_age["maternal_deaths"], "stillbirths": by_age["stillbirths"]}
    ylls = {"mothers": by_age["ylls"], "stillbirths": by_age["stillbirths"] * at_birth}
    if "newborn_deaths" in by_age:
        deaths["newborns"], ylls["newborns"] = by_age["newborn_deaths"], by_age["newborn_ylls"]
    return Ledger(
        deaths,
        ylls,
        by_age["ylds"].sum(axis=-1),
        counts.values.sum(axis=-1),
        counts.sel(supplement=list(PRODUCTS)).values,
        parameters,
    )
