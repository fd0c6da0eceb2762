"""Disability weights while pregnant or postpartum."""

import numpy as np

from sweep.errors import InputError
from sweep.models.interface import Array, Remark, Values
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import caps, hemoglobin
from sweep.models.shared.cohort import ratio
from sweep.models.shared.disorders import disorder_yld_rate


def anemia_weights(p: Values) -> Array:
    """Disability weights by [anemia], before any adjustment for comorbidity."""
    return np.insert(p["anemia_disability_weight"], 0, 0.0, axis=-1)


def background_weight(p: Values) -> Array:
    """The YLD rate of all that the model does not simulate, by [age_group]."""
    anemia = p.get("anemia_yld_rate")
    if anemia is None:
        shares = hemoglobin.anemia_shares(hemoglobin.untreated(p))
        anemia = (shares * anemia_weights(p)[..., None, :]).sum(axis=-1)
    return p["all_cause_yld_rate"] - anemia - disorder_yld_rate(p)


def disability_weights(p: Values, options: NutritionSwitches) -> tuple[Array, Array]:
    """Anemia's weight and that of other causes, each by [age_group, anemia]."""
    anemia = anemia_weights(p)[..., None, :]
    if not options.background_morbidity:
        none = np.zeros_like(p["population"])[..., None] * anemia
        return anemia + none, none
    other = np.maximum(0.0, background_weight(p))[..., None]
    comorbidity = ratio(1 - (1 - anemia) * (1 - other), anemia + other)
    return anemia * comorbidity, other * comorbidity


def review_background(location: str, p: Values) -> list[Remark]:
    """Refuse a background weight outside [0, 1), unless only stray draws fall below 0.

    The three rates are drawn independently, so a few draws can be impossible together.
    """
    weight = background_weight(p)
    fault = "all_cause_yld_rate, less the YLD rates of anemia and maternal disorders,"
    if (impossible := (weight >= 1) | ((weight < 0) & (np.median(weight, axis=0) < 0))).any():
        raise InputError(
            f"{location}: {fault} lies outside 0 to 1 {caps.where(impossible)}. Correct those "
            "rates, or set options.background_morbidity=false."
        )
    return caps.remarks(location, (f"{fault} is negative", weight < 0, "it is taken as 0"))
