"""Women's hemoglobin and weight, and the care that they get today."""

import numpy as np

from kernels import constants
from kernels.ensemble import Ensemble
from sweep.inputs.dimensions import AGE_GROUPS
from sweep.inputs.recipes.recipe import Array, Drawn, as_published, over_births, recipe

_PREGNANT_G_L = constants.ANEMIA_THRESHOLDS_PREGNANT[0]
_NOT_PREGNANT_G_L = constants.ANEMIA_THRESHOLDS_NOT_PREGNANT[0]
# How much likelier low BMI is under 100 g/L, as in the `ihme` dataset.
_LOW_BMI_RATIO = 2.07
_LOW_BMI = "low_bmi_given_hemoglobin_below_100", "low_bmi_given_hemoglobin_above_100"


antenatal_care = as_published("anc1", "anc1_coverage")
iron = as_published("iron_any", "baseline_ifa_coverage")


def _spread_g_l(anemia: Array, i: Drawn) -> Array:
    """A line that is fitted to WHO's means in pregnancy, times its own uncertainty."""
    sd = (8 + 21 * anemia) * i["hemoglobin_sd_factor"]
    return np.repeat(sd[:, None], len(AGE_GROUPS), axis=1)


def _mean_g_l(anemia: Array, sd: Array, threshold: float) -> Array:
    """The mean that puts this share under the threshold, by Newton's method on the log odds."""
    share, level = anemia[:, None], np.array(threshold)
    # Ages that share a spread share a mean. The steps are fixed, so no draw depends on another.
    sd = sd[:, :1] if (sd == sd[:, :1]).all() else sd
    mean = threshold - 0.55 * sd * np.log(share / (1 - share))
    for _ in range(8):
        ensemble = Ensemble(mean, sd)
        below = ensemble.unfloored_cdf(level)
        excess = np.log(below / (1 - below) * (1 - share) / share)
        mean = mean + excess * below * (1 - below) / ensemble.density(level)
    return np.broadcast_to(mean, (len(mean), len(AGE_GROUPS)))


@recipe("anemia_pregnant", "hemoglobin_sd", helpers="hemoglobin_sd_factor")
def hemoglobin_spread(i: Drawn, p: Drawn) -> Drawn:
    return {"hemoglobin_sd": _spread_g_l(i["anemia_pregnant"], i)}


@recipe("anemia_pregnant", "hemoglobin_mean", uses="hemoglobin_sd")
def hemoglobin(i: Drawn, p: Drawn) -> Drawn:
    return {"hemoglobin_mean": _mean_g_l(i["anemia_pregnant"], p["hemoglobin_sd"], _PREGNANT_G_L)}


@recipe("anemia_nonpregnant", "hemoglobin_sd_nonpregnant", helpers="hemoglobin_sd_factor")
def hemoglobin_spread_not_pregnant(i: Drawn, p: Drawn) -> Drawn:
    return {"hemoglobin_sd_nonpregnant": _spread_g_l(i["anemia_nonpregnant"], i)}


@recipe("anemia_nonpregnant", "hemoglobin_mean_nonpregnant", uses="hemoglobin_sd_nonpregnant")
def hemoglobin_not_pregnant(i: Drawn, p: Drawn) -> Drawn:
    mean = _mean_g_l(i["anemia_nonpregnant"], p["hemoglobin_sd_nonpregnant"], _NOT_PREGNANT_G_L)
    return {"hemoglobin_mean_nonpregnant": mean}


def _below(p: Drawn, g_l: float, whose: str = "") -> Array:
    return Ensemble(p[f"hemoglobin_mean{whose}"], p[f"hemoglobin_sd{whose}"]).share_below(g_l)


def anemia_pregnant(p: Drawn) -> Array:
    return over_births(p, _below(p, _PREGNANT_G_L))


def anemia_nonpregnant(p: Drawn) -> Array:
    below, women = _below(p, _NOT_PREGNANT_G_L, "_nonpregnant")[:, 1:-1], p["population"][:, 1:-1]
    return np.asarray((below * women).sum(axis=-1) / women.sum(axis=-1))


@recipe("low_bmi", " ".join(_LOW_BMI), uses="hemoglobin_mean hemoglobin_sd")
def underweight(i: Drawn, p: Drawn) -> Drawn:
    anemic, low = _below(p, constants.BMI_ANEMIA_THRESHOLD), i["low_bmi"][:, None]
    if_anemic = np.minimum(1.0, _LOW_BMI_RATIO * low / (1 + (_LOW_BMI_RATIO - 1) * anemic))
    return dict(zip(_LOW_BMI, (if_anemic, (low - anemic * if_anemic) / (1 - anemic)), strict=True))


def mothers(p: Drawn) -> Array:
    """Shares of births by the mother's BMI and anemia, [draw, bmi_anemia]."""
    anemic = _below(p, constants.BMI_ANEMIA_THRESHOLD)
    both, low_only = anemic * p[_LOW_BMI[0]], (1 - anemic) * p[_LOW_BMI[1]]
    return over_births(p, np.stack([both, anemic - both, low_only, 1 - anemic - low_only], -1))


def low_bmi(p: Drawn) -> Array:
    return np.asarray(mothers(p)[:, ::2].sum(axis=-1))
