"""The open cohort's entry point: each woman in turn, a pregnancy at a time."""

import numpy as np
from numpy import float32, int64

from kernels import hemoglobin
from kernels.constants import (
    AGE_GROUP_COUNT,
    AGE_GROUP_YEARS,
    DAYS_PER_YEAR,
    FIRST_AGE,
    LONGEST_GESTATION_WEEKS,
    OPEN_POSTPARTUM_DAYS,
)
from kernels.jit import Record, Records, formula, kernel, new_record, stage
from kernels.open_cohort import layout
from kernels.open_cohort.clock import LAST_AGE, age_at_event, band_at, in_steps, spend
from kernels.open_cohort.layout import (
    BACKGROUND,
    BURN_IN,
    FIRST_PROPOSAL,
    NOT_PREGNANT,
    PARTURITION,
    PER_PREGNANCY,
    PREGNANT,
    PREVALENCE,
)
from kernels.open_cohort.pregnancy import carry, conceive, die
from kernels.random import exact_uniform, rank


def simulate(
    tables: Record, bands: Records, keys: Record, women: range, room: int = 0
) -> tuple[Records, Records]:
    """TALLY by [age group, year], and a BIRTH_RECORD for each of the first `room` births."""
    tally = np.zeros((AGE_GROUP_COUNT, tables["years"] + 1), layout.TALLY)
    records, woman = np.zeros(room, layout.BIRTH_RECORD), new_record(layout.WOMAN)
    _simulate(tables, bands, keys, woman, tally, records, women.start, women.stop)
    return tally, records[: woman["births_recorded"]]


@kernel
def _simulate(
    tables: Record,
    bands: Records,
    keys: Record,
    woman: Record,
    tally: Records,
    records: Records,
    first: int,
    stop: int,
) -> None:
    for index in range(first, stop):
        _enter(tables, keys, woman, index)
        death_age, _ = age_at_event(
            tables.background, woman.age_at_0, exact_uniform(keys.background, index)
        )
        death = death_age - woman.age_at_0
        woman.seen_until = min(death, float(tables.years))
        time = -tables.burn_in
        if tables.initialization != BURN_IN:
            time = _start_in_a_state(tables, bands, keys, woman, tally, records)
        _follow(tables, bands, keys, woman, tally, records, time)
        if death < tables.years and not woman.dead:
            die(tables, woman, tally, death, BACKGROUND)


@formula
def _enter(tables: Record, keys: Record, woman: Record, index: int) -> None:
    entry_rank, group = rank(keys.band, index), 0
    for older in range(AGE_GROUP_COUNT):
        group += entry_rank >= tables.entry_cuts[older]
    u_age = exact_uniform(keys.age, index)
    girl, adult = (
        FIRST_AGE - tables.years * (1 - u_age),
        FIRST_AGE + AGE_GROUP_YEARS * (group - 1 + u_age),
    )
    woman.id, woman.dead, woman.age_at_0 = index, 0, adult if group else girl
    woman.seen_from = max(0.0, FIRST_AGE - woman.age_at_0)
    woman.knot, woman.knot_fraction = hemoglobin.locate(keys, index)


@formula
def _follow(
    tables: Record,
    bands: Records,
    keys: Record,
    woman: Record,
    tally: Records,
    records: Records,
    time: float,
) -> None:
    """From a time when she is not pregnant."""
    counter, leaves = woman.id, LAST_AGE - woman.age_at_0
    while time < min(woman.seen_until, leaves):
        shifted_age = woman.age_at_0 + time + tables.age_shift
        conceives_at, band = age_at_event(
            tables.conception, shifted_age, exact_uniform(keys.conception, counter)
        )
        conception = time + in_steps((conceives_at - shifted_age) * DAYS_PER_YEAR, tables.step_days)
        waiting = (time, min(conception, leaves))
        spend(tables, bands, woman, tally, int64(NOT_PREGNANT), waiting, float32(1), bool(0))
        if conception >= min(woman.seen_until, leaves):
            return
        pregnancy = conceive(tables, bands[band], keys, counter)
        end = conception + in_steps(7.0 * pregnancy[3], tables.step_days)
        time = carry(tables, bands, keys, woman, tally, records, pregnancy, conception, end)
        counter += PER_PREGNANCY


@stage
def _start_in_a_state(
    tables: Record, bands: Records, keys: Record, woman: Record, tally: Records, records: Records
) -> float:
    """Draw her state at time 0, see any pregnancy out, and return when she is not pregnant."""
    band, state_rank, state = bands[band_at(woman.age_at_0)], rank(keys.state, woman.id), 0
    while state_rank >= band.state_cuts[state]:
        state += 1
    if state == NOT_PREGNANT or woman.age_at_0 < FIRST_AGE:
        return 0.0
    counter = woman.id + FIRST_PROPOSAL * PER_PREGNANCY
    while True:
        pregnancy = conceive(tables, band, keys, counter)
        # A long pregnancy is the more likely to be under way.
        accepted = exact_uniform(keys.acceptance, counter) * LONGEST_GESTATION_WEEKS < pregnancy[3]
        if accepted or state != PREGNANT or tables.initialization != PREVALENCE:
            break
        counter += PER_PREGNANCY
    length, u_elapsed = (
        in_steps(7.0 * pregnancy[3], tables.step_days),
        exact_uniform(keys.elapsed, woman.id),
    )
    if state == PREGNANT:
        end = (1 - u_elapsed) * length
    elif state == PARTURITION:
        end = -u_elapsed * tables.step_days / DAYS_PER_YEAR
    else:
        end = (
            -(tables.step_days + u_elapsed * (OPEN_POSTPARTUM_DAYS - tables.step_days))
            / DAYS_PER_YEAR
        )
    return float(carry(tables, bands, keys, woman, tally, records, pregnancy, end - length, end))
