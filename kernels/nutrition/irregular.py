"""The general path, one woman at a time: deaths, very early losses and birthdays.

Times are ticks since conception. Her *birthday* is when she enters the next age group. With
weekly steps, IHME's outputs read her age at different moments: docs/nutrition.md lists them.
"""

import numpy as np
from numpy import int64
from numpy.typing import NDArray

from kernels.cohort import age_years, years_of_life_lost
from kernels.constants import (
    AGE_GROUP_COUNT,
    DAYS_PER_YEAR,
    LIVE_BIRTH,
    PARTIAL_TERM,
    STILLBIRTH,
    YLL_UNITS_PER_YEAR,
)
from kernels.coverage import ARMS
from kernels.disorders import deliver, propensities, ylds_per_survivor
from kernels.hemoglobin import anemia_level, look_up
from kernels.jit import Record, Scalar, formula, stage
from kernels.nutrition.layout import (
    PREGNANT,
    STATE_COUNT,
    TICKS_PER_DAY,
)
from kernels.nutrition.regular import EVENTFUL, SUPPLEMENT_START_TICKS, yld_units
from kernels.nutrition.women import NEVER

# When each of the three states begins, and when the last ends.
Timeline = tuple[Scalar, Scalar, Scalar, Scalar]


@stage
def follow_irregular(
    cohort: Record,
    bands: NDArray[np.void],
    effects: Record,
    keys: Record,
    women: Record,
    others: int,
    mothers: NDArray[np.void],
    pregnancies: NDArray[np.void],
) -> None:
    """Tally the block's irregular women under every supplement."""
    for other in range(others):
        i = int64(women.others[other])
        group = women.group[i]
        dies = (
            _follow_mother(cohort, bands, effects, keys, women, i, int64(0), mothers[group, 0]),
            _follow_mother(cohort, bands, effects, keys, women, i, int64(1), mothers[group, 1]),
        )
        for supplement in range(pregnancies.shape[1] if women.path[i] & EVENTFUL else 0):
            arm = min(supplement, ARMS - 1)
            _follow_pregnancy(
                effects, women, i, supplement, dies[arm], pregnancies[group, supplement]
            )


@formula
def _timeline(effects: Record, delivery: Scalar, dies: Scalar) -> Timeline:
    postpartum = delivery + (0 if dies else effects.step_ticks)
    return int64(0), delivery, postpartum, postpartum + (0 if dies else effects.postpartum_ticks)


@formula
def _overlap(start: Scalar, end: Scalar, since: Scalar, until: Scalar) -> Scalar:
    return max(min(end, until) - max(start, since), 0)


@stage
def _follow_mother(
    cohort: Record,
    bands: NDArray[np.void],
    effects: Record,
    keys: Record,
    women: Record,
    i: int,
    arm: int,
    by_age: NDArray[np.void],
) -> bool:
    """Tally her delivery and anemia, and say whether she dies."""
    band, step, shift = women.band, effects.step_ticks, effects.hemoglobin_shift[arm]
    delivery, birthday = int64(women.pregnant_ticks[i]), int64(women.birthday_ticks[i])
    younger = older = women.hemoglobin[i]
    if effects.ageing:
        row = cohort.hemoglobin[min(band + 1, AGE_GROUP_COUNT - 1)]
        older = look_up(row, women.knot[i], women.knot_fraction[i])

    age = band + (delivery >= birthday)
    hemoglobin = older if delivery >= birthday else younger
    if delivery > SUPPLEMENT_START_TICKS:
        hemoglobin += shift
    luck = propensities(keys, women.id[i])
    case, dies, episodes, hemorrhage = deliver(bands[age].risks, hemoglobin, luck)
    level = anemia_level(hemoglobin, bands[age].anemia_thresholds)
    by_age[age].pregnancy_ends[level] += 1
    by_age[age].cases[level] += case
    by_age[age].hemorrhages[level, hemorrhage] += 1
    if dies:
        elapsed_years = effects.ageing * delivery / (TICKS_PER_DAY * DAYS_PER_YEAR)
        age_at_death = age_years(cohort, keys, women.id[i], band) + elapsed_years
        ylls = years_of_life_lost(cohort.life_expectancy, age_at_death)
        by_age[age].deaths += 1
        by_age[age].yll_units += int64(ylls * YLL_UNITS_PER_YEAR + 0.5)
    else:
        age = band + (delivery + step >= birthday)
        by_age[age].yld_units += case * yld_units(ylds_per_survivor(bands[age].risks, episodes))

    timeline, anemic = _timeline(effects, delivery, dies), women.anemic[i]
    course = (timeline, effects.factor_after_hemorrhage[hemorrhage], shift)
    before, after = by_age[band], by_age[band + 1]
    _spend(before.anemia_ticks[anemic], bands[band], younger, course, int64(0), birthday, int64(1))
    if birthday - step < timeline[STATE_COUNT]:
        _spend(
            after.anemia_ticks[anemic],
            bands[band + 1],
            older,
            course,
            birthday,
            int64(NEVER),
            int64(1),
        )
        _spend(
            before.step_end_ticks,
            bands[band],
            younger,
            course,
            birthday - step,
            birthday,
            int64(-1),
        )
        _spend(
            after.step_end_ticks,
            bands[band + 1],
            older,
            course,
            birthday - step,
            birthday,
            int64(1),
        )
    return bool(dies)


@stage
def _spend(
    ticks: NDArray[np.int64],
    band: Record,
    untreated: Scalar,
    course: tuple[Timeline, Scalar, Scalar],
    since: Scalar,
    until: Scalar,
    sign: Scalar,
) -> None:
    """Add her time within [since, until) to `ticks`, by state and anemia level."""
    timeline, factor_after_hemorrhage, shift = course
    for state in range(STATE_COUNT):
        hemoglobin = untreated if state == PREGNANT else untreated * factor_after_hemorrhage
        start, end = max(timeline[state], since), min(timeline[state + 1], until)
        unshifted = _overlap(start, end, 0, SUPPLEMENT_START_TICKS)
        shifted = _overlap(start, end, SUPPLEMENT_START_TICKS, NEVER)
        ticks[state, anemia_level(hemoglobin, band.anemia_thresholds)] += sign * unshifted
        ticks[state, anemia_level(hemoglobin + shift, band.anemia_thresholds)] += sign * shifted


@stage
def _follow_pregnancy(
    effects: Record, women: Record, i: int, supplement: int, dies: bool, by_age: NDArray[np.void]
) -> None:
    """Tally her states, and the outcome."""
    band, step, birthday = women.band, effects.step_ticks, int64(women.birthday_ticks[i])
    counted = by_age[band + (step >= birthday)]
    outcome: Scalar = int64(PARTIAL_TERM)
    if women.full_term:
        outcome = STILLBIRTH if women.stillborn[i] >> supplement & 1 else LIVE_BIRTH
        counted.births[outcome, women.male[i]] += 1
        counted.low_birth_weight += women.low_weight[i] >> supplement & 1
        counted.preterm += women.preterm[i] >> supplement & 1
        counted.newborn_deaths[women.male[i]] += women.newborn_dies[i] >> supplement & 1
    counted.outcomes[outcome] += 1
    by_age[band + (7 * step >= birthday)].recipients += 1

    timeline = _timeline(effects, int64(women.pregnant_ticks[i]), dies)
    for state in range(1 if dies else STATE_COUNT):
        start, end = timeline[state], timeline[state + 1]
        older_ticks = _overlap(start, end, birthday - step, NEVER)
        by_age[band].state_ticks[state, outcome] += end - start - older_ticks
        if older_ticks:
            by_age[band + 1].state_ticks[state, outcome] += older_ticks
        by_age[band + (end >= birthday)].transitions[state, outcome] += 1
