"""The joint category of the mother's BMI and anemia, and what it does to birth weight."""

import numpy as np
from numpy.typing import NDArray

from kernels.constants import BMI_ANEMIA_THRESHOLD
from kernels.random import rank_cut
from sweep.models.interface import Array, Values
from sweep.models.shared import hemoglobin
from sweep.models.shared.cohort import rates, ratio, women

PARAMETERS = ("low_bmi_given_hemoglobin_below_100", "low_bmi_given_hemoglobin_above_100")
# What each `bmi_anemia` label is; and the label by [low BMI, anemic].
LOW_BMI, ANEMIC = np.array([1, 0, 1, 0]), np.array([1, 1, 0, 0])
BMI_ANEMIA = np.array([[3, 1], [2, 0]])


def bmi_anemia_shares(p: Values) -> Array:
    """Shares of women by [age_group, bmi_anemia]."""
    anemic = hemoglobin.ensemble(p).share_below(BMI_ANEMIA_THRESHOLD)
    low_anemic = anemic * p["low_bmi_given_hemoglobin_below_100"]
    low_not = (1 - anemic) * p["low_bmi_given_hemoglobin_above_100"]
    return np.stack([low_anemic, anemic - low_anemic, low_not, 1 - anemic - low_not], axis=-1)


def bmi_anemia_shares_of_births(p: Values) -> Array:
    """Shares of births by [bmi_anemia], over all ages."""
    births = (women(p) * rates(p).births)[..., None]
    return ratio((births * bmi_anemia_shares(p)).sum(axis=-2), births.sum(axis=-2))


def weight_shifts_g(p: Values) -> Array:
    """Shifts in birth weight by the mother's [bmi_anemia], whose mean over births is 0."""
    shifts = p["birth_weight_shift_by_bmi_anemia"]
    return np.asarray(
        shifts - (bmi_anemia_shares_of_births(p) * shifts).sum(axis=-1, keepdims=True)
    )


def set_cuts(bands: NDArray[np.void], p: Values) -> None:
    """Fill in `kernels.coverage.BAND_FIELDS`."""
    bands["low_bmi_cut_anemic"] = rank_cut(p["low_bmi_given_hemoglobin_below_100"])
    bands["low_bmi_cut_not_anemic"] = rank_cut(p["low_bmi_given_hemoglobin_above_100"])
