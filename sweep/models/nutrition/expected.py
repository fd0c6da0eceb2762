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
    """Each output's expectation for one seed, by [draw, scenario, seed, age_group, *strata]."""
    return expect_in_parts(batch, partial(_per_woman, options=options), _DRAWS_AT_ONCE)


def expect_survival(batch: Batch, options: NutritionSwitches) -> Tallies:
    """Only the outputs about babies' survival, which take a fraction of the time."""
    return expect_in_parts(batch, lambda part: _Births(part, options).survival(), _DRAWS_AT_ONCE)


def _mixed(given: Array, amounts: Array) -> Array:
    """Coverage-weighted sums by [draw, scenario, ...], of amounts by [draw, bmi, product, ...]."""
    flat = amounts.reshape(len(given), given[0, 0].size, -1)
    mixed = np.einsum("dcg,dgn->dcn", given.reshape(*given.shape[:2], -1), flat)
    return np.asarray(mixed.reshape(*given.shape[:2], *amounts.shape[3:]))


def _apart(given: Array, amounts: Array, kept: int) -> Array:
    """The sums of `_mixed`, with a first axis of bmi (`kept` 0) or of product (`kept` 1)."""
    flat, shares = amounts.reshape(*amounts.shape[:3], -1), np.moveaxis(given, 2 + kept, 0)
    parts = map(partial(np.einsum, "dcg,dgn->dcn"), shares, np.moveaxis(flat, 1 + kept, 0))
    return np.stack(list(parts)).reshape(*shares.shape[:3], *amounts.shape[3:])


class _Births:
    """The expected births of a batch.

    In einsum: draw, sCenario, age, anemic (k), bmi, supplement, outcome.
    """

    def __init__(self, batch: Batch, options: NutritionSwitches) -> None:
        self._p, self._options = (p := batch.parameters), options
        self.given, self.women = expectations.given(batch), expectations.women_by_bmi(p)
        self.outcome = outcome_shares(p)
        anemic = hemoglobin.ensemble(p).share_below(BMI_ANEMIA_THRESHOLD)
        # By [anemic, draw, bmi, age].
        by_class = np.moveaxis(self.women, -1, 0) * np.stack([1 - anemic, anemic])[:, :, None]
        self._live = by_class[:, :, :, None] * self.outcome[:, None, :, 0].swapaxes(-1, -2)
        self._recipients = np.einsum("dcbs,dba->dcas", self.given, by_class.sum(axis=0))

    def _of_live(self, per_birth: Array) -> Array:
        """The amount per woman, from one per live birth by [draw, anemic, bmi, supplement]."""
        return _mixed(self.given, (self._live * per_birth.swapaxes(0, 1)[..., None]).sum(axis=0))

    def survival(self) -> Tallies:
        by_sex = np.moveaxis(expected_babies.deaths(self._p, self._options), -1, 0)
        deaths = np.stack(list(map(self._of_live, by_sex)), axis=-1)
        return {
            "outcomes": self._recipients[:, :, :, None] * self.outcome[:, None],
            "newborn_deaths": deaths,
            "newborn_ylls": deaths * self._p["reference_life_expectancy"][:, :1, None, None],
        }

    def sizes(self) -> Tallies:
        low_weight, preterm = map(self._of_live, expected_babies.small(self._p, self._options))
        return {
            "supplement_counts": self._recipients,
            "low_birth_weight_births": low_weight,
            "preterm_births": preterm,
        }


def _per_woman(batch: Batch, options: NutritionSwitches) -> Tallies:
    """Each output's expectation per woman. Einsum adds aRm, level and sTate to `_Births`'s."""
    p, babies = batch.parameters, _Births(batch, options)
    given, women, births = babies.given, babies.women, babies.survival() | babies.sizes()
    timing = durations(p, options, options.step_days, options.postpartum_days)
    mother = expected_mothers.mothers(p, options, timing)
    arms = supplements.arms(p)
    in_arm = np.stack([given[..., 0], given[..., 1:].sum(axis=-1)], axis=-1)

    def by_group(values: Array) -> Array:
        return np.asarray(np.einsum("dbak,dakr...->dbra...", women, values))

    def of_mothers(values: Array) -> Array:
        return _mixed(in_arm, by_group(values))

    outcome = np.moveaxis(babies.outcome, -1, 1)[:, None]
    survivors = _mixed(given, by_group(mother.survivors)[:, :, arms][..., TERM] * outcome)
    everyone = np.einsum("dcaos->dcao", births["outcomes"])
    transitions = np.stack([everyone, survivors, survivors], axis=3)
    years_each = timing.years.sum(axis=(2, 4))[:, TERM].swapaxes(1, 2)

    years = by_group(mother.years)
    by_mother = np.einsum("dbak,dakrlt->dbraktl", women, mother.years, order="C")
    by_mother = _apart(in_arm, by_mother, 0)
    time = _apart(given, years[:, :, arms], 1)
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
        "births": (everyone * [1, 1, 0])[..., None] * cohort.sex_shares(p)[:, None, None, None],
        **births,
    }


def _ylds(batch: Batch, options: NutritionSwitches, years: Array, disorders: Array) -> Array:
    """YLDs by [..., cause, state], from years by [..., level, state]."""
    anemia, other = disability_weights(batch.parameters, options)
    ylds = np.zeros((*years.shape[:3], years.shape[3] + 1, years.shape[4]))
    ylds[..., 1:-1, :] = (anemia[:, None, ..., None] * years)[..., 1:, :]
    ylds[..., -1, :] = np.einsum("dal,dcalt->dcat", other, years)
    ylds[..., 1] = 0
    ylds[..., 0, 1] = disorders
    return ylds
