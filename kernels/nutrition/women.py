"""Vector stages: what a block of women and their babies are, under every supplement."""

import numpy as np
from numpy import float32, int32
from numpy.typing import NDArray

from kernels import constants
from kernels.cohort import draw_gestation, draw_hemoglobin, share_of_age_group
from kernels.coverage import assign_groups
from kernels.jit import Record, Scalar, formula, stage
from kernels.lbwsg import risk_cell
from kernels.nutrition.layout import (
    TICKS_PER_DAY,
)
from kernels.random import roll_fine

_TICKS_PER_WEEK = 7 * TICKS_PER_DAY
_WEEKS_PER_AGE_GROUP = constants.AGE_GROUP_YEARS * constants.DAYS_PER_YEAR / 7
_LOW_WEIGHT_G, _PRETERM_WEEKS = (
    float32(constants.LOW_BIRTH_WEIGHT_G),
    float32(constants.PRETERM_WEEKS),
)
NEVER = 2**31 - 1


@stage
def build(
    cohort: Record,
    band: Record,
    effects: Record,
    coverage_cuts: NDArray[np.int32],
    keys: Record,
    women: Record,
) -> None:
    """Everything about the block but the mothers' delivery."""
    draw_hemoglobin(cohort, keys, women)
    draw_gestation(cohort, keys, women)
    assign_groups(band, coverage_cuts, keys, women)
    _date_events(cohort, effects, keys, women)
    if women.full_term:
        _shift_births(effects, women)
        _find_newborn_risks(effects, women)
        _decide_births(effects, keys, women)


@formula
def _ticks(weeks: Scalar, stepped: Scalar) -> Scalar:
    """A positive duration, rounded up to whole weeks if stepped."""
    whole = int32(weeks)
    steps = max(int32(whole + (float32(whole) < weeks)), int32(1))
    exact = int32(weeks * float32(_TICKS_PER_WEEK) + float32(0.5))
    return int32(steps * _TICKS_PER_WEEK) if stepped else exact


@stage
def _date_events(cohort: Record, effects: Record, keys: Record, women: Record) -> None:
    stepped = effects.step_ticks > 0
    for i in range(women.count):
        women.pregnant_ticks[i] = _ticks(women.gestation_weeks[i], stepped)
        women.birthday_ticks[i] = NEVER
    if effects.ageing:
        for i in range(women.count):
            passed = share_of_age_group(cohort, keys, women.id[i], women.band)
            weeks = (float32(1) - passed) * float32(_WEEKS_PER_AGE_GROUP)
            women.birthday_ticks[i] = _ticks(weeks, stepped)


@stage
def _shift_births(effects: Record, women: Record) -> None:
    for supplement in range(len(effects.stillbirth_risk)):
        grams, weeks = effects.weight_shift_g[supplement], effects.gestation_shift_weeks[supplement]
        adequate, adequate_anemic, low, low_anemic = (
            grams[0, 0],
            grams[0, 1],
            grams[1, 0],
            grams[1, 1],
        )
        early, late, late_from_weeks = weeks[0], weeks[1], effects.late_from_weeks[supplement]
        for i in range(women.count):
            low_bmi = women.group[i] & 1
            if_anemic, if_not = (
                low_anemic if low_bmi else adequate_anemic,
                low if low_bmi else adequate,
            )
            weight = women.birth_weight_g[i] + (if_anemic if women.anemic[i] else if_not)
            weight = max(weight, float32(constants.BIRTH_WEIGHT_FLOOR_G))
            gestation = women.gestation_weeks[i]
            gestation += late if gestation >= late_from_weeks else early
            women.shifted_weight_g[supplement, i] = weight
            women.shifted_gestation_weeks[supplement, i] = gestation


@stage
def _find_newborn_risks(effects: Record, women: Record) -> None:
    for supplement in range(len(effects.stillbirth_risk)):
        weeks, grams = women.shifted_gestation_weeks[supplement], women.shifted_weight_g[supplement]
        risks, in_trials = women.newborn_risk[supplement], effects.risks_in_trials[supplement]
        if effects.follows_size:
            for i in range(women.count):
                women.newborn_cell[i] = risk_cell(women.male[i], weeks[i], grams[i])
            for i in range(women.count):
                risks[i] = effects.risks_by_size[women.newborn_cell[i]]
        else:
            girls, boys = in_trials[0], in_trials[1]
            for i in range(women.count):
                risks[i] = boys if women.male[i] else girls


@formula
def _bit(is_set: Scalar, supplement: int) -> Scalar:
    return int32(1 << supplement) if is_set else int32(0)


@stage
def _decide_births(effects: Record, keys: Record, women: Record) -> None:
    roll_fine(keys.stillbirth, women.dice, women.u_stillbirth)
    roll_fine(keys.newborn, women.dice, women.u_newborn)
    supplements = len(effects.stillbirth_risk)
    for i in range(women.count):
        stillborn = low_weight = preterm = dies = int32(0)
        for at in range(supplements):
            weight, weeks = women.shifted_weight_g[at, i], women.shifted_gestation_weeks[at, i]
            is_still = women.u_stillbirth[i] < effects.stillbirth_risk[at]
            stillborn = int32(stillborn | _bit(is_still, at))
            low_weight = int32(low_weight | _bit(weight < _LOW_WEIGHT_G, at))
            preterm = int32(preterm | _bit(weeks < _PRETERM_WEEKS, at))
            dies = int32(dies | _bit(women.u_newborn[i] < women.newborn_risk[at, i], at))
        low_weight, preterm = int32(low_weight & ~stillborn), int32(preterm & ~stillborn)
        dies = int32(dies & ~stillborn)
        women.stillborn[i], women.newborn_dies[i] = stillborn, dies
        women.low_weight[i], women.preterm[i] = low_weight, preterm
        women.fate[i] = (women.male[i] << supplements | stillborn) << supplements | dies
        women.size[i] = low_weight << supplements | preterm
