"""The expected size and survival of a live-born baby. Each is a sum of overlapping rectangles."""

import numpy as np

from kernels.constants import LOW_BIRTH_WEIGHT_G, PRETERM_WEEKS
from kernels.overlaps import overlaps
from sweep.models.interface import Array, Values
from sweep.models.nutrition import newborn
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import babies, bmi, cohort


def _by_week(shifts: babies.GestationShifts, bands: Array, edges: Array) -> Array:
    """Each band's share in each cell once shifted, by [draw, supplement, band, cell]."""
    early, late, late_from = shifts
    return overlaps(bands, edges, early, end=late_from) + overlaps(bands, edges, late, late_from)


def small(p: Values, options: NutritionSwitches) -> tuple[Array, Array]:
    """Low birth weight and preterm birth, per live birth, by [draw, anemic, bmi, supplement]."""
    weeks, grams, shares = newborn.in_bands(cohort.birth_shares(p).sum(axis=1), options)
    shorter = _by_week(
        babies.gestation_shifts(p), weeks, np.array([-np.inf, PRETERM_WEEKS, np.inf])
    )
    lighter = babies.share_below(grams, LOW_BIRTH_WEIGHT_G, babies.weight_shifts_g(p))
    low = np.einsum("dg,dsmg->dms", shares.sum(axis=1), lighter)
    preterm = np.einsum("dw,dsw->ds", shares.sum(axis=2), shorter[..., 0])
    return low[:, bmi.BMI_ANEMIA.T], preterm[:, None, None]


def deaths(p: Values, options: NutritionSwitches) -> Array:
    """Newborn deaths per live birth, by [draw, anemic, bmi, supplement, sex]."""
    if options.newborn_effect == "trials":
        return (newborn.risks_in_trials(p) * cohort.sex_shares(p)[:, None])[:, None, None]
    # Weeks and grams are independent within a category, so each shifts on its own.
    weeks, grams, shares = newborn.in_bands(cohort.birth_shares(p), options)
    gestation, shifts_g = babies.gestation_shifts(p), babies.weight_shifts_g(p)
    by_week = _by_week(gestation, weeks, babies.WEEK_EDGES)
    by_gram = overlaps(grams, babies.GRAM_EDGES, shifts_g)
    by_size = newborn.risks_by_size(p, options, gestation.early, shifts_g)
    # One small product for each draw, sex and supplement: of the same size in any batch.
    risks = by_week[:, None] @ by_size[:, :, None]
    risks = shares.swapaxes(-1, -2)[:, :, None] @ risks
    risks, by_gram = (each.reshape(*each.shape[:3], -1) for each in (risks, by_gram))
    by_mother = by_gram @ risks.transpose(0, 2, 3, 1)
    return np.asarray(by_mother.swapaxes(1, 2)[:, bmi.BMI_ANEMIA.T])
