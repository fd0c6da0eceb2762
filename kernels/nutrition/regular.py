"""The fast path, for about 19 women in 20.

A woman is regular if she survives with and without a supplement, is still pregnant when
supplements start to act, and stays in her age group. Her tallies are then linear in the
length of her pregnancy, so it is enough to count the women of each kind and add up their
lengths. A mother's kind is her *course*: her anemia level at the start, at delivery and
afterwards, and her hemorrhage.
"""

import numpy as np
from numpy import float32, int64, uint32
from numpy.typing import NDArray

from kernels.constants import AGE_GROUPS, LIVE_BIRTH, PARTIAL_TERM, STILLBIRTH, SUPPLEMENT_START_DAY
from kernels.coverage import ARMS, SUPPLEMENTS
from kernels.disorders import deliver, propensities, ylds_per_survivor
from kernels.hemoglobin import anemia_level
from kernels.jit import Record, Scalar, formula, stage
from kernels.nutrition.layout import (
    COURSES,
    LEVELS,
    MASKS,
    PARTURITION,
    POSTPARTUM,
    PREGNANT,
    STATES,
    TICKS_PER_DAY,
    YLD_UNITS_PER_YEAR,
)

SUPPLEMENT_START_TICKS = SUPPLEMENT_START_DAY * TICKS_PER_DAY


@formula
def yld_units(ylds: Scalar) -> Scalar:
    """YLDs as an integer."""
    return int64(ylds * float32(YLD_UNITS_PER_YEAR))


@stage
def classify(band: Record, effects: Record, keys: Record, women: Record) -> None:
    """Decide each delivery in both arms, and mark the women who are not regular."""
    after_delivery = 2 * effects.step_ticks + effects.postpartum_ticks
    after_moderate, after_severe = (
        effects.factor_after_hemorrhage[1],
        effects.factor_after_hemorrhage[2],
    )
    thresholds = (band.anemia_thresholds[0], band.anemia_thresholds[1], band.anemia_thresholds[2])
    for i in range(women.count):
        luck = propensities(keys, women.id[i])
        untreated, pregnant_ticks = women.hemoglobin[i], women.pregnant_ticks[i]
        start = women.anemic[i] * LEVELS + anemia_level(untreated, thresholds)
        irregular = (pregnant_ticks <= SUPPLEMENT_START_TICKS) | (
            women.birthday_ticks[i] <= np.int32(pregnant_ticks + after_delivery)
        )
        for arm in range(ARMS):
            shift = effects.hemoglobin_shift[arm]
            case, dies, episodes, hemorrhage = deliver(band.risks, untreated + shift, luck)
            factor = after_severe if hemorrhage == 2 else after_moderate
            factor = factor if hemorrhage else float32(1)
            at_delivery = anemia_level(untreated + shift, thresholds)
            afterwards = anemia_level(untreated * factor + shift, thresholds)
            ylds = ylds_per_survivor(band.risks, episodes)
            women.course[arm, i] = (
                (start * LEVELS + at_delivery) * LEVELS + afterwards
            ) * 3 + hemorrhage
            women.case[arm, i] = case
            women.ylds[arm, i] = ylds if case else float32(0)
            irregular |= dies
        women.irregular[i] = irregular


@stage
def count_kinds(women: Record, kinds: NDArray[np.void]) -> None:
    """Add the block's regular women to their age group's KINDS, by group."""
    full_term = women.full_term
    for i in range(women.count):
        if women.irregular[i]:
            continue
        kind, ticks = kinds[women.group[i]], women.pregnant_ticks[i]
        for arm in range(ARMS):
            course = kind.courses[arm, women.course[arm, i]]
            cases, units = women.case[arm, i], yld_units(women.ylds[arm, i])
            course[0] += 1
            course[1] += ticks
            course[2] += cases
            course[3] += units
        if full_term:
            fate = uint32(
                (women.male[i] * MASKS + women.stillborn[i]) * MASKS + women.newborn_dies[i]
            )
            kind.fates[fate, 0] += 1
            kind.fates[fate, 1] += ticks
            kind.sizes[uint32(women.low_weight[i] * MASKS + women.preterm[i])] += 1
        else:
            kind.losses[0] += 1
            kind.losses[1] += ticks


@stage
def tally_kinds(
    effects: Record,
    kinds: NDArray[np.void],
    mothers: NDArray[np.void],
    pregnancies: NDArray[np.void],
) -> None:
    """Turn the counts by kind into results, and clear them."""
    for age in range(AGE_GROUPS):
        for group in range(kinds.shape[1]):
            kind = kinds[age, group]
            for arm in range(ARMS):
                _tally_courses(effects, kind.courses[arm], mothers[group, arm, age])
            _tally_outcomes(effects, kind, pregnancies[group, :, age])


@stage
def _tally_courses(effects: Record, courses: NDArray[np.int64], mothers: Record) -> None:
    for course in range(2 * COURSES):
        sums = courses[course]
        women = sums[0]
        if women == 0:
            continue
        levels, hemorrhage = divmod(course, 3)
        levels, afterwards = divmod(levels, LEVELS)
        levels, at_delivery = divmod(levels, LEVELS)
        anemic, at_start = divmod(levels, LEVELS)
        ticks = mothers.anemia_ticks[anemic]
        ticks[PREGNANT, at_start] += women * SUPPLEMENT_START_TICKS
        ticks[PREGNANT, at_delivery] += sums[1] - women * SUPPLEMENT_START_TICKS
        ticks[PARTURITION, afterwards] += women * effects.step_ticks
        ticks[POSTPARTUM, afterwards] += women * effects.postpartum_ticks
        mothers.pregnancy_ends[at_delivery] += women
        mothers.hemorrhages[at_delivery, hemorrhage] += women
        mothers.cases[at_delivery] += sums[2]
        mothers.yld_units += sums[3]
        sums[:] = 0


@stage
def _tally_outcomes(effects: Record, kind: Record, by_supplement: NDArray[np.void]) -> None:
    for supplement in range(SUPPLEMENTS):
        _add_survivors(effects, by_supplement[supplement], PARTIAL_TERM, kind.losses)
    kind.losses[:] = 0
    for fate in range(2 * MASKS * MASKS):
        sums = kind.fates[fate]
        if sums[0] == 0:
            continue
        male, stillborn, dies = fate // MASKS**2, fate // MASKS % MASKS, fate % MASKS
        for supplement in range(SUPPLEMENTS):
            tally = by_supplement[supplement]
            outcome = STILLBIRTH if stillborn >> supplement & 1 else LIVE_BIRTH
            _add_survivors(effects, tally, outcome, sums)
            tally.births[outcome, male] += sums[0]
            tally.newborn_deaths[male] += sums[0] * (dies >> supplement & 1)
        sums[:] = 0
    for size in range(MASKS * MASKS):
        births = kind.sizes[size]
        if births == 0:
            continue
        low_weight, preterm = divmod(size, MASKS)
        for supplement in range(SUPPLEMENTS):
            by_supplement[supplement].low_birth_weight += births * (low_weight >> supplement & 1)
            by_supplement[supplement].preterm += births * (preterm >> supplement & 1)
        kind.sizes[size] = 0


@formula
def _add_survivors(effects: Record, tally: Record, outcome: int, sums: NDArray[np.int64]) -> None:
    women = sums[0]
    tally.state_ticks[PREGNANT, outcome] += sums[1]
    tally.state_ticks[PARTURITION, outcome] += women * effects.step_ticks
    tally.state_ticks[POSTPARTUM, outcome] += women * effects.postpartum_ticks
    for state in range(STATES):
        tally.transitions[state, outcome] += women
    tally.outcomes[outcome] += women
    tally.recipients += women
