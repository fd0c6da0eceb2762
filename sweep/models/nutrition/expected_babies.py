"""The expected size and survival of a live-born baby. Each is a sum of overlapping rectangles."""

from typing import NamedTuple

import numpy as np

from kernels.constants import LOW_BIRTH_WEIGHT_G, PRETERM_WEEKS
from sweep.models.interface import Array, Values
from sweep.models.nutrition import newborn
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import babies, bmi, cohort


class Babies(NamedTuple):
    """Per live birth, by [draw, anemic, bmi, supplement]."""

    low_weight: Array
    preterm: Array
    # Then by sex.
    deaths: Array


def live_births(p: Values, options: NutritionSwitches) -> Babies:
    """Weeks and grams are independent within a category, so each is shifted on its own."""
    weeks, grams, shares = newborn.in_bands(cohort.birth_shares(p), options)

    # Both by [draw, supplement, ..., band, edge].
    shifts = babies.gestation_shifts(p)
    by_size, below = options.newborn_effect != "trials", babies.share_below
    # Where size plays no part in death, only the edges of preterm birth and low weight matter.
    week_edges = babies.WEEK_EDGES if by_size else np.array([PRETERM_WEEKS])
    gram_edges = babies.GRAM_EDGES if by_size else np.array([LOW_BIRTH_WEIGHT_G])
    switch = below(weeks, shifts.late_from[..., None])
    early, late = (below(weeks, week_edges - each[..., None]) for each in shifts[:2])
    shorter = np.minimum(early, switch) + np.maximum(late - switch, 0)
    lighter = below(grams, gram_edges - babies.weight_shifts_g(p)[..., None])

    if not by_size:
        deaths = newborn.risks_in_trials(p) * cohort.sex_shares(p)[:, None]
        deaths = deaths[:, None].repeat(bmi.BMI_ANEMIA.size, axis=1)
    else:
        by_week = np.einsum("dxwg,dswi->dxsgi", shares, np.diff(shorter))
        by_gram = np.einsum("dxsgi,dxij->dxsgj", by_week, newborn.risks_by_size(p, options))
        deaths = np.einsum("dxsgj,dsmgj->dmsx", by_gram, np.diff(lighter))
    low = lighter[..., gram_edges.tolist().index(LOW_BIRTH_WEIGHT_G)]
    short = shorter[..., week_edges.tolist().index(PRETERM_WEEKS)]
    preterm = np.einsum("dw,dsw->ds", shares.sum(axis=(1, 3)), short)
    by_mother = bmi.BMI_ANEMIA.T
    return Babies(
        low_weight=np.einsum("dg,dsmg->dms", shares.sum(axis=(1, 2)), low)[:, by_mother],
        preterm=preterm[:, None, None],
        deaths=deaths[:, by_mother],
    )
