"""The open cohort's switches, and the rates that follow from them. Arrays are by age group."""

from typing import Literal

import numpy as np
from pydantic import Field

from kernels import constants
from kernels.constants import DAYS_PER_YEAR, OPEN_POSTPARTUM_DAYS
from sweep.models.interface import Array, Values
from sweep.models.shared import cohort, disorders, hemoglobin
from sweep.models.shared.cohort import CohortSwitches, StepDays, ratio
from sweep.models.shared.disorders import DisorderSwitches

# Those of `disorders.PARAMETERS` that each location must supply.
DISORDER_RATES = tuple(
    name for name in disorders.PARAMETERS if name.endswith(("incidence", "mortality", "yld_rate"))
)
_PARTIAL_TERM_WEEKS = float(np.mean(constants.PARTIAL_TERM_WEEKS))


class OpenCohortSwitches(DisorderSwitches, CohortSwitches):
    """The open cohort's switches: those that it shares with other models, and its own."""

    years: int = Field(5, ge=1, le=50, description="Years observed")
    burn_in_years: float = Field(2.0, ge=0, le=50, description="Years simulated before those")
    initialization: Literal["burn_in", "prevalence", "prevalence_unweighted"] = Field(
        "burn_in", description="How women come to be in their states at time 0"
    )
    step_days: StepDays = Field(
        0, description="0 is continuous time; 7 rounds each wait and pregnancy up to whole weeks"
    )
    prevalence_formula: Literal["consistent", "documented"] = Field(
        "consistent", description="Expect the simulated mean gestations, or 40 and 24 weeks"
    )
    age_shift: Literal["forward", "none", "backward"] = Field(
        "forward", description="Conceive at the rate of her age plus or minus a mean gestation"
    )
    hemoglobin_affects_stillbirth: bool = Field(
        True, description="Apply `stillbirth_rr_severe_anemia` at or below 70 g/L"
    )
    maternal_disorders: bool = Field(
        True, description="Simulate maternal disorders and hemorrhage, where there are figures"
    )


def has_disorders(p: Values) -> bool:
    """Whether maternal disorders are switched on, and have figures."""
    return DISORDER_RATES[0] in p


def entry_weights(p: Values, options: OpenCohortSwitches) -> Array:
    """Weights of the girls who will reach 10 in time to be seen, then of each age group's women."""
    girls = p["population"][..., :1] * options.years / constants.AGE_GROUP_YEARS
    return np.concatenate([girls, p["population"]], axis=-1)


def share_younger(p: Values, options: OpenCohortSwitches, ages: Array) -> Array:
    """The share of the cohort that is under each of these ages at time 0, by [draw, ...]."""
    edges = constants.FIRST_AGE + constants.AGE_GROUP_YEARS * np.arange(
        constants.AGE_GROUP_COUNT + 1
    )
    knots = [edges[0] - options.years, *edges]
    return np.array(
        [np.interp(ages, knots, np.cumsum([0, *e]) / e.sum()) for e in entry_weights(p, options)]
    )


def _years_pregnant(p: Values, options: OpenCohortSwitches) -> Array:
    """Years spent pregnant per woman-year."""
    rate, at_birth = cohort.rates(p), cohort.mean_gestation_weeks(p, options)[..., None]
    return (rate.births * at_birth + rate.early_losses * _PARTIAL_TERM_WEEKS) * 7 / DAYS_PER_YEAR


def state_shares(p: Values, options: OpenCohortSwitches) -> Array:
    """The expected shares of person-time, by [age_group, state]."""
    rate, pregnant, days_per_year = cohort.rates(p), _years_pregnant(p, options), DAYS_PER_YEAR
    if options.prevalence_formula == "documented":
        pregnant, days_per_year = (40 * rate.births + 24 * rate.early_losses) / 52, 364
    days = (options.step_days, OPEN_POSTPARTUM_DAYS - options.step_days)
    states = [pregnant, *(rate.pregnancies * each / days_per_year for each in days)]
    return np.stack([1 - sum(states), *states], axis=-1)


def conception_hazard(p: Values, options: OpenCohortSwitches) -> Array:
    """Conceptions per year not pregnant."""
    return cohort.rates(p).pregnancies / state_shares(p, options)[..., 0]


def age_shift_years(p: Values, options: OpenCohortSwitches) -> Array:
    """The mean years from conception to a pregnancy's end, by which GBD dates it."""
    years = (p["population"] * _years_pregnant(p, options)).sum(axis=-1)
    sign = {"forward": 1, "none": 0, "backward": -1}[options.age_shift]
    return sign * ratio(years, cohort.pregnancies_of_nation(p))


def other_mortality(p: Values) -> Array:
    """The death rate from all that is not simulated; negative if the inputs disagree."""
    if "all_cause_mortality" not in p:
        return np.zeros_like(p["population"])
    return p["all_cause_mortality"] - p.get("maternal_disorders_mortality", 0.0)


def stillbirth_risks(p: Values, options: OpenCohortSwitches) -> Array:
    """Stillbirths per birth before the cap at 1, by [age_group, (above 70 g/L, not)]."""
    severe = hemoglobin.ensemble(p).share_below(constants.SEVERE_ANEMIA_RISK_THRESHOLD)
    rr = p["stillbirth_rr_severe_anemia"][..., None] if options.hemoglobin_affects_stillbirth else 1
    usual = ratio(cohort.stillbirth_share(p)[..., None], 1 + severe * (rr - 1))
    return np.stack([usual, usual * rr], axis=-1)
