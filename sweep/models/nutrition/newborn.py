"""The risk of death in the first 28 days, by supplement or by gestation and birth weight."""

import numpy as np

from kernels.overlaps import overlaps
from sweep.models.interface import Array, Caveat, Values
from sweep.models.shared import babies, bmi, supplements
from sweep.models.shared.cohort import CohortSwitches, lbwsg_shares, ratio

PARAMETERS = ("neonatal_death_risk", "lbwsg_neonatal_death_rr")
TARGET = "newborn_death"
CAVEATS = {
    "trials": Caveat(
        "For newborn deaths, trials found no clear benefit of MMS over IFA.",
        "Newborn deaths follow the trials, which found no clear benefit of MMS over IFA (risk "
        "ratio 0.99, 0.89 to 1.09; Smith 2017).",
    ),
    "birth_size": Caveat(
        "Newborn deaths follow size at birth here, which overstates what MMS does.",
        "Newborn deaths here follow size at birth, as if the link were causal. That overstates "
        "MMS, for which trials found no clear benefit over IFA (risk ratio 0.99, 0.89 to 1.09; "
        "Smith 2017).",
    ),
}


def neonatal_mortality(p: Values) -> Array:
    """Deaths in the first 28 days per live birth, by [sex]."""
    result: Array = 1 - np.prod(1 - p["neonatal_death_risk"], axis=-1)
    return result


def risks_in_trials(p: Values) -> Array:
    """Deaths per live birth by [supplement, sex], where birth size plays no part."""
    relative = supplements.relative_risks(p, TARGET)
    return np.minimum(1.0, relative * neonatal_mortality(p)[..., None, :])


def risks_by_size(p: Values, options: CohortSwitches, early_weeks: Array, shifts_g: Array) -> Array:
    """Risks of death by [sex, week, weight]: min(1, k · RR), where k meets today's mortality.

    The shifts are each supplement's, as `babies` gives them.
    """
    rr = p["lbwsg_neonatal_death_rr"].take(babies.CATEGORY_OF_CELL.ravel(), axis=-1)[..., None, :]
    shares = _baseline_cell_shares(p, options, early_weeks, shifts_g)
    flat, mortality = shares.reshape(*shares.shape[:-2], -1), neonatal_mortality(p)
    loads = flat * rr
    k = ratio(mortality, loads.sum(axis=-1))
    # Each round solves for the cells not yet capped, until that caps no more of them.
    while (capped := (risks := k[..., None] * rr) >= 1).any():
        solved = ratio(mortality - (flat * capped).sum(axis=-1), (loads * ~capped).sum(axis=-1))
        if not np.any(solved > k):
            break
        k = np.maximum(k, solved)
    return np.asarray(np.minimum(1.0, risks).reshape(shares.shape))


def _baseline_cell_shares(
    p: Values, options: CohortSwitches, early_weeks: Array, shifts_g: Array
) -> Array:
    """Today's shares of births by [sex, week, weight]."""
    weeks, grams, shares = in_bands(lbwsg_shares(p), options)
    arms, coverage = [supplements.UNCOVERED, supplements.TODAYS], supplements.todays_coverage(p)
    by_week = overlaps(weeks, babies.WEEK_EDGES, early_weeks[..., arms])
    by_mother = overlaps(grams, babies.GRAM_EDGES, shifts_g[..., arms, :])
    in_arm = np.stack([1 - coverage, coverage], axis=-1)[..., None]
    mothers = in_arm * bmi.bmi_anemia_shares_of_births(p)[..., None, :]
    by_weight = np.einsum("...rmgj,...rm->...rgj", by_mother, mothers)
    by_weight = shares[..., None, :, :] @ by_weight[..., None, :, :, :]
    cells = by_week.swapaxes(-1, -2)[..., None, :, :, :] @ by_weight
    return np.asarray(cells[..., 0, :, :] + cells[..., 1, :, :])


def in_bands(shares: Array, options: CohortSwitches) -> tuple[Array, Array, Array]:
    """The bands of weeks and of grams, and shares by category laid out by [..., weeks, grams]."""
    (weeks, row), (grams, column) = babies.bands(options)
    table = np.zeros((*shares.shape[:-1], len(weeks), len(grams)))
    table[..., row, column] = shares
    return weeks, grams, table
