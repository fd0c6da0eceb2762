"""What every model knows of a pregnancy: its rates, and the baby's size.

Functions take parameter values with or without a leading draw axis, unless they build one
draw's table for a kernel.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from kernels import cohort, lbwsg
from kernels.jit import Record
from sweep.errors import InputError
from sweep.inputs.dimensions import LBWSG_CATEGORIES
from sweep.models.interface import Array, Switches, Values

PARAMETERS = (
    "population",
    "asfr",
    "stillbirth_ratio",
    "abortion_miscarriage_incidence",
    "ectopic_incidence",
    "male_birth_share",
    "lbwsg_exposure",
    "reference_life_expectancy",
    "hemoglobin_mean",
    "hemoglobin_sd",
)
OUTCOMES = ("live_birth", "stillbirth", "partial_term")
ANEMIA_LEVELS = ("not_anemic", "mild", "moderate", "severe")


class CohortSwitches(Switches):
    """The open ends of GBD's birth-weight and gestation categories."""

    gestational_age_floor_weeks: float = Field(
        20.0, ge=0, lt=24, description="Where the categories that end at 24 weeks start"
    )
    birth_weight_max_g: float = Field(
        4500.0, gt=4000, le=9999, description="Where the categories that start at 4,000 g end"
    )


class Rates(NamedTuple):
    """Per woman-year, by age group."""

    births: Array
    early_losses: Array
    pregnancies: Array


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """The quotient, or 0 where the denominator is 0."""
    above, below = np.broadcast_arrays(numerator, denominator)
    result: Array = np.divide(above, below, out=np.zeros(above.shape), where=below != 0)
    return result


def rates(p: Values) -> Rates:
    """Births are live births and stillbirths."""
    births = p["asfr"] * (1 + p["stillbirth_ratio"][..., None])
    early_losses = p["abortion_miscarriage_incidence"] + p["ectopic_incidence"]
    return Rates(births, early_losses, births + early_losses)


def pregnancies_per_year(p: Values) -> Array:
    """[age_group], in the whole location."""
    return p["population"] * rates(p).pregnancies


def band_shares(p: Values) -> Array:
    """[age_group]: each one's share of the closed cohort."""
    pregnancies = pregnancies_per_year(p)
    return ratio(pregnancies, pregnancies.sum(axis=-1, keepdims=True))


def partial_term_shares(p: Values) -> Array:
    """[age_group]: the share of pregnancies that end in an early loss."""
    rate = rates(p)
    return ratio(rate.early_losses, rate.pregnancies)


def stillbirth_share(p: Values) -> Array:
    """Stillbirths per birth, before any relative risk."""
    return p["stillbirth_ratio"] / (1 + p["stillbirth_ratio"])


def lbwsg_shares(p: Values) -> Array:
    """[sex, lbwsg_category], summing to 1 for each sex."""
    return ratio(p["lbwsg_exposure"], p["lbwsg_exposure"].sum(axis=-1, keepdims=True))


def lbwsg_bounds(options: CohortSwitches) -> tuple[Array, Array]:
    """Weeks, and grams, each by [lbwsg_category, (start, end)]."""
    bounds = np.array([category[1:] for category in LBWSG_CATEGORIES])
    weeks, grams = bounds[:, :2], bounds[:, 2:]
    weeks[weeks[:, 1] == 24, 0] = options.gestational_age_floor_weeks
    grams[grams[:, 0] == 4000, 1] = options.birth_weight_max_g
    return weeks, grams


def require_pregnancies(location: str, p: Values) -> None:
    """Refuse figures under which nobody is ever pregnant."""
    if not np.all(pregnancies_per_year(p).sum(axis=-1) > 0):
        raise InputError(
            f"{location}: these figures give no pregnancies. "
            "Give a population and an asfr above 0 in at least one age group."
        )


def birth_table(p: Values, options: CohortSwitches) -> Record:
    """One draw's `kernels.lbwsg.BIRTHS`."""
    return lbwsg.birth_table(float(p["male_birth_share"]), lbwsg_shares(p), *lbwsg_bounds(options))


def cohort_table(p: Values, options: CohortSwitches) -> Record:
    """One draw's `kernels.cohort.COHORT`."""
    return cohort.cohort_table(
        band_shares(p),
        partial_term_shares(p),
        p["reference_life_expectancy"],
        birth_table(p, options),
        p["hemoglobin_mean"],
        p["hemoglobin_sd"],
    )
