"""The open cohort's entry point: a block of women at once, a pregnancy at a time.

Each step is a short loop over the women whom it concerns, so that the processor can overlap them.
"""

import math

import numpy as np
from numpy import int64, uint32

from kernels import hemoglobin
from kernels.constants import (
    AGE_GROUP_COUNT,
    AGE_GROUP_YEARS,
    DAYS_PER_YEAR,
    FIRST_AGE,
    LONGEST_GESTATION_WEEKS,
    OPEN_POSTPARTUM_DAYS,
)
from kernels.doubles import log
from kernels.jit import Record, Records, kernel, new_record, stage
from kernels.open_cohort import layout
from kernels.open_cohort.clock import (
    LAST_AGE,
    add_spell,
    age_at_hazard,
    band_at,
    hazard_so_far,
    in_steps,
    spend,
)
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
from kernels.open_cohort.pregnancy import Births, Positions, carry, conceive, die, set_dice
from kernels.random import BLOCK, RANK_BITS, exact_uniform, rank, roll, roll_exact


def simulate(
    tables: Record, bands: Records, keys: Record, women: range, room: int = 0
) -> tuple[Records, Records]:
    """TALLY by [age group, year]; and with `room` for them, each woman's BIRTH_RECORDs in turn."""
    tally = np.zeros((AGE_GROUP_COUNT, tables["years"] + 1), layout.TALLY)
    births = Births(np.zeros(room, layout.BIRTH_RECORD), np.zeros(1, int64))
    block = np.zeros(BLOCK, layout.WOMAN), np.zeros(BLOCK, uint32), new_record(layout.BENCH)
    _simulate(tables, bands, keys, *block, tally, births, women.start, women.stop)
    records = births.records[: births.total[0]]
    return tally, records[records["woman"].argsort(kind="stable")]


@kernel
def _simulate(
    tables: Record,
    bands: Records,
    keys: Record,
    women: Records,
    active: Positions,
    bench: Record,
    tally: Records,
    births: Births,
    first: int,
    stop: int,
) -> None:
    for start in range(first, stop, len(women)):
        size, count = min(len(women), stop - start), 0
        for at in range(size):
            active[at], women[at].id, women[at].counter = at, start + at, start + at
        _enter(tables, keys, women, active[:size], bench)
        if tables.initialization != BURN_IN:
            for at in range(size):
                active[count] = at
                count += _start_in_a_state(tables, bands, keys, women, active[count:][:1], bench)
            carry(tables, bands, keys, women, active[:count], bench, tally, births)
            for at in range(size):
                active[at], women[at].counter = at, start + at
        left = active[:size]
        while len(left):
            left = left[: _wait(tables, bands, keys, women, left, bench, tally)]
            conceive(tables, bands, keys, women, left, bench)
            for each in left:
                woman = women[each]
                woman.end = woman.conception + in_steps(7.0 * woman.weeks, tables.step_days)
            carry(tables, bands, keys, women, left, bench, tally, births)
        for woman in women[:size]:
            if woman.background_death < tables.years and not woman.dead:
                die(tables, woman, tally, woman.background_death, BACKGROUND)


@stage
def _enter(
    tables: Record, keys: Record, women: Records, everyone: Positions, bench: Record
) -> None:
    """Each one's age, her place in the distribution of hemoglobin, and her background death."""
    dice, years, hazard = bench.dice, float(tables.years), tables.background
    set_dice(dice, women, everyone)
    roll(keys.band, dice, RANK_BITS, bench.band)
    roll_exact(keys.age, dice, bench.u)
    for i in range(dice.count):
        group = 0.0
        for older in range(AGE_GROUP_COUNT):
            group += 1.0 if bench.band[i] >= tables.entry_cuts[older] else 0.0
        adult = FIRST_AGE + AGE_GROUP_YEARS * (group - 1 + bench.u[i])
        bench.age[i] = adult if group else FIRST_AGE - years * (1 - bench.u[i])
    roll_exact(keys.background, dice, bench.u)
    most_hazard = years * max(hazard.rate)
    roll(keys.hemoglobin, dice, hemoglobin.PLACE_BITS, dice.first)
    roll(keys.component, dice, RANK_BITS, dice.second)
    for i in range(dice.count):
        woman, age = women[i], bench.age[i]
        # −ln(u) is at least 1 − u, which spares most women the logarithm.
        death = math.inf
        if 1 - bench.u[i] <= most_hazard:
            death = age_at_hazard(hazard, hazard_so_far(hazard, age) - log(bench.u[i]))[0] - age
        woman.dead, woman.age_at_0, woman.background_death = 0, age, death
        woman.seen_from, woman.seen_until = max(0.0, FIRST_AGE - age), min(death, years)
        woman.time = -tables.burn_in if tables.initialization == BURN_IN else 0.0
        woman.knot, woman.knot_fraction = hemoglobin.place(dice.first[i], dice.second[i])


@stage
def _ages_at_events(hazard: Record, bench: Record) -> None:
    """Turn each `u` into the age at which the hazard from `age` on adds up to −ln(u)."""
    for i in range(bench.dice.count):
        bench.u[i] = log(bench.u[i])
    for i in range(bench.dice.count):
        bench.u[i] = hazard_so_far(hazard, bench.age[i]) - bench.u[i]
    for i in range(bench.dice.count):
        bench.u[i], bench.band[i] = age_at_hazard(hazard, bench.u[i])


@stage
def _wait(
    tables: Record,
    bands: Records,
    keys: Record,
    women: Records,
    some: Positions,
    bench: Record,
    tally: Records,
) -> int:
    """Tally these women's time until they conceive. List first, and count, those who do."""
    set_dice(bench.dice, women, some)
    roll_exact(keys.conception, bench.dice, bench.u)
    for i in range(len(some)):
        woman = women[some[i]]
        bench.age[i] = woman.age_at_0 + woman.time + tables.age_shift
    _ages_at_events(tables.conception, bench)
    step_days, count, spells = tables.step_days, 0, 0
    for i in range(len(some)):
        bench.time[i] = in_steps((bench.u[i] - bench.age[i]) * DAYS_PER_YEAR, step_days)
    for i in range(len(some)):
        woman = women[some[i]]
        woman.conception, woman.band = woman.time + bench.time[i], bench.band[i]
        leaves = LAST_AGE - woman.age_at_0
        span = woman.time, min(woman.conception, leaves)
        spells = add_spell(bench.spells, spells, woman, NOT_PREGNANT, span, 1, False)
        some[count] = some[i]
        count += max(woman.time, woman.conception) < min(woman.seen_until, leaves)
    spend(tables, bands, bench, spells, tally)
    return count


@stage
def _start_in_a_state(
    tables: Record, bands: Records, keys: Record, women: Records, one: Positions, bench: Record
) -> bool:
    """Draw her state at time 0, and say whether she is in or just past a pregnancy."""
    woman = women[one[0]]
    woman.band = band_at(woman.age_at_0)
    band, state_rank, state = bands[woman.band], rank(keys.state, woman.id), 0
    while state_rank >= band.state_cuts[state]:
        state += 1
    if state == NOT_PREGNANT or woman.age_at_0 < FIRST_AGE:
        return False
    woman.counter = woman.id + FIRST_PROPOSAL * PER_PREGNANCY
    while True:
        conceive(tables, bands, keys, women, one, bench)
        # A long pregnancy is the more likely to be under way.
        accepted = (
            exact_uniform(keys.acceptance, woman.counter) * LONGEST_GESTATION_WEEKS < woman.weeks
        )
        if accepted or state != PREGNANT or tables.initialization != PREVALENCE:
            break
        woman.counter += PER_PREGNANCY
    length, u_elapsed = (
        in_steps(7.0 * woman.weeks, tables.step_days),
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
    woman.conception, woman.end = end - length, end
    return True
