"""Each output's exact expectation: a second implementation, which samples nothing."""

from functools import partial

import numpy as np

from kernels.constants import BMI_ANEMIA_THRESHOLD
from sweep.models.interface import Array, Batch, Tallies
from sweep.models.nutrition import ages, expected_babies, expected_mothers
from sweep.models.nutrition.disability import disability_weights
from sweep.models.nutrition.switches import NutritionSwitches
from sweep.models.shared import bmi, cohort, expectations, hemoglobin, supplements
from sweep.models.shared.durations import TERM, durations, outcome_shares
from sweep.models.shared.expectations import expect_in_parts

_DRAWS_AT_ONCE = 100


def expect(batch: Batch, options: NutritionSwitches) -> Tallies:
    """By [draw, scenario, seed, age_group, *strata], for one seed."""
    return expect_in_parts(batch, partial(_per_woman, options=options), _DRAWS_AT_ONCE)


def expect_births(batch: Batch, options: NutritionSwitches) -> Tallies:
    """Only the outputs about births, which take a fraction of the time."""
    return expect_in_parts(batch, partial(_births, options=options), _DRAWS_AT_ONCE)


def _mixed(given: Array, amounts: Array) -> Array:
    """[draw, scenario, ...], from amounts by [draw, bmi, what they are given, ...]."""
    flat = amounts.reshape(len(given), given[0, 0].size, -1)
    mixed = np.einsum("dcg,dgn->dcn", given.reshape(*given.shape[:2], -1), flat)
    return np.asarray(mixed.reshape(*given.shape[:2], *amounts.shape[3:]))


def _births(batch: Batch, options: NutritionSwitches) -> Tallies:
    """In einsum: draw, sCenario, age, anemic (k), bmi, supplement, outcome, seX."""
    p, given = batch.parameters, expectations.given(batch)
    anemic = hemoglobin.ensemble(p).share_below(BMI_ANEMIA_THRESHOLD)
    women = expectations.women_by_bmi(p) * np.stack([1 - anemic, anemic], axis=-1)[:, None]
    outcome, baby = outcome_shares(p), expected_babies.live_births(p, options)
    recipients = np.einsum("dcbs,dbak->dcas", given, women)
    outcomes = recipients[:, :, :, None] * outcome[:, None]

    def of_live_births(per_birth: Array) -> Array:
        each = np.einsum("dbak,dkbs...,das->dbsa...", women, per_birth, outcome[:, :, 0])
        return _mixed(given, each)

    newborn_deaths = of_live_births(baby.deaths)
    births = np.einsum("dcaos->dcao", outcomes) * [1, 1, 0]
    return {
        "births": births[..., None] * cohort.sex_shares(p)[:, None, None, None],
        "outcomes": outcomes,
        "supplement_counts": recipients,
        "low_birth_weight_births": of_live_births(baby.low_weight),
        "preterm_births": of_live_births(baby.preterm),
        "newborn_deaths": newborn_deaths,
        "newborn_ylls": newborn_deaths * p["reference_life_expectancy"][:, :1, None, None],
    }


def _per_woman(batch: Batch, options: NutritionSwitches) -> Tallies:
    """In einsum also: aRm, level, sTate."""
    p, given, births = batch.parameters, expectations.given(batch), _births(batch, options)
    timing = durations(p, options, options.step_days, options.postpartum_days)
    mother = expected_mothers.mothers(p, options, timing)
    women, arms = expectations.women_by_bmi(p), supplements.arms(p)
    in_arm = np.stack([given[..., 0], given[..., 1:].sum(axis=-1)], axis=-1)

    def by_group(values: Array) -> Array:
        return np.asarray(np.einsum("dbak,dakr...->dbra...", women, values))

    def of_mothers(values: Array) -> Array:
        return _mixed(in_arm, by_group(values))

    outcome = np.moveaxis(outcome_shares(p), -1, 1)[:, None]
    survivors = _mixed(given, by_group(mother.survivors)[:, :, arms][..., TERM] * outcome)
    everyone = np.einsum("dcaos->dcao", births["outcomes"])
    transitions = np.stack([everyone, survivors, survivors], axis=3)
    years_each = timing.years.sum(axis=(2, 4))[:, TERM].swapaxes(1, 2)

    years = by_group(mother.years)
    by_mother = np.einsum("dbak,dakrlt->dbraktl", women, mother.years, order="C")
    by_mother = np.einsum("dcbr,dbr...->bdc...", in_arm, by_mother, order="C")
    time = np.einsum("dcbs,dbs...->sdc...", given, years[:, :, arms], order="C")
    deaths = of_mothers(mother.deaths)
    return {
        "deaths": deaths,
        "ylls": deaths * ages.mean_life_expectancy(p, options)[:, None],
        "ylds": _ylds(batch, options, _mixed(in_arm, years), of_mothers(mother.disorder_ylds)),
        "state_person_time": transitions * years_each[:, None, None],
        "transitions": transitions,
        "anemia_person_time": np.moveaxis(time, 0, -1),
        "bmi_person_time": np.moveaxis(by_mother[bmi.LOW_BMI, :, :, :, bmi.ANEMIC], 0, 3),
        "pregnancy_ends": of_mothers(mother.ends),
        "maternal_disorder_cases": of_mothers(mother.cases),
        "hemorrhage_cases": of_mothers(mother.hemorrhages),
        **births,
    }


def _ylds(batch: Batch, options: NutritionSwitches, years: Array, disorders: Array) -> Array:
    """[..., cause, state], from years by [..., level, state]."""
    anemia, other = disability_weights(batch.parameters, options)
    ylds = np.zeros((*years.shape[:3], years.shape[3] + 1, years.shape[4]))
    ylds[..., 1:-1, :] = (anemia[:, None, ..., None] * years)[..., 1:, :]
    ylds[..., -1, :] = np.einsum("dal,dcalt->dcat", other, years)
    ylds[..., 1] = 0
    ylds[..., 0, 1] = disorders
    return ylds
