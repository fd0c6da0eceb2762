"""The expected size and survival of a live-born baby. Each is a sum of overlapping rectangles."""

import numpy as np

from kernels.constants import LOW_BIRTH_WEIGHT_G, PRETERM_WEEKS
from sweep.models.interface import Array, Values
from sweep.models.nutrition import newborn
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import babies, bmi, cohort


def _below(
    p: Values, options: NutritionSwitches, week_edges: Array, gram_edges: Array
) -> tuple[Array, Array, Array]:
    """Shares of births, and of each band of weeks and of grams that lies below each edge.

    The first is by [draw, sex, band of weeks, band of grams], and the others by [draw, supplement,
    ..., band, edge]. Weeks and grams are independent within a category, so each shifts on its own.
    """
    weeks, grams, shares = newborn.in_bands(cohort.birth_shares(p), options)
    shifts, below = babies.gestation_shifts(p), babies.share_below
    switch = below(weeks, shifts.late_from[..., None])
    early, late = (below(weeks, week_edges - each[..., None]) for each in shifts[:2])
    shorter = np.minimum(early, switch) + np.maximum(late - switch, 0)
    return shares, shorter, below(grams, gram_edges - babies.weight_shifts_g(p)[..., None])


def small(p: Values, options: NutritionSwitches) -> tuple[Array, Array]:
    """Low birth weight and preterm birth, per live birth, by [draw, anemic, bmi, supplement]."""
    edges = np.array([[PRETERM_WEEKS], [LOW_BIRTH_WEIGHT_G]])
    shares, shorter, lighter = _below(p, options, *edges)
    shares = shares.sum(axis=1)
    low = np.einsum("dg,dsmg->dms", shares.sum(axis=1), lighter[..., 0])
    preterm = np.einsum("dw,dsw->ds", shares.sum(axis=2), shorter[..., 0])
    return low[:, bmi.BMI_ANEMIA.T], preterm[:, None, None]


def deaths(p: Values, options: NutritionSwitches) -> Array:
    """Newborn deaths per live birth, by [draw, anemic, bmi, supplement, sex]."""
    if options.newborn_effect == "trials":
        return (newborn.risks_in_trials(p) * cohort.sex_shares(p)[:, None])[:, None, None]
    shares, shorter, lighter = _below(p, options, babies.WEEK_EDGES, babies.GRAM_EDGES)
    # One small product for each draw, sex and supplement: of the same size in any batch.
    risks = np.diff(shorter)[:, None] @ newborn.risks_by_size(p, options)[:, :, None]
    by_gram = shares.swapaxes(-1, -2)[:, :, None] @ risks
    return np.asarray(
        np.einsum("dxsgj,dsmgj->dmsx", by_gram, np.diff(lighter))[:, bmi.BMI_ANEMIA.T]
    )
