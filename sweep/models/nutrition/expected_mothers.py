"""The expected course of a mother, with and without a supplement."""

from dataclasses import fields

import numpy as np

from kernels import constants
from kernels.nutrition import expectation
from kernels.nutrition.scenarios import Mothers
from sweep.models.interface import Array, Values
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import disorders, supplements
from sweep.models.shared.cohort import ratio
from sweep.models.shared.durations import Durations, term_shares
from sweep.models.shared.quadrature import Quadrature

_THRESHOLDS = np.array(constants.ANEMIA_THRESHOLDS).T
_RISKS = np.dtype([(each.name, float) for each in fields(disorders.Risks)])


def mothers(p: Values, options: NutritionSwitches, timing: Durations) -> Mothers:
    """Mothers' expected outcomes."""
    risks = disorders.calibrate(p, options, supplements.baseline_hemoglobin(p))
    shifts = np.insert(supplements.hemoglobin_shifts(p), 0, 0.0, axis=1)
    factors = np.insert(p["hemoglobin_factor_after_hemorrhage"], 0, 1.0, axis=1)
    cells = Quadrature(p, _cuts(risks, list(shifts.T[..., None]), list(factors.T[..., None])))
    given = cells.share, cells.middle, cells.half_width, cells.weights
    when = expectation.Timing(term_shares(p), *timing)
    return expectation.mothers(given, risks.records(_RISKS), shifts, factors, when)


def _cuts(risks: disorders.Risks, shifts: list[Array], factors: list[Array]) -> list[Array]:
    """The levels of untreated hemoglobin at which some rule changes."""

    def where_one(coefficient: Array) -> Array:
        log = np.log(np.where(coefficient > 0, coefficient, 1.0))
        return constants.HEMOGLOBIN_TMREL + 10 * ratio(log, np.log(risks.rr_per_10_g_l))

    at_delivery = [
        np.array(constants.HEMOGLOBIN_TMREL),
        np.array(constants.SEVERE_ANEMIA_RISK_THRESHOLD),
        where_one(risks.case_risk),
        where_one(risks.episodes * risks.deaths_per_episode),
    ]
    return [
        np.array(constants.BMI_ANEMIA_THRESHOLD),
        *(level - shift for level in at_delivery for shift in shifts),
        *(ratio(level - shift, f) for level in _THRESHOLDS for shift in shifts for f in factors),
    ]
