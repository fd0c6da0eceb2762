"""The complications kernel's entry point, and its tallying."""

from collections.abc import Sequence

import numpy as np
from numpy import float32, int64, uint32
from numpy.typing import NDArray

from kernels.causes import BITS, CASE, CAUSE_COUNT, FATAL, SEVERE
from kernels.cohort import (
    age_years,
    draw_gestation,
    draw_hemoglobin,
    new_queues,
    next_block,
    years_of_life_lost,
)
from kernels.complications import layout
from kernels.complications.decisions import decide
from kernels.constants import AGE_GROUP_COUNT, PARTIAL_TERM, PRETERM_WEEKS, YLL_UNITS_PER_YEAR
from kernels.coverage import ARMS, Tables, assign_groups
from kernels.jit import Record, Records, kernel, new_record, stage


def simulate(
    tables: Tables, keys_by_seed: Sequence[Record], women: range
) -> tuple[Records, Records]:
    """Counts by [seed, group, age] and BURDEN by [seed, group, supplement, age]."""
    cohorts = (len(keys_by_seed), tables.groups)
    counts = np.zeros((*cohorts, AGE_GROUP_COUNT), layout.counts(tables.supplements))
    burden = np.zeros((*cohorts, tables.supplements, AGE_GROUP_COUNT), layout.BURDEN)
    block = new_record(layout.WOMEN)
    for seed, keys in enumerate(keys_by_seed):
        _simulate(*tables, keys, new_queues(women), block, counts[seed], burden[seed])
    return counts, burden


@kernel
def _simulate(
    cohort: Record,
    bands: Records,
    effects: Record,
    coverage_cuts: NDArray[np.int32],
    keys: Record,
    queues: Record,
    women: Record,
    counts: Records,
    burden: Records,
) -> None:
    while next_block(cohort, keys, queues, women):
        draw_hemoglobin(cohort, keys, women)
        draw_gestation(cohort, keys, women)
        assign_groups(bands[women.band], coverage_cuts, keys, women)
        decide(bands[women.band], effects, keys, women)
        _count_pregnancies(women, counts)
        _count_burden(cohort, keys, women, burden)


@stage
def _count_pregnancies(women: Record, counts: Records) -> None:
    for i in range(women.count):
        count = counts[women.group[i], women.band]
        if women.full_term:
            preterm = uint32(women.gestation_weeks[i] < float32(PRETERM_WEEKS))
            count.births[women.stillborn[i], uint32(women.male[i]), preterm] += 1
        else:
            count.losses += 1


@stage
def _count_burden(cohort: Record, keys: Record, women: Record, burden: Records) -> None:
    for i in range(women.count):
        either = women.events[0, i] | women.events[1, i]
        if not either:
            continue
        for cause in range(CAUSE_COUNT):
            if not either >> BITS * cause & CASE:
                continue
            for supplement in range(burden.shape[1]):
                events = women.events[min(supplement, ARMS - 1), i] >> BITS * cause
                outcome = women.stillborn[i] >> supplement & 1 if women.full_term else PARTIAL_TERM
                tally = burden[women.group[i], supplement, women.band]
                tally.cases[cause, uint32(events & SEVERE > 0), uint32(outcome)] += events & CASE
                if events & FATAL:
                    age = age_years(cohort, keys, women.id[i], women.band)
                    ylls = years_of_life_lost(cohort.life_expectancy, age)
                    tally.deaths[cause, outcome] += 1
                    tally.yll_units[cause, outcome] += int64(ylls * YLL_UNITS_PER_YEAR + 0.5)
