"""What every model knows of a pregnancy: its rates, and the baby's size.

Functions take parameter values with or without a leading draw axis, unless they build one
draw's table for a kernel.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field

from kernels import cohort, lbwsg
from kernels.jit import Record
from sweep.errors import InputError, listing
from sweep.inputs.dimensions import AGE_STARTS, LBWSG_CATEGORIES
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
# A model may add it to its parameters, by age group.
SHARE_FOLLOWED = "share_of_population_followed"
OUTCOMES = ("live_birth", "stillbirth", "partial_term")
# For an output that also counts early losses.
SEXES_OF_PREGNANCIES = ("female", "male", "undetermined")
TRANSITIONS = ("pregnant_to_parturition", "parturition_to_postpartum", "postpartum_to_not_pregnant")
CAUSES = ("maternal_disorders", "mild_anemia", "moderate_anemia", "severe_anemia", "other_causes")
ANEMIA_LEVELS = ("not_anemic", "mild", "moderate", "severe")

# Also when YAML has it in quotes.
StepDays = Annotated[
    Literal[0, 7], BeforeValidator(lambda given: {"0": 0, "7": 7}.get(str(given), given))
]


class CohortSwitches(Switches):
    """The open ends of GBD's birth-weight and gestation categories."""

    gestational_age_floor_weeks: float = Field(
        20.0, ge=0, lt=24, description="Where the categories that end at 24 weeks start"
    )
    birth_weight_max_g: float = Field(
        4500.0, gt=4000, le=9999, description="Where the categories that start at 4,000 g end"
    )


class Rates(NamedTuple):
    """Rates of pregnancy and its outcomes per woman-year, by age group."""

    births: Array
    early_losses: Array
    pregnancies: Array


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """The quotient, or 0 where the denominator is 0."""
    if (is_possible := np.not_equal(denominator, 0)).all():
        return np.asarray(np.divide(numerator, denominator))
    zeros = np.zeros(np.broadcast(numerator, denominator).shape)
    return np.asarray(np.divide(numerator, denominator, out=zeros, where=is_possible))


def rates(p: Values) -> Rates:
    """The rates of pregnancy and its outcomes. Births are live births and stillbirths."""
    births = p["asfr"] * (1 + p["stillbirth_ratio"][..., None])
    early_losses = p["abortion_miscarriage_incidence"] + p["ectopic_incidence"]
    return Rates(births, early_losses, births + early_losses)


def women(p: Values) -> Array:
    """The population by [age_group], less any ages that a model leaves out."""
    return p["population"] * p.get(SHARE_FOLLOWED, 1.0)


def pregnancies_per_year(p: Values) -> Array:
    """The whole location's pregnancies per year, by [age_group]."""
    return women(p) * rates(p).pregnancies


def pregnancies_of_nation(p: Values) -> Array:
    """The pregnancies per year, at all ages, that a closed cohort stands for."""
    return np.asarray(pregnancies_per_year(p).sum(axis=-1))


def band_shares(p: Values) -> Array:
    """Each age group's share of the closed cohort."""
    pregnancies = pregnancies_per_year(p)
    return ratio(pregnancies, pregnancies.sum(axis=-1, keepdims=True))


def partial_term_shares(p: Values) -> Array:
    """The share of pregnancies that end in an early loss, by [age_group]."""
    rate = rates(p)
    return ratio(rate.early_losses, rate.pregnancies)


def stillbirth_share(p: Values) -> Array:
    """Stillbirths per birth, before any relative risk."""
    return p["stillbirth_ratio"] / (1 + p["stillbirth_ratio"])


def sex_shares(p: Values) -> Array:
    """Shares of births by [sex]."""
    return np.stack([1 - p["male_birth_share"], p["male_birth_share"]], axis=-1)


def life_expectancy_by_band(p: Values) -> Array:
    """Life expectancy at each whole age from a group's start to its end, by [age_group, 6]."""
    return p["reference_life_expectancy"][..., np.add.outer(AGE_STARTS, np.arange(6))]


def mean_life_expectancy(p: Values) -> Array:
    """The YLLs of a death at a uniform age within each age group."""
    years = life_expectancy_by_band(p)
    return np.asarray(sum(np.moveaxis(years[..., 1:] + years[..., :-1], -1, 0)) / 10)


def lbwsg_shares(p: Values) -> Array:
    """Shares of births by [sex, lbwsg_category], summing to 1 for each sex."""
    return ratio(p["lbwsg_exposure"], p["lbwsg_exposure"].sum(axis=-1, keepdims=True))


def birth_shares(p: Values) -> Array:
    """Shares of births by [sex, lbwsg_category], summing to 1 over both."""
    return sex_shares(p)[..., None] * lbwsg_shares(p)


def lbwsg_bounds(options: CohortSwitches) -> tuple[Array, Array]:
    """The bounds in weeks, and in grams, each by [lbwsg_category, (start, end)]."""
    bounds = np.array([category[1:] for category in LBWSG_CATEGORIES])
    weeks, grams = bounds[:, :2], bounds[:, 2:]
    weeks[weeks[:, 1] == 24, 0] = options.gestational_age_floor_weeks
    grams[grams[:, 0] == 4000, 1] = options.birth_weight_max_g
    return weeks, grams


def mean_gestation_weeks(p: Values, options: CohortSwitches) -> Array:
    """The mean gestation at birth, before any shift."""
    by_sex = (lbwsg_shares(p) * lbwsg_bounds(options)[0].mean(axis=-1)).sum(axis=-1)
    return np.asarray((sex_shares(p) * by_sex).sum(axis=-1))


def require_pregnancies(location: str, p: Values) -> None:
    """Refuse figures under which nobody is ever pregnant."""
    if not np.all(pregnancies_of_nation(p) > 0):
        raise InputError(
            f"{location}: these figures give no pregnancies. "
            "Give a population and an asfr above 0 in at least one age group."
        )


def has_all(location: str, p: Values, names: Sequence[str]) -> bool:
    """Whether an optional part of a model has its figures. Refuses some without the rest."""
    lacking = [name for name in names if name not in p]
    if 0 < len(lacking) < len(names):
        raise InputError(
            f"{location} lacks {listing(lacking)}, which go with "
            f"{listing(name for name in names if name in p)}. Give them all, or none."
        )
    return not lacking


def birth_table(p: Values, options: CohortSwitches) -> Record:
    """One draw's table of sizes at birth, as a `kernels.lbwsg.BIRTHS` record."""
    return lbwsg.birth_table(float(p["male_birth_share"]), lbwsg_shares(p), *lbwsg_bounds(options))


def cohort_table(p: Values, options: CohortSwitches, age_tilts: Array) -> Record:
    """One draw's figures for building a cohort, as a `kernels.cohort.COHORT` record."""
    return cohort.cohort_table(
        band_shares(p),
        partial_term_shares(p),
        p["reference_life_expectancy"],
        age_tilts,
        birth_table(p, options),
        p["hemoglobin_mean"],
        p["hemoglobin_sd"],
    )
