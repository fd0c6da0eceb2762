"""Run the nutrition kernel, and add up each scenario's tallies from those of its groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.constants import AGE_GROUP_COUNT, DAYS_PER_YEAR, YLL_UNITS_PER_YEAR
from kernels.jit import Record, Records
from kernels.nutrition import layout, run
from sweep.models.interface import Batch, Tallies
from sweep.models.nutrition import tables
from sweep.models.nutrition.disability import disability_weights
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import kernel_driver
from sweep.models.shared.bmi import ANEMIC, LOW_BMI
from sweep.models.shared.kernel_driver import Draw

_TICKS_PER_YEAR = layout.TICKS_PER_DAY * DAYS_PER_YEAR


def simulate(batch: Batch, options: NutritionSwitches) -> Tallies:
    """The model's outputs, by [draw, scenario, seed, age_group, *strata]."""

    def of_seeds(draw: Draw, keys: list[Record]) -> dict[str, NDArray[Any]]:
        ledgers = run.simulate(draw.tables, keys, range(batch.cohort_size))
        ages = layout.AGES if options.ageing else AGE_GROUP_COUNT
        return {k: v[:, :, :ages] for k, v in scenario_tallies(draw, options, *ledgers).items()}

    return kernel_driver.gather(batch, tables.each_draw(batch, options), layout.DECISIONS, of_seeds)


def scenario_tallies(
    draw: Draw, options: NutritionSwitches, mothers: Records, pregnancies: Records
) -> dict[str, NDArray[Any]]:
    """The outputs by [scenario, seed, age, *strata], from the kernel's two ledgers."""

    def mother(field: str) -> NDArray[np.int64]:
        return draw.as_treated(mothers[field])

    def pregnancy(field: str) -> NDArray[np.int64]:
        return draw.as_treated(pregnancies[field])

    def by_supplement(values: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.moveaxis(np.einsum("cgs,cg...->cs...", draw.on_supplement, values), 1, -1)

    ticks = mother("anemia_ticks")  # then by anemic at the start, state and level
    anemia_ticks = ticks.sum(axis=4)
    by_bmi = np.stack([ticks[:, 0::2].sum(axis=1), ticks[:, 1::2].sum(axis=1)], axis=3)
    disabled_years = (anemia_ticks + mother("step_end_ticks")).sum(axis=1) / _TICKS_PER_YEAR
    disorder_ylds = mother("yld_units").sum(axis=1) / layout.YLD_UNITS_PER_YEAR
    newborn_deaths = pregnancy("newborn_deaths").sum(axis=1)
    return {
        "deaths": mother("deaths").sum(axis=1),
        "ylls": mother("yll_units").sum(axis=1) / YLL_UNITS_PER_YEAR,
        "ylds": _ylds(draw, options, disabled_years, disorder_ylds),
        "state_person_time": pregnancy("state_ticks").sum(axis=1) / _TICKS_PER_YEAR,
        "transitions": pregnancy("transitions").sum(axis=1),
        "anemia_person_time": by_supplement(anemia_ticks.swapaxes(-1, -2)) / _TICKS_PER_YEAR,
        "bmi_person_time": by_bmi[:, :, :, LOW_BMI, ANEMIC] / _TICKS_PER_YEAR,
        "pregnancy_ends": mother("pregnancy_ends").sum(axis=1),
        "maternal_disorder_cases": mother("cases").sum(axis=1),
        "hemorrhage_cases": mother("hemorrhages").sum(axis=1)[..., 1:],
        "births": pregnancy("births").sum(axis=1),
        "outcomes": by_supplement(pregnancy("outcomes")),
        "supplement_counts": by_supplement(pregnancy("recipients")),
        "low_birth_weight_births": pregnancy("low_birth_weight").sum(axis=1),
        "preterm_births": pregnancy("preterm").sum(axis=1),
        "newborn_deaths": newborn_deaths,
        "newborn_ylls": newborn_deaths * draw.parameters["reference_life_expectancy"][0],
    }


def _ylds(
    draw: Draw, options: NutritionSwitches, years: NDArray[Any], disorders: NDArray[Any]
) -> NDArray[Any]:
    """[..., age, cause, state], from person-years by [..., age, state, anemia]."""
    anemia, other = (
        weights[tables.FIGURES_OF_AGE, None]
        for weights in disability_weights(draw.parameters, options)
    )
    ylds = np.zeros((*disorders.shape, layout.LEVEL_COUNT + 1, layout.STATE_COUNT))
    ylds[..., 1:-1, :] = (years * anemia)[..., 1:].swapaxes(-1, -2)
    ylds[..., -1, :] = sum(np.moveaxis(years * other, -1, 0))
    ylds[..., layout.PARTURITION] = 0
    ylds[..., 0, layout.PARTURITION] = disorders
    return ylds
