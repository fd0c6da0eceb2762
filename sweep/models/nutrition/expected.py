"""Each output's exact expectation: a second implementation, which samples nothing."""

from functools import partial

import numpy as np

from kernels.constants import BMI_ANEMIA_THRESHOLD
from sweep.models.interface import Array, Batch, Tallies, Values
from sweep.models.nutrition import ages, expected_babies, expected_mothers
from sweep.models.nutrition.disability import disability_weights
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import bmi, cohort, hemoglobin, supplements
from sweep.models.shared.durations import TERM, durations, outcome_shares
from sweep.models.shared.quadrature import expect_in_parts, reach

_DRAWS_AT_ONCE = 100


def expect(batch: Batch, options: NutritionSwitches) -> Tallies:
    """By [draw, scenario, seed, age_group, *strata], for one seed."""
    return expect_in_parts(batch, partial(_per_woman, options=options), _DRAWS_AT_ONCE)


def expect_births(batch: Batch, options: NutritionSwitches) -> Tallies:
    """Only the outputs about births, which take a fraction of the time."""
    return expect_in_parts(
        batch, lambda part: _births(part.parameters, options, _reached(part)), _DRAWS_AT_ONCE
    )


def _reached(batch: Batch) -> Array:
    """[draw, scenario, age_group, anemic, bmi, supplement], within each `anemic` class."""
    bands = cohort.band_shares(batch.parameters)[:, None, :, None, None, None]
    return reach(batch.parameters, batch.scenarios.values()) * bands


def _births(p: Values, options: NutritionSwitches, by_bmi: Array) -> Tallies:
    anemic = hemoglobin.ensemble(p).share_below(BMI_ANEMIA_THRESHOLD)
    women = by_bmi * np.stack([1 - anemic, anemic], axis=-1)[:, None, ..., None, None]
    outcome, baby = outcome_shares(p), expected_babies.live_births(p, options)
    recipients = women.sum(axis=(3, 4))
    outcomes = recipients[:, :, :, None] * outcome[:, None]
    live = women * outcome[:, None, :, None, None, 0]
    newborn_deaths = np.einsum("dcakbs,dkbsx->dcax", live, baby.deaths)
    births = outcomes.sum(axis=-1) * [1, 1, 0]
    return {
        "births": births[..., None] * cohort.sex_shares(p)[:, None, None, None],
        "outcomes": outcomes,
        "supplement_counts": recipients,
        "low_birth_weight_births": (live * baby.low_weight[:, None, None]).sum(axis=(3, 4, 5)),
        "preterm_births": (live * baby.preterm[:, None, None]).sum(axis=(3, 4, 5)),
        "newborn_deaths": newborn_deaths,
        "newborn_ylls": newborn_deaths * p["reference_life_expectancy"][:, :1, None, None],
    }


def _per_woman(batch: Batch, options: NutritionSwitches) -> Tallies:
    """In einsum: draw, sCenario, age, anemic (k), bmi, supplement, outcome, level, sTate."""
    p = batch.parameters
    timing = durations(p, options, options.step_days, options.postpartum_days)
    mother = expected_mothers.mothers(p, options, timing)
    by_bmi = _reached(batch)
    covered, births = by_bmi.sum(axis=4), _births(p, options, by_bmi)

    def by_arm(shares: Array) -> Array:
        return np.stack([shares[..., 0], shares[..., 1:].sum(axis=-1)], axis=-1)

    def of_mothers(values: Array) -> Array:
        return np.asarray(np.einsum("dcakr,dakr...->dca...", by_arm(covered), values))

    alive = mother.survivors[:, :, :, supplements.arms(p)][..., TERM]
    survivors = np.einsum("dcaks,dakso,daos->dcao", covered, alive, outcome_shares(p))
    transitions = np.stack([births["outcomes"].sum(axis=-1), survivors, survivors], axis=3)
    years_each = timing.years.sum(axis=(2, 4))[:, TERM].swapaxes(1, 2)

    time = np.einsum("dcaks,dakslt->dcalts", covered, mother.years[:, :, :, supplements.arms(p)])
    by_mother = np.einsum("dcakbr,dakrlt->dcabktl", by_arm(by_bmi), mother.years)
    deaths = of_mothers(mother.deaths)
    return {
        "deaths": deaths,
        "ylls": deaths * ages.mean_life_expectancy(p, options)[:, None],
        "ylds": _ylds(batch, options, time.sum(axis=-1), of_mothers(mother.disorder_ylds)),
        "state_person_time": transitions * years_each[:, None, None],
        "transitions": transitions,
        "anemia_person_time": time,
        "bmi_person_time": by_mother[:, :, :, bmi.LOW_BMI, bmi.ANEMIC],
        "pregnancy_ends": of_mothers(mother.ends),
        "maternal_disorder_cases": of_mothers(mother.cases),
        "hemorrhage_cases": of_mothers(mother.hemorrhages),
        **births,
    }


def _ylds(batch: Batch, options: NutritionSwitches, years: Array, disorders: Array) -> Array:
    """[..., cause, state], from years by [..., level, state]."""
    anemia, other = (
        weights[:, None, ..., None] * years * [1, 0, 1]
        for weights in disability_weights(batch.parameters, options)
    )
    at_parturition = disorders[..., None, None] * [0, 1, 0]
    return np.concatenate([at_parturition, anemia[..., 1:, :], other.sum(-2, keepdims=True)], -2)
