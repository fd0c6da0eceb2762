"""The recipes in reverse: the indicators that some parameters come to."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sweep.inputs.recipes import births, children, demography, economy, maternal, nutrition
from sweep.inputs.recipes.recipe import Array, Drawn, live_births

_FORMULAS: dict[str, Callable[[Drawn], Array]] = {
    "live_births": live_births,
    "total_fertility_rate": demography.total_fertility_rate,
    "maternal_mortality_ratio": maternal.maternal_mortality_ratio,
    "stillbirth_rate": lambda p: 1000 * p["stillbirth_ratio"] / (1 + p["stillbirth_ratio"]),
    "neonatal_mortality_rate": births.neonatal_mortality_rate,
    "anemia_pregnant": nutrition.anemia_pregnant,
    "anemia_nonpregnant": nutrition.anemia_nonpregnant,
    "low_bmi": nutrition.low_bmi,
    "low_birth_weight": lambda p: births.small_births(p)[:, 1],
    "preterm": lambda p: births.small_births(p)[:, 0],
    "anc1": lambda p: p["anc1_coverage"],
    "iron_any": lambda p: p["baseline_ifa_coverage"],
    "anc4": lambda p: p["anc4_coverage"],
    "facility_delivery": lambda p: p["facility_delivery_share"],
    "caesarean": lambda p: p["caesarean_rate"],
    "infant_mortality_rate": children.infant_mortality_rate,
    "under_five_mortality_rate": children.under_five_mortality_rate,
    "wasting": lambda p: p["wasting_prevalence"],
    "severe_wasting": lambda p: p["wasting_prevalence"] * p["severe_wasting_share"],
    "stunting": lambda p: p["stunting_prevalence"],
    "sex_ratio_at_birth": lambda p: p["male_birth_share"] / (1 - p["male_birth_share"]),
    "gdp_per_head": lambda p: p["cost_effectiveness_threshold"] / p["threshold_share_of_gdp"],
    "threshold_daly_gdp_share": lambda p: p["threshold_share_of_gdp"],
    "ifa_total": lambda p: p["delivery_cost"] + economy.IFA_TABLETS_USD,
}


def implied_indicators(p: Drawn) -> dict[str, Array]:
    """The indicators that follow from these parameters, each by draw."""
    found = {}
    for name, formula in _FORMULAS.items():
        with suppress(KeyError), np.errstate(divide="ignore", invalid="ignore"):
            found[name] = formula(p)
    return found
