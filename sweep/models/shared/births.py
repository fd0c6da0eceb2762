"""The columns of birth records."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kernels.constants import PRETERM_WEEKS
from sweep.inputs.dimensions import LABELS
from sweep.models.shared.cohort import OUTCOMES

_PerBirth = NDArray[np.generic]


def birth_table(
    *,
    maternal_id: _PerBirth,
    stillborn: _PerBirth,
    male: _PerBirth,
    birth_weight_g: _PerBirth,
    gestation_weeks: _PerBirth,
    bmi_anemia: _PerBirth,
    supplement: _PerBirth,
    supplements: tuple[str, ...],
    shifted_weight_g: _PerBirth,
    shifted_gestation_weeks: NDArray[np.floating],
) -> pa.Table:
    """One row per birth. `bmi_anemia` and `supplement` are positions among their labels."""
    return pa.table(
        {
            "maternal_id": maternal_id.astype(np.int64, copy=False),
            "pregnancy_outcome": _words(stillborn, OUTCOMES[:2]),
            "sex": _words(male, LABELS["sex"]),
            "birth_weight": birth_weight_g,
            "gestational_age": gestation_weeks,
            "joint_bmi_anemia_category": _words(bmi_anemia, LABELS["bmi_anemia"]),
            "maternal_intervention": _words(supplement, supplements),
            "birth_weight_shifted": shifted_weight_g,
            "gestational_age_shifted": shifted_gestation_weeks,
            "preterm": shifted_gestation_weeks < PRETERM_WEEKS,
        }
    )


def _words(positions: _PerBirth, labels: tuple[object, ...]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(positions.astype(np.int8), list(labels), safe=False)
