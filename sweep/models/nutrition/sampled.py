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
    # By [scenario, group, seed, age], and then over the groups.
    mothers, pregnancies = draw.as_treated(mothers), draw.as_treated(pregnancies)
    mother, pregnancy = _added(mothers), _added(pregnancies)

    def by_supplement(values: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.moveaxis(np.einsum("cgs,cg...->cs...", draw.on_supplement, values), 1, -1)

    ticks = mothers["anemia_ticks"]  # then by anemic at the start, state and level
    anemia_ticks = ticks[..., 0, :, :] + ticks[..., 1, :, :]
    by_bmi = np.stack([_added(mothers[:, low::2])["anemia_ticks"] for low in (0, 1)], axis=3)
    disabled_years = (anemia_ticks.sum(axis=1) + mother["step_end_ticks"]) / _TICKS_PER_YEAR
    disorder_ylds = mother["yld_units"] / layout.YLD_UNITS_PER_YEAR
    return {
        "deaths": mother["deaths"],
        "ylls": mother["yll_units"] / YLL_UNITS_PER_YEAR,
        "ylds": _ylds(draw, options, disabled_years, disorder_ylds),
        "state_person_time": pregnancy["state_ticks"] / _TICKS_PER_YEAR,
        "transitions": pregnancy["transitions"],
        "anemia_person_time": by_supplement(anemia_ticks).swapaxes(-2, -3) / _TICKS_PER_YEAR,
        "bmi_person_time": by_bmi[:, :, :, LOW_BMI, ANEMIC] / _TICKS_PER_YEAR,
        "pregnancy_ends": mother["pregnancy_ends"],
        "maternal_disorder_cases": mother["cases"],
        "hemorrhage_cases": mother["hemorrhages"][..., 1:],
        "births": pregnancy["births"],
        "outcomes": by_supplement(pregnancies["outcomes"]),
        "supplement_counts": by_supplement(pregnancies["recipients"]),
        "low_birth_weight_births": pregnancy["low_birth_weight"],
        "preterm_births": pregnancy["preterm"],
        "newborn_deaths": pregnancy["newborn_deaths"],
        "newborn_ylls": pregnancy["newborn_deaths"]
        * draw.parameters["reference_life_expectancy"][0],
    }


def _added(ledger: Records) -> Records:
    """The ledger summed over its second axis. Every field is of 64-bit integers."""
    return np.asarray(ledger.view(np.int64).sum(axis=1).view(ledger.dtype))


def _ylds(
    draw: Draw, options: NutritionSwitches, years: NDArray[Any], disorders: NDArray[Any]
) -> NDArray[Any]:
    """YLDs by [..., age, cause, state], from person-years by [..., age, state, anemia]."""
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
