"""Turn parameters into the records that the nutrition kernel reads."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from kernels.constants import AGE_GROUP_COUNT, ANEMIA_THRESHOLDS
from kernels.nutrition import layout
from sweep.models.interface import Batch, Values
from sweep.models.nutrition import ages, newborn
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import babies, bmi, disorders, kernel_driver, supplements
from sweep.models.shared.kernel_driver import Draw

# The age group whose figures serve each of the kernel's: ages of 55 and over use the last.
FIGURES_OF_AGE = np.minimum(np.arange(layout.AGES), AGE_GROUP_COUNT - 1)


def each_draw(batch: Batch, options: NutritionSwitches) -> Iterator[Draw]:
    """The kernel's tables for each of the batch's draws, in order."""
    return kernel_driver.each_draw(
        batch,
        options,
        lambda p: (_bands(p, options), _effects(p, options)),
        lambda p: ages.tilts(p, options),
    )


def _bands(p: Values, options: NutritionSwitches) -> NDArray[np.void]:
    bands = np.zeros(p["population"].shape, layout.BAND)
    bands["risks"] = disorders.calibrate(p, options, supplements.baseline_hemoglobin(p)).records()
    bands["anemia_thresholds"] = ANEMIA_THRESHOLDS
    bmi.set_cuts(bands, p)
    return bands.take(FIGURES_OF_AGE, axis=1)


def _effects(p: Values, options: NutritionSwitches) -> NDArray[np.void]:
    effects = np.zeros(len(p["population"]), layout.effects(len(supplements.arms(p))))
    gestation, shifts_g = babies.gestation_shifts(p), babies.weight_shifts_g(p)
    effects["step_ticks"] = options.step_days * layout.TICKS_PER_DAY
    effects["postpartum_ticks"] = options.postpartum_days * layout.TICKS_PER_DAY
    effects["ageing"] = options.ageing
    effects["hemoglobin_shift"] = supplements.hemoglobin_shifts(p)
    effects["factor_after_hemorrhage"] = np.insert(
        p["hemoglobin_factor_after_hemorrhage"], 0, 1, axis=1
    )
    effects["stillbirth_risk"] = supplements.stillbirth_risks(p)
    effects["weight_shift_g"] = shifts_g[..., bmi.BMI_ANEMIA]
    effects["gestation_shift_weeks"] = np.stack([gestation.early, gestation.late], axis=-1)
    effects["late_from_weeks"] = gestation.late_from
    if options.newborn_effect == "trials":
        effects["risks_in_trials"] = newborn.risks_in_trials(p)
    else:
        effects["follows_size"] = True
        by_size = newborn.risks_by_size(p, options, gestation.early, shifts_g)
        effects["risks_by_size"] = by_size.reshape(len(effects), -1)
    return effects
