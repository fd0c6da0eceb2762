"""How supplements and the mother's BMI and anemia shift birth weight and gestation."""

from typing import NamedTuple

import numpy as np

from kernels.constants import VERY_PRETERM_WEEKS
from sweep.models.interface import Array, Values
from sweep.models.shared import bmi

PARAMETERS = (
    "birth_weight_shift_by_bmi_anemia",
    "ifa_birth_weight_shift",
    "mms_birth_weight_shift",
    "bep_birth_weight_shift",
    "ifa_gestational_age_shift",
    "mms_gestational_age_shift_1",
    "mms_gestational_age_shift_sum",
)

# Each product contains the one before it. By supplement: none, IFA, MMS, BEP.
_HAS_IFA, _HAS_MMS, _HAS_BEP = np.triu(np.ones((4, 4)), 1)[:3]


class GestationShifts(NamedTuple):
    """In weeks. `early` and `late` are by supplement."""

    early: Array
    late: Array
    # The unshifted gestation from which `late` applies.
    late_from: Array


def weight_shifts_g(p: Values) -> Array:
    """[supplement, bmi_anemia]. Their mean over baseline births is 0."""
    centred = bmi.weight_shifts_g(p)
    micronutrients = (
        _ifa_against_baseline(p) * p["ifa_birth_weight_shift"][..., None]
        + _HAS_MMS * p["mms_birth_weight_shift"][..., None]
    )
    bep = _HAS_BEP[:, None] * p["bep_birth_weight_shift"][..., None, bmi.LOW_BMI]
    result: Array = centred[..., None, :] + micronutrients[..., None] + bep
    return result


def gestation_shifts(p: Values) -> GestationShifts:
    """MMS has one effect on very preterm births and another on the rest."""
    ifa = _ifa_against_baseline(p) * p["ifa_gestational_age_shift"][..., None]
    early, late = p["mms_gestational_age_shift_1"], p["mms_gestational_age_shift_sum"]
    return GestationShifts(
        early=ifa + _HAS_MMS * early[..., None],
        late=ifa + _HAS_MMS * late[..., None],
        late_from=VERY_PRETERM_WEEKS - (late - early) - ifa[..., -1],
    )


def _ifa_against_baseline(p: Values) -> Array:
    result: Array = _HAS_IFA - p["baseline_ifa_coverage"][..., None]
    return result
