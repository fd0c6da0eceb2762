"""How supplements and the mother's BMI and anemia shift birth weight and gestation."""

from typing import NamedTuple

import numpy as np

from kernels.constants import VERY_PRETERM_WEEKS
from sweep.models.interface import Array, Values
from sweep.models.shared import bmi, supplements

TARGETS = ("birth_weight", "gestation", "very_preterm_gestation", "later_gestation")


class GestationShifts(NamedTuple):
    """In weeks, by supplement."""

    early: Array
    late: Array
    # The unshifted gestation from which `late` applies.
    late_from: Array


def weight_shifts_g(p: Values) -> Array:
    """[supplement, bmi_anemia]. Their mean over baseline births is 0."""
    by_bmi = supplements.shifts(p, "birth_weight").take(bmi.LOW_BMI, axis=-1, mode="clip")
    return np.asarray(bmi.weight_shifts_g(p)[..., None, :] + by_bmi)


def gestation_shifts(p: Values) -> GestationShifts:
    """A supplement may have one effect on very preterm births and another on the rest."""
    every, early, late = (supplements.shifts(p, target)[..., 0] for target in TARGETS[1:])
    return GestationShifts(every + early, every + late, VERY_PRETERM_WEEKS - (late - early) - every)
