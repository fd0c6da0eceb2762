"""The care kernel's entry point, its deaths, and its tallying."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int64, uint32
from numpy.typing import NDArray

from kernels.care import layout, pathway
from kernels.care.layout import BYTES, SLOTS
from kernels.care.women import prepare
from kernels.causes import BITS, CAUSE_COUNT, FATAL, OL
from kernels.cohort import (
    age_years,
    draw_gestation,
    draw_hemoglobin,
    new_queues,
    next_block,
    years_of_life_lost,
)
from kernels.constants import AGE_GROUP_COUNT, YLL_UNITS_PER_YEAR
from kernels.jit import Record, Records, Scalar, kernel, new_record, stage
from kernels.lbwsg import risk_cell
from kernels.random import fine_uniform

_CASE_BITS = (layout.APH_CASE, layout.OL_CASE, layout.PPH_CASE, layout.SEPSIS_CASE)


class CareTables(NamedTuple):
    """One draw's figures, and each scenario's levers."""

    cohort: Record
    bands: Records
    effects: Record
    treatments: Records
    scenarios: Records


def simulate(
    tables: CareTables, keys: Record, streams: NDArray[np.uint64], women: range
) -> Records:
    """One seed's counts by [scenario, age]. `streams` has each treatment's key."""
    counts = np.zeros((len(tables.scenarios), AGE_GROUP_COUNT), layout.counts(len(streams)))
    block = new_record(layout.women(len(streams)))
    _simulate(*tables, keys, streams, new_queues(women), block, counts)
    return counts


@kernel
def _simulate(
    cohort: Record,
    bands: Records,
    effects: Record,
    treatments: Records,
    scenarios: Records,
    keys: Record,
    streams: NDArray[np.uint64],
    queues: Record,
    women: Record,
    counts: Records,
) -> None:
    while next_block(cohort, keys, queues, women):
        band = bands[women.band]
        draw_hemoglobin(cohort, keys, women)
        draw_gestation(cohort, keys, women)
        prepare(band, effects, keys, streams, women)
        for at in range(len(scenarios)):
            levers, count = scenarios[at], counts[at, women.band]
            if women.full_term:
                pathway.attend(effects, levers, women)
                pathway.choose_place(effects, levers, women)
                for after_birth in (False, True):
                    if after_birth:
                        pathway.give_birth(women)
                    pathway.treat(treatments, levers, women, count, after_birth)
                for frail in range(women.frail_counts[1]):
                    _baby(effects, treatments, keys, women, women.frail_babies[frail], count)
            else:
                pathway.lose_early(levers, women)
            for frail in range(women.frail_counts[0]):
                _mother(cohort, band, treatments, keys, women, women.frail_mothers[frail], count)
            _count_states(women, count)


@stage
def _count_states(women: Record, count: Record) -> None:
    for i in range(women.count):
        state = women.state[i]
        count.states[0, uint32(state >> BYTES[0] & 255)] += 1
        count.states[1, uint32(state >> BYTES[1] & 255)] += 1
    for i in range(women.count if women.full_term else 0):
        state = women.state[i]
        count.states[2, uint32(state >> BYTES[2] & 255)] += 1
        count.states[3, uint32(state >> BYTES[3] & 255)] += 1


@stage
def _mother(
    cohort: Record,
    band: Record,
    treatments: Records,
    keys: Record,
    women: Record,
    i: Scalar,
    count: Record,
) -> None:
    """She dies of a cause if she has it and her uniform is in its slot."""
    state, woman = women.state[i], women.id[i]
    for cause in range(CAUSE_COUNT):
        if not (state >> _CASE_BITS[cause] & 1 and women.fate[i] >> BITS * cause & FATAL):
            continue
        if cause == OL:
            slot = band.slot_ends[OL]
            for at in range(len(treatments)):
                slot *= treatments[at].obstructed_labor if women.given[i] >> at & 1 else float32(1)
            if fine_uniform(keys.death_2, woman) >= slot:
                continue
        age = age_years(cohort, keys, woman, women.band)
        ylls, outcome = years_of_life_lost(cohort.life_expectancy, age), state >> layout.OUTCOME & 3
        count.deaths[cause, outcome] += 1
        count.yll_units[cause, outcome] += int64(ylls * YLL_UNITS_PER_YEAR + 0.5)


@stage
def _baby(
    effects: Record, treatments: Records, keys: Record, women: Record, i: Scalar, count: Record
) -> None:
    """In each period, the causes' risks lie end to end on the baby's uniform."""
    state, woman, male = women.state[i], women.id[i], women.male[i]
    exposed = effects.exposed[state >> layout.SUPPLEMENT & 3, male]
    if not (state >> layout.LIVE & 1 and fine_uniform(keys.newborn, woman) < exposed):
        return
    preterm, loads = state >> layout.PRETERM & 1, women.loads
    relative = effects.relative_risk[risk_cell(0, women.weeks[i], women.grams[i])]
    for slot in range(SLOTS):
        loads[slot] = relative if preterm or not effects.is_preterm_cause[slot] else float32(0)
    loads[0] = effects.relative_risk[
        risk_cell(0, women.gestation_weeks[i], women.birth_weight_g[i])
    ]
    for at in range(len(treatments)):
        if women.given[i] >> at & 1:
            for slot in range(SLOTS):
                loads[slot] *= treatments[at].newborn[preterm, slot]
    for period in range(2):
        factors, total, end = effects.factors[period, male], 0.0, 0.0
        for slot in range(SLOTS):
            total += factors[slot] * loads[slot]
        position = fine_uniform(keys.late if period else keys.early, woman) * max(1.0, total)
        for slot in range(SLOTS if position < total else 0):
            end += factors[slot] * loads[slot]
            if position < end:
                count.newborn_deaths[preterm, male, period, slot] += 1
                return
