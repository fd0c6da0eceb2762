"""The nutrition kernel's entry points."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kernels.cohort import new_queues, next_block
from kernels.constants import AGE_GROUP_COUNT
from kernels.coverage import ARMS, Tables
from kernels.jit import Record, Records, kernel, new_record
from kernels.nutrition import layout
from kernels.nutrition.irregular import follow_irregular
from kernels.nutrition.regular import MOST_WOMEN, classify, count_kinds, tally_kinds
from kernels.nutrition.women import build


def simulate(
    tables: Tables, keys_by_seed: Sequence[Record], women: range
) -> tuple[Records, Records]:
    """MOTHERS by [seed, group, arm, age] and PREGNANCIES by [seed, group, supplement, age]."""
    seeds, groups = len(keys_by_seed), tables.groups
    mothers = np.zeros((seeds, groups, ARMS, layout.AGES), layout.MOTHERS)
    pregnancies = np.zeros((seeds, groups, tables.supplements, layout.AGES), layout.PREGNANCIES)
    block, kinds = (
        new_record(layout.women(tables.supplements)),
        np.zeros((AGE_GROUP_COUNT, groups), layout.kinds(tables.supplements)),
    )
    for seed, keys in enumerate(keys_by_seed):
        for first in range(0, len(women), MOST_WOMEN):
            queues = new_queues(women[first : first + MOST_WOMEN])
            _simulate(*tables, keys, queues, block, kinds, mothers[seed], pregnancies[seed])
    return mothers, pregnancies


def birth_records(tables: Tables, keys: Record, women: range) -> Records:
    """A record for each of the women, blank if her pregnancy ends early."""
    records = np.zeros(len(women), layout.birth_record(tables.supplements))
    _record_births(
        *tables, keys, new_queues(women), new_record(layout.women(tables.supplements)), records
    )
    return records


@kernel
def _simulate(
    cohort: Record,
    bands: Records,
    effects: Record,
    coverage_cuts: NDArray[np.int32],
    keys: Record,
    queues: Record,
    women: Record,
    kinds: Records,
    mothers: Records,
    pregnancies: Records,
) -> None:
    while next_block(cohort, keys, queues, women):
        build(cohort, bands[women.band], effects, coverage_cuts, keys, women)
        classify(bands[women.band], effects, keys, women)
        others = count_kinds(women, kinds[women.band])
        follow_irregular(cohort, bands, effects, keys, women, others, mothers, pregnancies)
    tally_kinds(effects, kinds, mothers, pregnancies)


@kernel
def _record_births(
    cohort: Record,
    bands: Records,
    effects: Record,
    coverage_cuts: NDArray[np.int32],
    keys: Record,
    queues: Record,
    women: Record,
    records: Records,
) -> None:
    first = queues.next_woman
    while next_block(cohort, keys, queues, women):
        if not women.full_term:
            continue
        build(cohort, bands[women.band], effects, coverage_cuts, keys, women)
        for i in range(women.count):
            record = records[women.id[i] - first]
            record.full_term = 1
            record.male = women.male[i]
            record.anemic = women.anemic[i]
            record.stillborn = women.stillborn[i]
            record.group = women.group[i]
            record.birth_weight_g = women.birth_weight_g[i]
            record.gestation_weeks = women.gestation_weeks[i]
            for supplement in range(len(effects.stillbirth_risk)):
                weeks = women.shifted_gestation_weeks[supplement, i]
                record.shifted_gestation_weeks[supplement] = weeks
                record.shifted_weight_g[supplement] = women.shifted_weight_g[supplement, i]
