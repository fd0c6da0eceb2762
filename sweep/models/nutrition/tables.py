"""Turn parameters into the records that the nutrition kernel reads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.constants import AGE_GROUPS, ANEMIA_THRESHOLDS
from kernels.jit import Record
from kernels.nutrition import layout
from kernels.nutrition.run import Tables
from kernels.random import rank_cut
from kernels.streams import key_record
from sweep.models import disorders, supplements
from sweep.models.cohort import cohort_table
from sweep.models.interface import Batch, Values
from sweep.models.nutrition import babies, newborn
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.scenarios import coverage_segments

# The age group whose figures serve each of the kernel's: ages of 55 and over use the last.
FIGURES_OF_AGE = np.minimum(np.arange(layout.AGES), AGE_GROUPS - 1)
# Enough to spread NumPy's cost per call, and few enough to stay in the processor's cache.
_DRAWS_AT_ONCE = 16


class Draw(NamedTuple):
    """One draw, ready for the kernel."""

    label: int
    parameters: Values
    tables: Tables
    # What each scenario gives each group of women: [scenario, group].
    supplement: NDArray[np.intp]


def each_draw(batch: Batch, options: NutritionSwitches) -> Iterator[Draw]:
    """The batch's draws, in order."""
    scenarios = list(batch.scenarios.values())
    for index, (label, p) in enumerate(batch.each_draw()):
        row = index % _DRAWS_AT_ONCE
        if row == 0:
            some = {name: v[index : index + _DRAWS_AT_ONCE] for name, v in batch.parameters.items()}
            bands, effects = _bands(some, options), _effects(some, options)
        cuts, supplement = coverage_segments(scenarios, float(p["baseline_ifa_coverage"]))
        tables = Tables(cohort_table(p, options), bands[row], effects[row], rank_cut(cuts))
        yield Draw(label, p, tables, supplement.reshape(len(scenarios), -1))


def keys(location: str, draw: int, seed: int) -> Record:
    """The keys of one cohort's random streams."""
    return key_record(layout.DECISIONS, location, draw, seed)


def _bands(p: Values, options: NutritionSwitches) -> NDArray[np.void]:
    bands = np.zeros(p["population"].shape, layout.BAND)
    bands["risks"] = disorders.calibrate(p, options, supplements.baseline_hemoglobin(p)).records()
    bands["anemia_thresholds"] = ANEMIA_THRESHOLDS
    bands["low_bmi_cut_anemic"] = rank_cut(p["low_bmi_given_hemoglobin_below_100"])
    bands["low_bmi_cut_not_anemic"] = rank_cut(p["low_bmi_given_hemoglobin_above_100"])
    return bands.take(FIGURES_OF_AGE, axis=1)


def _effects(p: Values, options: NutritionSwitches) -> NDArray[np.void]:
    effects = np.zeros(len(p["population"]), layout.EFFECTS)
    gestation = babies.gestation_shifts(p)
    effects["step_ticks"] = options.step_days * layout.TICKS_PER_DAY
    effects["postpartum_ticks"] = options.postpartum_days * layout.TICKS_PER_DAY
    effects["ageing"] = options.ageing
    effects["hemoglobin_shift"] = supplements.hemoglobin_shifts(p)
    effects["factor_after_hemorrhage"] = np.insert(
        p["hemoglobin_factor_after_hemorrhage"], 0, 1, axis=1
    )
    effects["stillbirth_risk"] = supplements.stillbirth_risks(p)
    effects["weight_shift_g"] = babies.weight_shifts_g(p)[..., babies.BMI_ANEMIA]
    effects["gestation_shift_weeks"] = np.stack([gestation.early, gestation.late], axis=-1)
    effects["late_from_weeks"] = gestation.late_from
    effects["newborn_death_risk"] = newborn.death_risks(p, options).reshape(len(effects), -1)
    return effects
